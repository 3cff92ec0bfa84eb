//! Cuts a text into rows of cells, if one delimiter runs through its lines.

use super::markup::BARS;
use super::numerals::is_number;
use super::quotes::unquote;
use super::scan::{CELL_END, ROW_END};
use super::token::{ListError, MAX_CELLS, Result, Token, filled};

pub type Row = Vec<Token>;

/// The delimiter and the rows that hold anything, or `None` if the text is no grid.
pub fn cut(text: &str) -> Result<Option<(char, Vec<Row>)>> {
    if text.contains(CELL_END) {
        return Ok(Some((CELL_END, rows(text, CELL_END)?)));
    }
    for delimiter in BARS.into_iter().chain(['\t', ';', ',', '&']) {
        if text.lines().filter(|line| line.contains(delimiter)).nth(1).is_some() {
            let rows = rows(text, delimiter)?;
            if is_grid(&rows, delimiter) {
                return Ok(Some((delimiter, rows)));
            }
        }
    }
    Ok(None)
}

fn rows(text: &str, delimiter: char) -> Result<Vec<Row>> {
    // LaTeX and HTML mark the end of a row, which may then take several lines.
    let row_end = if delimiter == CELL_END && text.contains(ROW_END) { ROW_END } else { '\n' };
    let ends = |c: char| c == delimiter || c == row_end;
    let is_padding = |c: char| c.is_whitespace() && !ends(c);
    let (mut rows, mut row, mut rest) = (Vec::new(), Vec::new(), text);
    let (mut line, mut cells) = (1, 0);
    while !rest.is_empty() {
        let start = rest.trim_start_matches(is_padding);
        line += rest[..rest.len() - start.len()].matches('\n').count();
        let ends_cell = |after: &str| after.trim_start_matches(is_padding).starts_with(ends);
        let (cell, after) = match unquote(start, true, ends_cell) {
            Some((text, after)) => (Token::new(text, line, true), after),
            None => {
                let (text, after) = start.split_at(cell_len(start, delimiter, row_end));
                (Token::new(tidy(text, delimiter), line, false), after)
            }
        };
        let mut after = after.trim_start_matches(is_padding).chars();
        let ends_row = after.next() != Some(delimiter);
        // A spreadsheet writes the blank, as a symbol, without quotes.
        let is_blank = matches!(delimiter, ',' | ';' | '\t')
            && rest.strip_prefix(' ').is_some_and(|rest| rest.starts_with(delimiter));
        row.push(if is_blank { Token::new(" ".into(), line, true) } else { cell });
        rest = after.as_str();
        line += start[..start.len() - rest.len()].matches('\n').count();
        cells += 1;
        if cells > MAX_CELLS {
            return Err(ListError::too_long(line));
        } else if ends_row || rest.is_empty() {
            rows.push(std::mem::take(&mut row));
        }
    }
    rows.retain(|row| row.iter().any(|cell| !cell.text.trim().is_empty()));
    if delimiter == '\t' && rows.iter().all(|row| filled(row).count() <= 2) {
        // Tabs that only line two columns up.
        for row in rows.iter_mut().filter(|row| filled(row.iter()).count() == 2) {
            row.retain(|cell| !cell.text.is_empty());
        }
    }
    Ok(rows)
}

fn cell_len(text: &str, delimiter: char, row_end: char) -> usize {
    // Markdown writes a bar inside a cell as `\|`.
    let is_escaped = |at: usize| text[at..].starts_with('|') && text[..at].ends_with('\\');
    let mut ends = text.match_indices([delimiter, row_end]).map(|(at, _)| at);
    ends.find(|&at| !is_escaped(at)).unwrap_or(text.len())
}

fn tidy(text: &str, delimiter: char) -> String {
    let text = text.trim();
    match text.strip_prefix('\\') {
        Some(c) if delimiter == '|' && c.len() == 1 && !c.starts_with(char::is_alphanumeric) => c,
        _ if text.strip_prefix("= ").is_some_and(is_number) => &text[2..],
        _ => text.strip_suffix([':', '=']).filter(|label| !label.is_empty()).unwrap_or(text),
    }
    .trim_end()
    .replace('\u{a0}', " ")
}

/// Commas, semicolons and tabs also part pairs and the items of lists, which are no grids.
fn is_grid(rows: &[Row], delimiter: char) -> bool {
    let has_number = |row: &&Row| row.len() > 1 && row.iter().any(|cell| cell.is_number);
    let Some(first) = rows.iter().position(|row| has_number(&row)) else {
        return false;
    };
    let (above, body) = rows.split_at(first);
    if BARS.contains(&delimiter) {
        return body.iter().filter(has_number).count() > 1 || above.iter().any(|row| row.len() > 1);
    }
    let heading = above.iter().rfind(|row| row.len() > 1);
    let is_list = |row: &Row| {
        let may_hold_number = |column: usize| {
            let is_headed = heading.is_some_and(|heading| heading.len() == 2 && row.len() == 2);
            is_headed || column == 0 && delimiter == '\t'
        };
        let is_item = |(column, cell): (usize, &Token)| {
            !cell.is_quoted
                && (is_bracketed(&cell.text)
                    || column > 0 && row.len() == 3 && matches!(&cell.text[..], "=" | ":" | "->")
                    || !cell.is_number && !may_hold_number(column) && holds_number(&cell.text))
        };
        match &row[..] {
            // `c 12` below `a,5` is a pair, but a sentence is a footnote.
            [cell] => {
                let is_short = cell.text.split_whitespace().nth(2).is_none();
                is_bracketed(&cell.text) || !cell.is_number && is_short && holds_number(&cell.text)
            }
            _ => row.iter().enumerate().any(is_item),
        }
    };
    let only_numbers = body.iter().all(|row| filled(row).all(|cell| cell.is_number));
    let runs_on = only_numbers
        && heading.is_none()
        && body[0].last().is_some_and(|cell| cell.text.is_empty())
        && body.last().and_then(|row| row.last()).is_some_and(|cell| cell.is_number);
    // A column of 0,5 and 0,25.
    let has_decimal_commas = delimiter == ',' && body.iter().all(|row| row[0].text == "0");
    let is_whole = heading.is_some() || body.iter().filter(|row| row.len() > 1).count() > 1;
    let ends_item = |cell: &Token| cell.text.strip_suffix([',', ';']).is_some_and(is_number);
    let runs_on = runs_on || above.iter().flatten().any(ends_item);
    is_whole && !runs_on && !has_decimal_commas && !body.iter().any(is_list)
}

/// Whether a cell starts or ends a bracket that goes beyond it. A bracket alone is a symbol.
fn is_bracketed(text: &str) -> bool {
    text.len() > 1 && text.matches(['(', '[', '{']).count() != text.matches([')', ']', '}']).count()
}

fn holds_number(text: &str) -> bool {
    text.split(|c: char| c.is_whitespace() || "=:,;()".contains(c)).any(is_number)
}
