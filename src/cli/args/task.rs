//! Settles the flags and operands of `compress` and `decompress`.

use super::flags::{CompressFlags, DecompressFlags, FileFlags};
use super::hints::usage;
use crate::cli::files::{input::STANDARD, names, part::Part};
use crate::cli::terminal::text;
use anyhow::{Result, bail, ensure};
use huff::Options;
use std::path::{Path, PathBuf};
use std::{slice, time::Duration};

/// What is to be done with each input.
#[derive(Default)]
pub struct Task {
    pub compressing: bool,
    pub options: Options,
    pub flush: Option<Duration>,
    pub range: Option<Part>,
    /// Whether long runs of zeros become holes.
    pub sparse: bool,
    pub finds_base: bool,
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

impl Task {
    pub fn compress(flags: CompressFlags, options: Options) -> Self {
        let options = flags.dtype.into_iter().fold(options.level(flags.level.0), Options::dtype);
        let options = flags.shape.iter().fold(options, |options, shape| options.shape(shape));
        let options = flags.offset.into_iter().fold(options, Options::offset);
        Self { compressing: true, options, flush: flags.flush, ..Self::default() }
    }

    pub fn decompress(flags: DecompressFlags, options: Options) -> Self {
        let options = flags.limit.apply(options).reference(flags.reference);
        let (sparse, finds_base) = (!flags.holes.no_sparse, flags.find.find_base);
        Self { options, range: flags.range.part, sparse, finds_base, ..Self::default() }
    }

    pub fn verb(&self) -> &'static str {
        if self.compressing { "compress" } else { "decompress" }
    }

    /// The output's name if none is given, or `None` if there is no `.huf` to take off.
    pub fn output_for(&self, input: &Path) -> Option<PathBuf> {
        match self.compressing {
            true => Some(names::with_extension(input)),
            false => names::without_extension(input),
        }
    }

    /// The input operands, and where their output goes.
    pub fn divide<'a>(&self, files: &'a FileFlags) -> Result<(&'a [PathBuf], Destination<'a>)> {
        let has_stdin = files.operands.iter().any(|operand| operand.as_os_str() == STANDARD);
        if files.output_dir.is_some() && has_stdin {
            bail!(usage("--output-dir needs named inputs, and stdin has no name"));
        }
        let are_inputs = files.multiple || files.recursive || files.output_dir.is_some();
        let (inputs, destination) = match (&files.operands[..], &files.output) {
            (all, _) if files.stdout => (all, Destination::Flag(Path::new(STANDARD))),
            ([_, extra, ..], Some(_)) => bail!(usage(format!(
                "-o takes one input, but {} is a second; -c joins several",
                text::name(extra)
            ))),
            (all, Some(output)) => (all, Destination::Flag(output)),
            (all, None) if all.len() == 1 || are_inputs => (all, Destination::Derived),
            ([input, output], None) => (slice::from_ref(input), Destination::Operand(output)),
            (all, None) => bail!(usage(format!(
                "expected IN and OUT, but got {} operands; to {} each of them, add -m",
                all.len(),
                self.verb()
            ))),
        };
        ensure!(
            self.range.is_none() || !matches!(destination, Destination::Derived),
            usage("--range needs -c or an output name, so that a part is not taken for the whole")
        );
        Ok((inputs, destination))
    }
}
