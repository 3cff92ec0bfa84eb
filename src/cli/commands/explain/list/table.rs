//! Reads rows of cells as a table that runs down or across.

use super::findings::Findings;
use super::grid::Row;
use super::numerals::{self, are_probabilities, count_up};
use super::series::named;
use super::token::{
    ListEntry, ListError, MAX_CELLS, Result, Token, count_numbers, filled, phrase, texts,
};
use super::vocabulary::{self, INDEXES, is_heading, is_in, is_prose, names_symbols, names_weights};

pub fn read(mut rows: Vec<Row>, findings: &mut Findings) -> Result<Vec<ListEntry>> {
    let width = square(&mut rows)?;
    let Some(start) = body_start(&rows) else {
        let first = rows.iter().flat_map(filled).next();
        return first.map_or(Ok(Vec::new()), |cell| Err(cell.has_no_number("")));
    };
    while let Some(last) = rows.pop_if(|row| is_footnote(row)) {
        findings.skip(&phrase(&last).text);
    }
    let (above, body) = rows.split_at(start);
    let heading = above.last().filter(|&row| filled(row).count() > 1);
    let is_number_row = |row: &Row| count_numbers(row) > 1;
    let alternates = body.iter().enumerate().all(|(index, row)| match index % 2 {
        0 => is_number_row(row) || index > 0 && count_numbers(row) > 0,
        _ => count_numbers(row) == 0 && index + 1 < body.len(),
    });
    if alternates && heading.is_some_and(|heading| !is_heading(&heading[1].text) || width > 3) {
        // A long table goes on in further pairs of rows.
        skip_titles(&above[..start - 1], findings)?;
        let bands = rows[start - 1..].chunks_exact(2).map(|two| across(&two[0], &two[1], findings));
        return Ok(bands.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect());
    }
    match body {
        [top, bottom] if heading.is_none() && is_number_row(bottom) && runs_across(top, bottom) => {
            skip_titles(above, findings)?;
            if top[1].is_number {
                findings.choose("took the first row as their names");
            }
            across(top, bottom, findings)
        }
        _ if heading.is_none() && is_wrapped_series(body) => {
            skip_titles(above, findings)?;
            Ok(named(&Vec::from_iter(body.iter().flat_map(filled).cloned()), findings))
        }
        _ => down(above, body, findings),
    }
}

/// Gives every row the same columns, none of them empty, and returns how many.
fn square(rows: &mut [Row]) -> Result<usize> {
    let mut is_used = vec![false; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        is_used[column] |= !cell.text.trim().is_empty();
    }
    let width = is_used.iter().filter(|&&is_used| is_used).count();
    if width.saturating_mul(rows.len()) > MAX_CELLS {
        return Err(ListError::too_long(rows[0][0].line));
    }
    for row in rows {
        let (line, mut is_used) = (row[0].line, is_used.iter());
        row.retain(|_| is_used.next() == Some(&true));
        row.resize(width, Token::empty(line));
    }
    Ok(width)
}

/// The first row of numbers. Details such as `Year,2020` may stand above a clear heading.
fn body_start(rows: &[Row]) -> Option<usize> {
    let is_clear = |row: &Row| {
        let headings = || texts(row).filter(|text| is_heading(text));
        count_numbers(row) == 0 && headings().any(names_symbols) && headings().any(names_weights)
    };
    let mut top = rows.iter().take(6).take_while(|row| row[0].text.chars().count() != 1);
    let heading = top.position(is_clear).unwrap_or(0);
    // pandas calls a column without a name 0.
    let is_unnamed = texts(rows.first()?).eq(["", "0"]);
    (heading.max(is_unnamed.into())..rows.len()).find(|&index| count_numbers(&rows[index]) > 0)
}

/// Whether `row` is a sentence below the table, or a row left empty for the answer.
fn is_footnote(row: &[Token]) -> bool {
    let text = &row[0].text;
    count_numbers(row) == 0
        && filled(row).count() == 1
        && (text.contains(' ') && is_prose(text) || row.len() > 2 && is_heading(text))
}

fn skip_titles(rows: &[Row], findings: &mut Findings) -> Result<()> {
    for title in rows.iter().map(phrase) {
        if title.text.split(' ').all(|word| word.chars().count() < 3) {
            return Err(title.fault("does not line up with the numbers below it"));
        }
        findings.skip(&title.text);
    }
    Ok(())
}

/// Whether the upper of two rows that both hold numbers can only be the symbols.
fn runs_across(top: &[Token], bottom: &[Token]) -> bool {
    let has_headings = !bottom[0].is_number;
    let (labels, values) = (&top[has_headings.into()..], &bottom[has_headings.into()..]);
    let labels: Vec<_> = texts(filled(labels)).collect();
    let is_whole = |text: &&str| text.parse::<i64>().is_ok();
    let fit = labels.len() > 2 && count_up(labels.iter().copied())
        || labels.iter().all(is_whole) && are_probabilities(texts(filled(values)));
    match has_headings {
        true if names_weights(&top[0].text) => false,
        true => {
            names_symbols(&top[0].text) && !top[0].is_one_character()
                || names_weights(&bottom[0].text) && !bottom[0].is_one_character()
                || fit
                    && (!top[0].is_one_character()
                        || names_weights(&bottom[0].text)
                        || bottom[0].text.is_empty())
        }
        false if top.len() == 2 => {
            let column = [&top[0], &bottom[0]];
            fit || count_numbers(top) == 2 && count_up(texts(top)) && !count_up(texts(column))
        }
        false => fit || count_numbers(top) < labels.len(),
    }
}

/// Whether the rows are probabilities that did not fit on one line.
fn is_wrapped_series(body: &[Row]) -> bool {
    let cells = || body.iter().flat_map(filled);
    let last_column = body.iter().filter_map(|row| row.last());
    are_probabilities(texts(cells())) && !are_probabilities(texts(last_column))
}

fn across(top: &[Token], bottom: &[Token], findings: &mut Findings) -> Result<Vec<ListEntry>> {
    let (corner, heading) = (&top[0], &bottom[0]);
    let has_headings = !heading.is_number
        && (corner.text.is_empty()
            || is_heading(&corner.text)
            || heading.text.is_empty() && top[1].is_number
            || vocabulary::are_headings(corner, heading));
    if has_headings {
        findings.heading = heading.text.clone();
        findings.skip(&corner.text);
        findings.skip(&heading.text);
    }
    let columns = top.iter().zip(bottom).skip(has_headings.into());
    columns.filter_map(|(label, value)| entry(label, value)).collect()
}

fn entry(label: &Token, value: &Token) -> Option<Result<ListEntry>> {
    match (&label.text[..], &value.text[..]) {
        ("", "") => None,
        _ if value.is_number => Some(Ok(ListEntry::new(label, value))),
        (_, text) => Some(Err(ListError { line: value.line, ..label.has_no_number(text) })),
    }
}

fn down(above: &[Row], body: &[Row], findings: &mut Findings) -> Result<Vec<ListEntry>> {
    let width = body[0].len();
    let is_known = |row: &&Row| filled(*row).count() > 1 && texts(*row).any(is_heading);
    let heading = above.iter().rfind(is_known).or(above.last());
    let title = |column: usize| heading.map_or("", |row| &row[column].text[..]);
    let column = |column: usize| body.iter().map(move |row| &row[column]);
    let is_numeric = |&at: &usize| {
        let (numbers, words): (Vec<_>, Vec<_>) =
            filled(column(at)).partition(|cell| cell.is_number);
        numbers.len() >= words.len().max(1)
    };
    let (mut numeric, others): (Vec<usize>, Vec<usize>) = (0..width).partition(is_numeric);
    let has_index = heading.is_some()
        && numeric.len() > 1
        && others.first() == Some(&1)
        && (title(0).is_empty() || is_in(INDEXES, title(0)))
        && count_up(texts(filled(column(0))));
    if has_index {
        numeric.remove(0);
        findings.skip(&phrase(column(0).take(41)).text);
    }
    let is_side_by_side = width.is_multiple_of(2)
        && numeric.iter().copied().eq((1..width).step_by(2))
        && (2..width).all(|at| title(at) == title(at % 2));

    if findings.delimiter == Some(',') && width == 2 && title(1).is_empty() {
        refuse_decimal_commas(body)?;
    }

    // The columns of the symbols and of the numbers.
    let layout: Vec<(usize, usize)> = match (&others[..], &numeric[..]) {
        ([], [_]) => {
            skip_titles(above, findings)?;
            return Ok(named(&Vec::from_iter(column(0).cloned()), findings));
        }
        _ if width == 2 && names_weights(title(0)) != names_weights(title(1)) => {
            vec![if names_weights(title(0)) && is_numeric(&0) { (1, 0) } else { (0, 1) }]
        }
        (&[labels], &[values]) => vec![(labels, values)],
        _ if is_side_by_side => numeric.iter().map(|&values| (values - 1, values)).collect(),
        ([], [_, _]) if heading.is_none() => {
            let has_fractions = |at| texts(column(at)).any(|text| text.contains(['.', '/', '%']));
            let are_shares = |at| are_probabilities(texts(column(at)));
            let is_reversed = has_fractions(0) && !has_fractions(1) && are_shares(0);
            if has_fractions(0) && has_fractions(1) && !are_shares(1)
                || is_reversed && !count_up(texts(column(1)))
            {
                return Err(ambiguous(body, 2, "columns of numbers"));
            }
            let (which, columns) = if is_reversed { ("second", (1, 0)) } else { ("first", (0, 1)) };
            findings.choose(format!("took the {which} column as their names"));
            vec![columns]
        }
        _ if width == 2 && (!names_weights(title(0)) || !others.is_empty()) => vec![(0, 1)],
        (_, &[values]) => {
            let mut named = others.iter().filter(|&&at| names_symbols(title(at)));
            match (named.next(), named.next()) {
                (Some(&labels), None) => vec![(labels, values)],
                _ => return Err(ambiguous(body, others.len(), "columns that could be symbols")),
            }
        }
        (_, []) => return Err(ambiguous(body, width, "columns, and none holds only numbers")),
        _ if body.iter().all(|row| is_heading(&row[0].text)) || body.len() < 3 && width > 3 => {
            return Err(ambiguous(body, body.len(), "rows of numbers"));
        }
        _ => return Err(ambiguous(body, numeric.len(), "columns of numbers")),
    };

    let (labels, values) = layout[0];
    findings.heading = title(values).into();
    skip_headings(above, labels, values, findings)?;
    let is_repeated = |row: &&Row| heading.is_some_and(|heading| texts(heading).eq(texts(*row)));
    let rows = || body.iter().filter(|row| !is_repeated(row));
    if layout.len() == 1 && width > 2 + usize::from(has_index) {
        // A cell beyond the heading is more likely half of a number than a remark.
        let is_stray = |at: usize| at != labels && at != values && title(at).is_empty();
        let mut cells = rows().flat_map(|row| row.iter().enumerate().skip(has_index.into()));
        if let Some((_, cell)) = cells.find(|&(at, cell)| is_stray(at) && cell.is_number) {
            return Err(cell.fault("is in a column of its own; a row takes one number"));
        }
        findings.choose(format!("used columns {} and {}", labels + 1, values + 1));
    }
    let entries = layout.iter().flat_map(|&(labels, values)| {
        rows().filter_map(move |row| entry(&row[labels], &row[values]))
    });
    entries.collect()
}

/// Two columns such as `12,5`, `37,5` and `50,0` could be one column of per cents.
fn refuse_decimal_commas(body: &[Row]) -> Result<()> {
    let written = |row: &Row| format!("{},{}", row[0].text, row[1].text);
    let sum: Option<f64> = body.iter().map(|row| numerals::value(&written(row))).sum();
    match sum.is_some_and(|sum| (sum - 100.0).abs() < 0.25) {
        true => Err(Token::new(written(&body[0]), body[0][0].line, false).is_ambiguous_number()),
        false => Ok(()),
    }
}

/// Skips the rows above the numbers, unless one is a symbol whose number is missing.
fn skip_headings(
    above: &[Row],
    labels: usize,
    values: usize,
    findings: &mut Findings,
) -> Result<()> {
    let is_clear = |row: &Row| names_weights(&row[values].text) && is_heading(&row[values].text);
    let clear = above.iter().rposition(is_clear);
    for (index, row) in above.iter().enumerate() {
        let (label, value, whole) = (&row[labels], &row[values], phrase(row));
        let is_heading = match clear {
            Some(clear) => index <= clear || label.text.is_empty() || value.text.starts_with('('),
            None if label.text.is_empty() => true,
            None if value.text.is_empty() => is_prose(&whole.text) || index + 1 < above.len(),
            None => vocabulary::are_headings(label, value),
        };
        if !is_heading || clear.is_none() && label.is_one_character() && value.text.is_empty() {
            return Err(label.has_no_number(&value.text));
        }
        findings.skip(&whole.text);
    }
    Ok(())
}

/// Blames the first row that is longer than the first, or else the table as a whole.
fn ambiguous(body: &[Row], count: usize, what: &str) -> ListError {
    let usual = filled(&body[body.len() / 2]).count().min(filled(&body[0]).count());
    match body.iter().find(|&row| usual == 2 && filled(row).count() > 2) {
        Some(row) => phrase(row).fault("has more than a symbol and a number"),
        None => ListError {
            line: body[0][0].line,
            cause: format!(
                "the table is ambiguous: it has {count} {what}; keep only the symbols and their \
                 counts or probabilities"
            ),
        },
    }
}
