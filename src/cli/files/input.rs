//! An open input.

use crate::cli::system;
use crate::cli::terminal::{progress::Watched, report::Reporter, text};
use anyhow::{Context, Result, ensure};
use std::fs::{File, Metadata};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// The operand that stands for stdin or stdout.
pub const STANDARD: &str = "-";

pub struct Input {
    pub file: File,
    /// For messages.
    pub name: String,
    /// `None` for stdin.
    pub path: Option<PathBuf>,
    /// As it was before the first read.
    pub metadata: Metadata,
}

impl Input {
    pub fn open(operand: &Path) -> Result<Self> {
        let path = (operand.as_os_str() != STANDARD).then(|| operand.to_owned());
        let name = path.as_ref().map_or("stdin".into(), text::name);
        let file = path.as_ref().map_or_else(system::stdin, File::open);
        let opened = file.and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.with_context(|| format!("{name}: cannot open"))?;
        ensure!(!metadata.is_dir(), "{name}: is a directory");
        system::widen_pipe(&file, &metadata);
        Ok(Self { file, name, path, metadata })
    }

    /// A reader that shows a bar, if `reporter` wants one.
    pub fn watched(&self, reporter: Reporter) -> Watched<&File> {
        let total = self.metadata.is_file().then_some(self.metadata.len());
        Watched::new(&self.file, &self.name, total, reporter.shows_bar)
    }

    /// For an input that should hold compressed data, which nobody types.
    pub fn refuse_terminal(self) -> Result<Self> {
        ensure!(
            !self.file.is_terminal(),
            "{}: is a terminal, which holds no compressed data; name a file",
            self.name
        );
        Ok(self)
    }
}
