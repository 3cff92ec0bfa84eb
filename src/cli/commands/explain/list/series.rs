//! Reads one series of numbers, and finds their symbols in the words around it or makes some up.

use super::super::number::is_digits;
use super::findings::Findings;
use super::numerals::{self, are_probabilities, count_up};
use super::token::{Break, ListEntry, ListError, Result, Token, phrase, texts};
use super::vocabulary::{self, is_conjunction, is_filler, is_heading, is_prose, names_weights};

/// All the numbers in `tokens` are neighbours.
pub fn read(tokens: &[Token], findings: &mut Findings) -> Result<Vec<ListEntry>> {
    let (before, rest) =
        tokens.split_at(tokens.iter().position(|token| token.is_number).unwrap_or(0));
    let (values, after) = rest.split_at(rest.iter().take_while(|token| token.is_number).count());
    refuse_cut_numbers(values)?;

    let lists: Vec<_> = [before, after].into_iter().flat_map(lists_of_names).collect();
    let names = row_of_names(before, values)
        .or_else(|| lists.iter().rfind(|names| names.len() == values.len()).cloned())
        .or_else(|| spelled_out(before, values.len()));
    if let Some(names) = names {
        if !texts(&names).eq(texts(before).chain(texts(after))) {
            findings.choose("paired them in order with the numbers");
            findings.skip(&phrase(before.iter().filter(|word| is_heading(&word.text))).text);
        }
        let entries = names.iter().zip(values).map(|(name, value)| ListEntry::new(name, value));
        return Ok(entries.collect());
    }
    if let Some(names) = lists.first() {
        let (symbols, numbers) = (names.len(), values.len());
        let cause = format!("are {symbols} symbols, but there are {numbers} numbers");
        return Err(ListError { line: values[0].line, ..phrase(names).fault(cause) });
    }

    skip_words(before, values, after, findings)?;
    if is_numbered(values)? {
        findings.choose("took every other number as a name, since those count up");
        return Ok(ListEntry::by_turns(values));
    }
    Ok(named(values, findings))
}

/// Where commas, semicolons or tabs part the items, `1 200` and `1 1/2` could each be one number.
fn refuse_cut_numbers(values: &[Token]) -> Result<()> {
    let is_one = |item: &&[Token]| match item {
        [_] => false,
        [whole, part] if part.text.contains('/') => !whole.text.contains(['/', '.']),
        _ => numerals::is_number(&phrase(*item).text),
    };
    let has_separators =
        values[1..].iter().any(|value| value.gap == Break::Separator || value.follows_tab);
    let mut items = values.chunk_by(|last, next| {
        next.gap == Break::Blank && !next.follows_tab && next.line == last.line
    });
    let cut = items.find(is_one).filter(|_| has_separators && !values[0].opens);
    cut.map_or(Ok(()), |item| Err(phrase(item).is_ambiguous_number()))
}

/// Gives bare numbers names whose bytes are in the order of the numbers.
pub fn named(values: &[Token], findings: &mut Findings) -> Vec<ListEntry> {
    findings.has_made_up_names = true;
    let digits = values.len().to_string().len();
    let name = |index: usize| match values.len() {
        ..=26 => char::from(b'a' + index as u8).to_string(),
        _ => format!("s{:0digits$}", index + 1),
    };
    let entry = |(index, value): (usize, &Token)| {
        ListEntry::new(&Token::new(name(index), value.line, false), value)
    };
    values.iter().enumerate().map(entry).collect()
}

/// The line above the numbers, if it has a word for each and perhaps a heading.
fn row_of_names(before: &[Token], values: &[Token]) -> Option<Vec<Token>> {
    let own_line = before.iter().rev().take_while(|word| word.line == values[0].line);
    let (above, heading) = before.split_at(before.len() - own_line.count());
    let row = above.chunk_by(|_, next| next.gap < Break::Line).next_back()?;
    let (corner, names) = row.split_at(row.len().checked_sub(values.len())?);
    let is_corner = match corner {
        [] => !is_heading(&names[0].text),
        [word] if word.is_joined => true,
        [word] if word.is_one_character() => {
            let heading = phrase(heading).text;
            vocabulary::names_symbols(&word.text) && names_weights(&heading) && heading.len() < 7
        }
        [word] => !heading.is_empty() || is_heading(&word.text),
        _ => corner.iter().all(is_filler),
    };
    let is_name = |word: &Token| word.gap == Break::Blank && !word.is_joined;
    let is_sentence = heading.is_empty() && names.iter().any(|word| is_heading(&word.text));
    (is_corner && !is_sentence && names[1..].iter().all(is_name)).then(|| names.to_vec())
}

/// Each stretch of two or more words that reads as symbols, as in "the letters A, B and C".
fn lists_of_names(words: &[Token]) -> Vec<Vec<Token>> {
    let is_short = |word: &Token| {
        let letters = word.text.chars().filter(|c| c.is_alphabetic()).count();
        word.is_quoted || letters < 2 && word.text.chars().count() < 6
    };
    let mut lists: Vec<Vec<Token>> = vec![Vec::new()];
    let mut follows_and = false;
    for word in words {
        let open = lists.last().and_then(|list| list.last());
        let is_listed = follows_and || matches!(word.gap, Break::TightComma | Break::Separator);
        let goes_on = open.is_some_and(|last| match word.gap {
            Break::Bracket | Break::Stop => false,
            Break::Line => last.gap == Break::Line || is_short(last) && is_short(word),
            _ => is_listed || is_short(last) && is_short(word),
        });
        follows_and = is_conjunction(word) && open.is_some();
        let is_title = word.is_joined && !(is_listed && goes_on) || is_filler(word);
        if follows_and {
            continue;
        } else if is_title || !goes_on {
            lists.push(Vec::new());
        }
        if let Some(list) = lists.last_mut().filter(|_| !is_title) {
            list.push(word.clone());
        }
    }
    // "a1, ..., a5" names only some.
    lists.retain(|list| list.len() > 1 && !texts(list).any(|word| matches!(word, "..." | "…")));
    lists
}

/// The symbols of `S = "abcdef"`.
fn spelled_out(before: &[Token], count: usize) -> Option<Vec<Token>> {
    let spells = |two: &&[Token]| {
        let is_value = two[0].is_joined && !two[1].is_joined;
        is_value && !is_filler(&two[1]) && two[1].text.chars().count() == count
    };
    let word = &before.windows(2).find(spells)?[1];
    Some(word.text.chars().map(|c| Token::new(c.into(), word.line, true)).collect())
}

/// Skips a heading or a sentence, but not a mistyped number or a symbol with several numbers.
fn skip_words(
    before: &[Token],
    values: &[Token],
    after: &[Token],
    findings: &mut Findings,
) -> Result<()> {
    let (lead, tail) = (phrase(before), phrase(after));
    if let Some(last) = before.last()
        && !values[0].opens
        && !is_prose(&lead.text)
        && !names_weights(&last.text)
    {
        let is_title = last.is_joined || values[0].gap == Break::Line;
        if !is_title && (vocabulary::is_failed_number(&last.text) || values[0].gap > Break::Blank) {
            return Err(last.fault("is not a number"));
        } else if !are_probabilities(texts(values))
            && (last.is_one_character() || !is_title || values.len() < 3)
            || before.len() > 1
        {
            return Err(lead.fault(format!(
                "is ambiguous: it is no heading that huff knows, and has {} numbers",
                values.len()
            )));
        }
    }
    if !after.is_empty() && !is_prose(&tail.text) {
        return Err(after[0].fault("is not a number"));
    }
    findings.skip(&lead.text);
    findings.skip(&tail.text);
    Ok(())
}

/// Whether the numbers are pairs with numbered symbols, as in `1 30 2 20 3 10`.
fn is_numbered(values: &[Token]) -> Result<bool> {
    let every_other = |start: usize| texts(&values[start..]).step_by(2);
    let sizes: Vec<_> = texts(values).map(numerals::value).collect();
    let could_be = values.len().is_multiple_of(2)
        && !values[0].opens
        && values[1..].iter().all(|value| matches!(value.gap, Break::Blank | Break::Line))
        && count_up(every_other(0))
        && !sizes.is_sorted();
    let starts_low = matches!(&values[0].text[..], "0" | "1");
    // 0 and 1 also add up to 1, but are more likely counts or codes.
    let are_shares = are_probabilities(every_other(1)) && !every_other(1).all(is_digits);
    match could_be {
        true if starts_low && values.len() > 4 || are_shares => Ok(true),
        true if starts_low || values.len() > 4 => Err(phrase(values)
            .fault("is ambiguous: it could be bare numbers or pairs; write 1,5,2,9 or 1=5,2=9")),
        _ => Ok(false),
    }
}
