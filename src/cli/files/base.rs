//! `--base`: the file that only differences are stored from.

use super::input::{Input, STANDARD};
use crate::cli::system;
use crate::cli::terminal::{report::Reporter, text};
use anyhow::{Context, Result, ensure};
use huff::{Options, Sizes};
use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};

pub struct Base {
    /// For messages.
    pub name: String,
    /// As it was before the first read.
    pub metadata: Metadata,
    path: PathBuf,
}

impl Base {
    /// Opens the base if there is one, and adds it to `options`.
    pub fn open(path: Option<&Path>, options: Options) -> Result<(Option<Self>, Options)> {
        const MUST_SEEK: &str = "cannot be the base, which must be a file or a disk";
        let Some(path) = path else {
            return Ok((None, options));
        };
        ensure!(path.as_os_str() != STANDARD, "stdin: {MUST_SEEK}");
        let name = text::name(path);
        let cannot_open = || format!("{name}: cannot open the base");
        // This comes first, because opening a named pipe would wait for a writer.
        let metadata = path.metadata().with_context(cannot_open)?;
        ensure!(metadata.is_file() || system::is_disk(&metadata), "{name}: {MUST_SEEK}");
        let base = File::open(path).and_then(huff::Base::from_file).with_context(cannot_open)?;
        Ok((Some(Self { name, metadata, path: path.to_owned() }), options.base(base)))
    }

    /// Whether `input` is the base, under any name.
    pub fn is(&self, input: &Input) -> bool {
        system::identity(&self.metadata)
            .is_some_and(|own| system::identity(&input.metadata) == Some(own))
    }

    /// Whether its name still leads to the file that was opened, with the same content.
    pub fn is_unchanged(&self) -> bool {
        self.path.metadata().is_ok_and(|now| system::is_unchanged(&self.metadata, &now))
    }

    /// Warns if the `output` that was just compressed gained little from the base, or may not fit it.
    pub fn review(&self, output: &str, sizes: Sizes, reporter: Reporter) {
        let warning = match sizes.against_base {
            0 if sizes.original == 0 => return,
            0 => "did not help, and is not needed to decompress",
            _ if !self.is_unchanged() => "changed while it was read",
            helped if helped < sizes.original / 100 => "hardly helped, but is needed to decompress",
            _ => return,
        };
        reporter.warn(output, &format!("the base {} {warning}", self.name));
    }
}
