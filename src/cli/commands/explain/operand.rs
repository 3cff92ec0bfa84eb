//! Fetches the text of `--freq` or `--codes`, from the argument itself, a file or stdin.

use super::list::Noted;
use crate::cli::files::input::{Input, STANDARD, refuse_stdout_among};
use crate::cli::terminal::{report, text};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::Path;

/// The longest list that is read from a file.
const LONGEST_LIST: u64 = 16 << 20;

/// Has `parse` read the operands as one list, and tells the user how it did.
pub fn read<T>(
    flag: &str,
    operands: &[OsString],
    parse: impl Fn(&str) -> Result<Noted<T>, String>,
) -> Result<T> {
    let mut name = flag.to_owned();
    let mut parts = Vec::new();
    for operand in operands {
        parts.push(match operand.to_str() {
            Some(list) if !names_file(operand, || parse(list).is_ok()) => list.to_owned(),
            _ => {
                if operands.len() == 1 && operand != STANDARD {
                    name = text::name(operand);
                }
                read_file(Path::new(operand))?
            }
        });
    }
    let (list, note) =
        parse(&parts.join("\n")).map_err(|cause| anyhow!("{name}: {}", text::name(cause)))?;
    if let Some(note) = note {
        report::tell(&name, &text::name(note));
    }
    Ok(list)
}

/// Pairs stay pairs even if a file has their name, and a mistyped `table.csv` stays a file.
fn names_file(operand: &OsStr, is_list: impl Fn() -> bool) -> bool {
    let (path, text) = (Path::new(operand), operand.to_string_lossy());
    if path.exists() {
        return !text.contains(['=', ':']) || !is_list();
    }
    let extension = path.extension().and_then(OsStr::to_str).unwrap_or("");
    let has_extension = !extension.is_empty() && extension.chars().all(|c| c.is_ascii_alphabetic());
    let is_path = has_extension || text.starts_with(['/', '~']) || text.starts_with("./");
    operand == STANDARD || is_path && !text.contains(['=', ':', ',', '\n']) && !is_list()
}

fn read_file(path: &Path) -> Result<String> {
    let input = Input::open(path)?;
    refuse_stdout_among(&[path.to_owned()])?;
    let (name, mut bytes) = (&input.name, Vec::new());
    let mut reader = (&input).take(LONGEST_LIST + 1);
    reader.read_to_end(&mut bytes).with_context(|| format!("{name}: cannot read"))?;
    let limit = text::size(LONGEST_LIST);
    ensure!(bytes.len() as u64 <= LONGEST_LIST, "{name}: the list is longer than {limit}");
    decode(bytes).context(name.clone())
}

/// Text in UTF-8, or in the UTF-16 that Windows programs save.
fn decode(bytes: Vec<u8>) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (units, odd) = bytes.as_chunks();
        let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
        text.ok().filter(|_| odd.is_empty()).context("the list is not text in UTF-8 or UTF-16")
    };
    match bytes[..] {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            bail!("is a workbook or an archive, not text; save the table as CSV")
        }
        // Nothing in a file says which code page it is in.
        _ => String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
            anyhow!("line {line}: the list is not text in UTF-8 or UTF-16; save it as UTF-8")
        }),
    }
}
