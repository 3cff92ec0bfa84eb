//! Finds the shape of running text: pairs, a series of numbers, or a table without delimiters.

use super::super::number::is_digits;
use super::findings::Findings;
use super::grid::Row;
use super::numerals::{are_probabilities, is_number};
use super::token::{Break, ListEntry, ListError, Result, Token, count_numbers, phrase, texts};
use super::vocabulary::{self, CAPTIONS, is_conjunction, is_filler, is_in};
use super::{pairs, series, table};

pub fn read(mut tokens: Vec<Token>, findings: &mut Findings) -> Result<Vec<ListEntry>> {
    demote_numbers_of_prose(&mut tokens);
    if let Some(rows) = records(&tokens) {
        return table::read(rows, findings);
    }
    // As in `1 30, 2 20`, where the commas show that every other number is a symbol.
    let items = || tokens.chunk_by(|_, next| next.gap == Break::Blank);
    if items().all(|item| item.len() == 2 && item[1].is_number)
        && items().any(|item| item[0].is_number)
        && tokens.iter().any(|token| matches!(token.gap, Break::TightComma | Break::Separator))
    {
        // In `0.5 1, 0.3 2, 0.2 3` the first numbers are no names.
        let firsts = || items().map(|item| &item[0].text[..]);
        if are_probabilities(firsts()) && !firsts().all(is_digits) {
            return table::read(rows(&items().collect::<Vec<_>>()), findings);
        } else if items().all(|item| is_number(&phrase(item).text)) {
            findings.choose("took the first number of each pair as its name");
        }
        return Ok(ListEntry::by_turns(&tokens));
    }
    refuse_doubtful_commas(&tokens)?;
    let tokens = without_conjunctions(tokens);
    let runs: Vec<&[Token]> = (tokens.chunk_by(|a, b| a.is_number == b.is_number))
        .filter(|run| run[0].is_number)
        .collect();
    if runs.iter().all(|run| run.len() == 1) && tokens.iter().any(|token| !token.is_number) {
        return pairs::read(&tokens, findings);
    }

    // From here on some numbers are neighbours, so either they are a series or some are symbols.
    // As in `a: 5 (25%)`.
    let is_aside = |three: &&[Token]| {
        let starts_item = three[0].gap != Break::Blank && !three[0].opens;
        let has_two_numbers = !three[0].is_number && three[1].is_number && three[2].is_number;
        starts_item && has_two_numbers && three[1].gap == Break::Blank && three[2].opens
    };
    if let Some(three) = tokens.windows(3).find(is_aside) {
        return Err(three[0].fault("is ambiguous: it has two numbers; keep only one"));
    }
    let lines = lines(&tokens);
    let with_numbers = || lines.iter().filter(|line| line.iter().any(|token| token.is_number));
    let is_column = || 2 * with_numbers().filter(|line| line.len() == 1).count() > lines.len();
    if with_numbers().count() > 1 && !is_column() && with_numbers().any(|line| line.len() > 1) {
        return table::read(rows(&lines), findings);
    }
    match runs[..] {
        [] => Ok(Vec::new()),
        [_] => series::read(&tokens, findings),
        [_, [total]] if vocabulary::is_total(&tokens[tokens.len() - 2].text) => {
            let (rest, label) = (&tokens[..tokens.len() - 2], &tokens[tokens.len() - 2]);
            let mut entries = series::read(rest, findings)?;
            entries.push(ListEntry::new(label, total));
            Ok(entries)
        }
        [first, second] if first.len() == second.len() && !tokens[0].is_number => {
            let end = tokens.iter().position(|token| token.is_number).unwrap_or(0) + first.len();
            table::read(rows(&[&tokens[..end], &tokens[end..]]), findings)
        }
        _ => digits_among_symbols(&tokens, findings).ok_or_else(|| misfit(&tokens)),
    }
}

/// The lines, and the brackets as lines too. In `p = [1, 2]` the bracket stays with its name.
fn lines(tokens: &[Token]) -> Vec<&[Token]> {
    tokens.chunk_by(|last, next| next.gap < Break::Line || last.is_joined && next.opens).collect()
}

/// Makes words of the numbers in "Exercise 3" and "a source of 5 symbols".
fn demote_numbers_of_prose(tokens: &mut [Token]) {
    for at in 0..tokens.len() {
        let is_number = |ahead: usize| tokens.get(at + ahead).is_some_and(|token| token.is_number);
        let Some(next) = tokens.get(at + 1).filter(|next| is_number(0) && !next.is_number) else {
            continue;
        };
        // The start of a number such as 100,000.
        let start = (at.saturating_sub(3)..=at).rfind(|&at| tokens[at].gap != Break::TightComma);
        let start = start.unwrap_or(at);
        let counts_symbols = next.gap == Break::Blank
            && next.text.ends_with('s')
            && vocabulary::names_symbols(&next.text)
            && !next.is_one_character();
        let is_prose = match start.checked_sub(1).map(|before| &tokens[before]) {
            None if counts_symbols => !is_number(2) || is_number(3),
            None => next.gap >= Break::Stop && !tokens[0].opens && !is_number(2) && at == 0,
            Some(before) if before.is_joined || before.is_number => false,
            Some(before) if is_in(CAPTIONS, &before.text) => {
                next.gap >= Break::Stop && (next.is_one_character() || !is_number(2))
            }
            Some(_) => counts_symbols && (!is_number(2) || is_number(3)),
        };
        if is_prose && tokens[at + 1..].iter().any(|token| token.is_number) {
            tokens[start..=at].iter_mut().for_each(|token| token.is_number = false);
        }
    }
}

/// The rows of `[{"symbol": "a", "count": 5}, ...]`, under their keys.
fn records(tokens: &[Token]) -> Option<Vec<Row>> {
    let is_field = |two: &[Token]| two[0].is_joined && !two[1].is_joined;
    let tokens = &tokens[tokens.windows(2).position(is_field).filter(|&start| start < 2)?..];
    let (fields, _) = tokens.as_chunks::<2>();
    let width = 1 + fields.iter().skip(1).position(|[key, _]| key.text == tokens[0].text)?;
    let repeats = tokens.len().is_multiple_of(2 * width)
        && fields.iter().zip(&fields[width..]).all(|(a, b)| a[0].text == b[0].text);
    let is_keyed = fields[..width].iter().any(|[key, _]| vocabulary::is_heading(&key.text))
        || fields.iter().any(|[_, value]| !value.is_number);
    let row = |record: &[[Token; 2]], side: usize| {
        record.iter().map(|field| field[side].clone()).collect()
    };
    (width > 1 && repeats && is_keyed && fields.iter().all(|field| is_field(field))).then(|| {
        let records = fields.chunks(width).map(|record| row(record, 1));
        [row(&fields[..width], 0)].into_iter().chain(records).collect()
    })
}

/// `1,000` and `0,25` could each be one number or two.
fn refuse_doubtful_commas(tokens: &[Token]) -> Result<()> {
    let numbers = count_numbers(tokens);
    let is_chain = |a: &Token, b: &Token| a.is_number && b.is_number && b.gap == Break::TightComma;
    let mut end = 0;
    for chain in tokens.chunk_by(is_chain) {
        let before = tokens[..end].last().filter(|before| !before.is_number);
        end += chain.len();
        if chain.len() < 2 {
            continue;
        }
        let written = texts(chain).collect::<Vec<_>>().join(",");
        let is_tuple =
            chain[0].opens && tokens.get(end).is_none_or(|next| next.gap == Break::Bracket);
        let has_zeros =
            chain.len().is_multiple_of(2) && texts(chain).step_by(2).all(|text| text == "0");
        let is_padded = chain.iter().any(|token| token.text == "000");
        let is_one = is_number(&written) && (chain.len() < numbers || is_padded);
        if !is_tuple && (has_zeros || is_one) {
            return Err(match before {
                Some(label) => label.has_ambiguous_number(&written),
                None => Token::new(written, chain[0].line, false).is_ambiguous_number(),
            });
        }
    }
    Ok(())
}

/// Makes a separator of the "and" in "0.5, 0.25 and 0.25". In `the 9 and 7` it is a symbol.
fn without_conjunctions(tokens: Vec<Token>) -> Vec<Token> {
    let numbers = count_numbers(&tokens);
    let mut kept: Vec<Token> = Vec::new();
    for mut token in tokens {
        if let [earlier @ .., number, and] = &kept[..]
            && token.is_number
            && number.is_number
            && is_conjunction(and)
            && and.gap < Break::Line
            && earlier.last().is_none_or(|before| {
                let is_sentence = earlier.len() > 1 && is_filler(before)
                    || vocabulary::names_weights(&before.text);
                before.is_number || numbers == 2 && !and.is_joined && is_sentence
            })
        {
            kept.pop();
            token.gap = Break::Separator;
        }
        kept.push(token);
    }
    kept
}

/// Lines of words as rows of cells. Words that a line has too many of form its first cell.
fn rows(lines: &[&[Token]]) -> Vec<Row> {
    let words = |line: &[Token]| line.iter().take_while(|token| !token.is_number).count();
    let cells = |line: &&[Token]| line.len() + 1 - words(line).max(1);
    let mut widths: Vec<_> =
        lines.iter().filter(|line| words(line) < line.len()).map(cells).collect();
    if widths.len() > 2 {
        widths.sort_unstable();
    }
    let width = widths[widths.len() / 2];
    let mut rows: Vec<Row> = Vec::new();
    for line in lines.iter().rev() {
        let below = rows.last().map_or(width, Vec::len);
        let merged = match words(line) {
            all if all < line.len() => (line.len() + 1).saturating_sub(width).min(all),
            all if all == below || all + 1 == below && below > 2 => 0,
            all => all,
        };
        let mut row = line.to_vec();
        if merged > 1 {
            row.splice(..merged, [phrase(&line[..merged])]);
        }
        // A row of symbols with no heading, or a total with no name.
        let lacks_corner = merged == 0 && words(line) == line.len() && row.len() < below
            || lines.len() == 2
                && words(line) == 0
                && words(lines[0]) == 1
                && line.len() + 1 == lines[0].len()
            || width == 2 && row.len() == 1 && row[0].is_number && !lines[0][0].is_number;
        if lacks_corner {
            row.insert(0, Token::empty(row[0].line));
        }
        rows.push(row);
    }
    rows.reverse();
    rows
}

/// Reads `a 5 1 9 b 3`, where every other token is a number and the rest are symbols.
fn digits_among_symbols(tokens: &[Token], findings: &mut Findings) -> Option<Vec<ListEntry>> {
    let (pairs, odd) = tokens.as_chunks::<2>();
    let is_pair = |[label, value]: &[Token; 2]| {
        let is_symbol = !label.is_number || !label.text.contains(['.', '/', '%']);
        is_symbol && value.is_number && matches!(value.gap, Break::Blank | Break::Line)
    };
    (odd.is_empty() && pairs.iter().all(is_pair)).then(|| {
        findings.choose("took the numbers that stand between pairs as symbols");
        ListEntry::by_turns(tokens)
    })
}

/// Blames a word among bare numbers, or else the first number that follows another.
fn misfit(tokens: &[Token]) -> ListError {
    let neighbours = tokens.windows(2).position(|two| two.iter().all(|token| token.is_number));
    match (tokens.iter().position(|token| !token.is_number), neighbours) {
        (Some(word), _) if word > 0 => tokens[word].fault("is not a number"),
        (_, at) => tokens[at.map_or(0, |at| at + 1)]
            .fault("is ambiguous: it follows another number, and has no symbol of its own"),
    }
}
