//! The values of flags: sizes, ranges, shapes and times.

use crate::cli::{files::part::Part, terminal::text};
use clap::builder::{PossibleValue, TypedValueParser};
use huff::Dtype;
use std::{ffi::OsStr, time::Duration};

/// Parses `START:LENGTH`. A negative start counts from the end. Without a length, the range goes on to
/// the end.
pub fn range(text: &str) -> Result<Part, String> {
    let (start, length) =
        text.split_once(':').ok_or("expected START:LENGTH, such as 1M:4K, or -1M: for the end")?;
    let from_end = start.trim_start().strip_prefix('-');
    let distance = size(from_end.unwrap_or(start))?;
    let len = if length.trim().is_empty() { u64::MAX } else { size(length)? };
    Ok(Part { distance, is_from_end: from_end.is_some(), len })
}

/// Parses a number of bytes.
pub fn size(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let (digits, suffix) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match suffix.trim_start().to_ascii_uppercase().as_str() {
        _ if digits.is_empty() => None,
        "" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        _ => None,
    };
    let shown = text::name(text);
    let shift = shift
        .ok_or_else(|| format!("'{shown}' is not a whole number with an optional K, M or G"))?;
    let number = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    number.ok_or_else(|| format!("'{shown}' is too large"))
}

/// Takes every spelling of a type, and offers the usual names to a shell that completes.
#[derive(Clone)]
pub struct DtypeParser;

impl TypedValueParser for DtypeParser {
    type Value = Dtype;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Dtype, clap::Error> {
        str::parse::<Dtype>.parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        const NAMES: &str = "int8 int16 int24 int32 int64 uint8 uint16 uint32 uint64 \
                             float16 bfloat16 float32 float64 complex64 complex128 bool";
        Some(Box::new(NAMES.split(' ').map(PossibleValue::new)))
    }
}

/// Parses `512,512,3`, and the same as numpy or an image tool prints it.
pub fn shape(text: &str) -> Result<Box<[u64]>, &'static str> {
    let text = text.trim();
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let text = [('(', ')'), ('[', ']')].into_iter().find_map(inside).unwrap_or(text).trim_end();
    let lengths = text.strip_suffix(',').unwrap_or(text).split([',', 'x', 'X', '×']);
    let lengths: Result<_, _> = lengths.map(|length| length.trim().parse()).collect();
    lengths.map_err(|_| "expected whole numbers between commas, such as 512,512,3")
}

/// Parses a time of at least a millisecond.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.trim().parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    time.filter(|time| time.as_millis() > 0)
        .ok_or("expected a number of seconds from 0.001 up, such as 1 or 0.5")
}
