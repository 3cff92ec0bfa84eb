//! Tells inputs from outputs among the operands, and names the outputs that were not named.

use super::args::{Decoding, Files};
use super::{Usage, input::STANDARD, text};
use huff::Level;
use std::path::{Path, PathBuf};

const EXTENSION: &str = "huf";

pub enum Direction {
    Compress(Level),
    Decompress(Decoding),
}

/// Where the output of each input goes.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// To a name made from the input's, or from stdin to stdout.
    Derived,
    /// To what a flag names.
    Flag(&'a Path),
    /// To the second operand, which a glob may have put there.
    Operand(&'a Path),
}

pub fn is_huf_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

impl Direction {
    pub fn is_compress(&self) -> bool {
        matches!(self, Self::Compress(_))
    }

    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Decompress(Decoding { range: Some(_), .. }))
    }

    /// The output's name if none is given, or `None` if there is no `.huf` to take off.
    pub fn output_for(&self, input: &Path) -> Option<PathBuf> {
        if self.is_compress() {
            let mut name = input.as_os_str().to_owned();
            name.push(format!(".{EXTENSION}"));
            return Some(name.into());
        }
        let stem = input.file_stem().filter(|_| is_huf_name(input))?;
        // The `.` keeps `-.huf` from going to stdout.
        let directory =
            input.parent().filter(|parent| stem != STANDARD || !parent.as_os_str().is_empty());
        Some(directory.unwrap_or(Path::new(".")).join(stem))
    }

    /// The input operands, and where their output goes.
    pub fn divide<'a>(&self, files: &'a Files) -> Result<(&'a [PathBuf], Destination<'a>), Usage> {
        let verb = if self.is_compress() { "compress" } else { "decompress" };
        let (inputs, destination) = match (&files.operands[..], &files.output) {
            (all, _) if files.stdout => (all, Destination::Flag(Path::new(STANDARD))),
            (all @ ([] | [_]), Some(output)) => (all, Destination::Flag(output)),
            ([_, extra, ..], Some(_)) => {
                return Err(Usage(format!(
                    "-o takes one input, but {} is a second; -c joins several",
                    text::name(extra)
                )));
            }
            (all, None) if all.len() < 2 || files.multiple || files.recursive => {
                (all, Destination::Derived)
            }
            ([input, output], None) => (std::slice::from_ref(input), Destination::Operand(output)),
            (all, None) => {
                return Err(Usage(format!(
                    "expected IN and OUT, but got {} operands; to {verb} each of them, add -m",
                    all.len()
                )));
            }
        };
        if self.is_partial() && matches!(destination, Destination::Derived) {
            return Err(Usage(
                "--range needs -c or an output name, so that a part is not taken for the whole"
                    .into(),
            ));
        }
        Ok((inputs, destination))
    }
}
