//! Tells inputs from outputs among the operands, and names the outputs that were not named.

use super::flags::{Decoding, Encoding, Files};
use super::hints::Usage;
use crate::cli::files::{input::STANDARD, names};
use crate::cli::terminal::text;
use std::path::{Path, PathBuf};

pub enum Direction {
    Compress(Encoding),
    Decompress(Decoding),
}

/// Where the output of each input goes.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// To a name made from the input's, or from stdin to stdout.
    Derived,
    /// To such a name, in the same place under this directory.
    Directory(&'a Path),
    /// To what a flag names.
    Flag(&'a Path),
    /// To the second operand, which a glob may have put there.
    Operand(&'a Path),
}

impl Direction {
    pub fn is_compress(&self) -> bool {
        matches!(self, Self::Compress(_))
    }

    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Decompress(Decoding { range: Some(_), .. }))
    }

    pub fn flush(&self) -> Option<std::time::Duration> {
        match self {
            Self::Compress(encoding) => encoding.flush,
            Self::Decompress(_) => None,
        }
    }

    /// The output's name if none is given, or `None` if there is no `.huf` to take off.
    pub fn output_for(&self, input: &Path) -> Option<PathBuf> {
        if self.is_compress() {
            Some(names::with_extension(input))
        } else {
            names::without_extension(input)
        }
    }

    /// The input operands, and where their output goes.
    pub fn divide<'a>(&self, files: &'a Files) -> Result<(&'a [PathBuf], Destination<'a>), Usage> {
        let verb = if self.is_compress() { "compress" } else { "decompress" };
        let (inputs, destination) = match (&files.operands[..], &files.output) {
            (all, _) if files.output_dir.is_some() => {
                if all.is_empty() || all.iter().any(|operand| operand.as_os_str() == STANDARD) {
                    return Err(Usage(
                        "--output-dir needs named inputs, and stdin has no name".into(),
                    ));
                }
                (
                    all,
                    files
                        .output_dir
                        .as_deref()
                        .map_or(Destination::Derived, Destination::Directory),
                )
            }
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
        if self.is_partial()
            && matches!(destination, Destination::Derived | Destination::Directory(_))
        {
            return Err(Usage(
                "--range needs -c or an output name, so that a part is not taken for the whole"
                    .into(),
            ));
        }
        Ok((inputs, destination))
    }
}
