//! Reads a list of symbols and numbers as people type or paste it.
//!
//! It finds the shape of the text first, and then reads the text in that shape:
//!
//! 1. `markup` takes away what only decorates, such as LaTeX's commands and a table's rules, and
//!    `captions` the exercise's own number, its marks and its questions.
//! 2. If one delimiter cuts the lines into cells, `grid` cuts them and `table` reads them.
//! 3. `lexer` cuts any other text into tokens, which `shape` hands to `pairs`, `series` or `table`.
//! 4. `weights` or `codes` gives the digits their meaning, and `sums` finds a total among weights.
//!
//! Whatever is left out or made up goes into a note, and a text with two readings is refused.

mod captions;
pub mod codes;
mod findings;
mod grid;
mod latex;
mod lexer;
mod markup;
mod numerals;
mod pairs;
mod quotes;
mod scan;
mod series;
mod shape;
mod sums;
mod table;
mod token;
mod vocabulary;
pub mod weights;

pub use token::{MAX_LABEL, MAX_SYMBOLS};

use findings::Findings;
use std::collections::HashSet;
use token::{ListEntry, Result};

/// Symbols in the order of their bytes, each with its value.
pub type Labelled<T> = Vec<(String, T)>;
/// A result, and how the text was read if that is not plain. No note or error is escaped.
pub type Noted<T> = (T, Option<String>);

/// Finds the entries of `text`, and has `convert` give each symbol its value.
fn read<T>(
    text: &str,
    convert: impl FnOnce(&mut Vec<ListEntry>, &mut Findings) -> Result<Vec<T>>,
) -> Result<Noted<Labelled<T>>, String> {
    let mut findings = Findings::default();
    let plain = captions::strip(&markup::strip(text, &mut findings), &mut findings);
    let symbols = entries(&plain, &mut findings).and_then(|mut entries| {
        let values = convert(&mut entries, &mut findings)?;
        check_labels(&entries)?;
        findings.name(&entries);
        Ok(entries.into_iter().map(|entry| entry.label.text).zip(values).collect::<Vec<_>>())
    });
    let mut symbols = symbols.map_err(|fault| match text.trim().contains(['\n', '\r']) {
        true => format!("line {}: {}", fault.line, fault.cause),
        false => fault.cause,
    })?;
    symbols.sort_by(|a, b| a.0.cmp(&b.0));
    let note = findings.note(symbols.len());
    Ok((symbols, note))
}

fn entries(text: &str, findings: &mut Findings) -> Result<Vec<ListEntry>> {
    match grid::cut(text)? {
        Some((delimiter, rows)) => {
            findings.delimiter = Some(delimiter);
            table::read(rows, findings)
        }
        None => shape::read(lexer::cut(text)?, findings),
    }
}

fn check_labels(entries: &[ListEntry]) -> Result<()> {
    let mut seen = HashSet::new();
    for (index, ListEntry { label, value, .. }) in entries.iter().enumerate() {
        if label.text.is_empty() {
            return Err(value.has_no_symbol());
        } else if label.text.len() > MAX_LABEL {
            return Err(label.fault(format!("is longer than the limit of {MAX_LABEL} bytes")));
        } else if !seen.insert(&label.text) {
            return Err(label.fault("is given twice"));
        } else if index == MAX_SYMBOLS {
            return Err(label.fault(format!("is one more than the limit of {MAX_SYMBOLS} symbols")));
        }
    }
    Ok(())
}
