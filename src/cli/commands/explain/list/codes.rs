//! Reads a list's numbers as the bits of a prefix code.

use super::token::{ListEntry, ListError, Result, excerpt};
use super::{Labelled, Noted};

/// The longest code, in bits.
pub const MAX_BITS: usize = 256;

/// Symbols with codes in the digits 0 and 1, of which none is the start of another.
pub fn parse(text: &str) -> Result<Noted<Labelled<String>>, String> {
    super::read(text, |entries, _| {
        for ListEntry { label, value, .. } in entries.iter() {
            if !is_bits(&value.text) {
                let shown = excerpt(&value.text);
                return Err(label.fault(format!("has no code: '{shown}' is not only 0s and 1s")));
            } else if value.text.len() > MAX_BITS {
                return Err(label.fault(format!("has a code of more than {MAX_BITS} bits")));
            }
        }
        if let Some([short, long]) = clash(entries) {
            let pair = |entry: &ListEntry| {
                format!("{}={}", excerpt(&entry.label.text), excerpt(&entry.value.text))
            };
            let is_same = short.value.text == long.value.text;
            let relation = if is_same { "is the same as" } else { "is the start of" };
            let cause = format!("not a prefix code: {} {relation} {}", pair(short), pair(long));
            return Err(ListError { line: long.value.line, cause });
        }
        Ok(entries.iter().map(|entry| entry.value.text.clone()).collect())
    })
}

fn is_bits(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// Two entries of which the first one's code starts the second one's.
fn clash(entries: &[ListEntry]) -> Option<[&ListEntry; 2]> {
    // In sorted order, a code stands right before those that it starts.
    let mut sorted: Vec<_> = entries.iter().collect();
    sorted.sort_by_key(|entry| &entry.value.text);
    let mut pairs = sorted.windows(2).map(|pair| [pair[0], pair[1]]);
    pairs.find(|[short, long]| long.value.text.starts_with(&short.value.text))
}

pub(super) fn are_prefix_code(entries: &[ListEntry]) -> bool {
    entries.iter().all(|entry| is_bits(&entry.value.text)) && clash(entries).is_none()
}

/// Whether numbers that were given as counts are more likely a code.
pub(super) fn look_like_code(entries: &[ListEntry]) -> bool {
    let texts = || entries.iter().map(|entry| &entry.value.text);
    let is_padded = texts().any(|text| text.len() > 1 && text.starts_with('0'));
    let has_zero = texts().any(|text| text == "0");
    entries.len() > 1
        && texts().all(|text| is_bits(text))
        && (is_padded || (has_zero || entries.len() > 2) && clash(entries).is_none())
}
