//! Makes users' text safe to show, and sizes easy to read.

use clap::error::{ContextKind, ContextValue};
use indicatif::BinaryBytes;
use std::ffi::OsStr;
use unicode_width::UnicodeWidthStr;

/// `bytes` with everything escaped that a terminal would act on, hide or fail to decode.
pub fn escape(bytes: &[u8]) -> String {
    let mut shown = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            // Rust escapes what is not printable, and a combining mark with nothing to sit on.
            let probe: String = shown.chars().last().map(|_| 'a').into_iter().chain([c]).collect();
            match c {
                ' '..='~' => shown.push(c),
                '\n' | '\r' | '\t' => shown.extend(c.escape_default()),
                '\0'..='\x7f' => shown += &format!("\\x{:02x}", u32::from(c)),
                _ if probe.escape_debug().eq(probe.chars()) => shown.push(c),
                _ => shown.extend(c.escape_unicode()),
            }
        }
        shown.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    shown
}

/// A file's name, or another argument, for a message.
pub fn name(name: impl AsRef<OsStr>) -> String {
    escape(name.as_ref().as_encoded_bytes())
}

/// Escapes the arguments that one of clap's errors quotes. A glob can put any name among them.
pub fn escape_arguments(mut error: clap::Error) -> clap::Error {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(argument)) = error.get(kind)
            && name(argument) != *argument
        {
            error.insert(kind, ContextValue::String(name(argument)));
            error.remove(ContextKind::Suggested);
        }
    }
    error
}

/// The same JSON, with the controls escaped that JSON allows and a terminal would still act on.
pub fn inert_json(json: &str) -> String {
    let inert = |c: char| match c {
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            format!("\\u{:04x}", u32::from(c))
        }
        _ => c.into(),
    };
    json.chars().map(inert).collect()
}

pub fn size(bytes: u64) -> String {
    BinaryBytes(bytes).to_string()
}

/// `part` in per cent of `whole`, or a dash if that is 0.
pub fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.2}%", 100.0 * part as f64 / whole as f64) }
}

/// `count` and `noun`, in the plural unless there is one.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

/// Lays `rows` out in columns, and gives the lines.
pub fn columns<const N: usize>(
    rows: &[[String; N]],
    aligns: [Align; N],
) -> impl Iterator<Item = String> {
    /// One very long cell sticks out, and does not widen every line.
    const WIDEST: usize = 48;
    let widths: [usize; N] = std::array::from_fn(|k| {
        rows.iter().map(|row| row[k].width()).max().unwrap_or(0).min(WIDEST)
    });
    rows.iter().map(move |row| {
        let cells = row.iter().zip(widths).zip(aligns).map(|((cell, width), align)| {
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            match align {
                Align::Left => format!("{cell}{padding}"),
                Align::Right => format!("{padding}{cell}"),
            }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    })
}
