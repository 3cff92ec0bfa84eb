//! Says in words what the columns of a block hold, and what each takes.

use super::marks::{self, ESCAPE, HOLE};
use super::{Coding, ColumnHead, Preamble, Prediction, TextDecoder};
use crate::{error::Flaw, transform::words::grouped};
use std::collections::HashSet;

/// One column of a text block. This serves `huff explain`, is no part of the API, and may change.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextColumn {
    /// Its name in the header of a table, or else the key or the word before its values. It may be empty.
    pub name: Vec<u8>,
    /// One of its values.
    pub example: Vec<u8>,
    /// What it holds.
    pub kind: String,
    /// How that is predicted, and the number of the column from which.
    pub prediction: (&'static str, Option<usize>),
    /// The bytes of its leaves, and its share of those of the strings.
    pub size: usize,
}

impl TextDecoder {
    /// The columns of the block of `size` bytes that was decoded last. Its strings took so many `coded` bytes.
    pub fn survey(
        &mut self,
        preamble: Preamble,
        size: usize,
        coded: usize,
    ) -> Result<Vec<TextColumn>, Flaw> {
        let (head, strings) = self.head(preamble)?;
        let pool = self.pool(preamble, size)[strings.start..].to_vec();
        let rows = &self.rows[..head.rows];
        let header = self.templates.shown(&pool, rows[0]);
        let describe = |(at, column): (usize, &ColumnHead)| {
            let [start, end] = [self.starts[at], self.starts[at + 1]];
            let values = &self.values[start.value..end.value];
            let distinct = values.iter().map(|it| it.of(&pool)).collect::<HashSet<_>>();
            let (template, place) = self.templates.commonest_hole(&pool, rows, at);
            let name = heading(&header, &template, place);
            let name = name
                .filter(|it| !distinct.contains(it))
                .unwrap_or_else(|| last_word(&template[..place]));
            let (words, back) = prediction(column);
            TextColumn {
                name: shown(name),
                example: shown(values[values.len() / 2].of(&pool)),
                kind: kind(column, distinct.len(), values.len()),
                prediction: (words, back.map(|back| at - back)),
                size: start.unread - end.unread
                    + ((end.string - start.string) as u64 * coded as u64 / preamble.strings as u64)
                        as usize,
            }
        };
        Ok(head.columns.iter().enumerate().map(describe).collect())
    }
}

/// The field of a `header` above the hole at `place` in a `template`, if both have as many.
fn heading<'a>(header: &'a [u8], template: &[u8], place: usize) -> Option<&'a [u8]> {
    let before = &template[..place];
    let separator =
        *before.last().or(template.get(place + 1)).filter(|it| b",;|\t".contains(it))?;
    let names = fields(header, separator);
    let is_header = !header.contains(&HOLE) && names.len() == fields(template, separator).len();
    let name = names.get(fields(before, separator).len() - 1).filter(|_| is_header)?.trim_ascii();
    // A first row of numbers is no header.
    names.concat().iter().any(|&byte| byte > b'@').then_some(name)
}

fn fields(row: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut is_quoted = false;
    let is_end = |&byte: &u8| {
        is_quoted ^= byte == b'"';
        byte == separator && !is_quoted
    };
    row.split(is_end).collect()
}

/// The last word of the text `before` a hole, unless another hole lies after it.
fn last_word(before: &[u8]) -> &[u8] {
    let literal = before.rsplit(|&byte| byte == HOLE).next().unwrap_or_default();
    let words =
        literal.rsplit(|&byte| !(byte.is_ascii_alphanumeric() || byte == b'_' || byte > 0x7f));
    words
        .into_iter()
        .find(|word| word.iter().any(|byte| !byte.is_ascii_digit()))
        .unwrap_or_default()
}

fn shown(escaped: &[u8]) -> Vec<u8> {
    let mut bytes = vec![0; escaped.iter().filter(|&&byte| byte != ESCAPE).count()];
    marks::unescape(escaped, &mut bytes).map_or_else(|_| escaped.to_vec(), |()| bytes)
}

fn kind(column: &ColumnHead, distinct: usize, count: usize) -> String {
    match (&column.indices, &column.numbers) {
        (None, Some(_)) => "numbers".to_owned(),
        (Some(_), Some(_)) => format!("a dictionary of {} numbers", grouped(distinct)),
        _ if distinct > count - count / 8 => "strings".to_owned(),
        _ => format!("a dictionary of {} values", grouped(distinct)),
    }
}

/// That of a column's codes, and how far back its other column lies.
fn prediction(column: &ColumnHead) -> (&'static str, Option<usize>) {
    let indices = column.indices.as_ref().map(|it| &it.coding);
    let coding = indices.or(column.numbers.as_ref().map(|it| &it.coding));
    let prediction = coding.map_or(Prediction::Constant, |Coding { prediction, .. }| *prediction);
    let words = match prediction {
        Prediction::Constant => "",
        Prediction::Previous => "predicted from the one before",
        Prediction::Successor => "predicted by their usual order",
        Prediction::Keyed(_) => "looked up by",
        Prediction::Beside(_) => "predicted from",
    };
    (words, prediction.reach())
}
