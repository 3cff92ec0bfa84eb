//! An open input.

use crate::cli::system::{self, Identity};
use crate::cli::terminal::{progress::Watched, report::Reporter, text};
use anyhow::{Context, Result, ensure};
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The operand that stands for stdin or stdout.
pub const STANDARD: &str = "-";

/// Read it through `&Input`, which waits for data and knows where a seek can be trusted.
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

    pub fn identity(&self) -> Option<Identity> {
        system::identity(&self.metadata)
    }

    /// A reader that shows a bar, if `reporter` wants one.
    pub fn watched(&self, reporter: Reporter) -> Watched<&Self> {
        let total = self.metadata.is_file().then_some(self.metadata.len());
        Watched::new(self, &self.name, total, reporter.shows_bar)
    }

    /// Whether the file's size or time is no longer what it was before the first read.
    fn has_changed(&self) -> bool {
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        self.metadata.is_file()
            && self.file.metadata().is_ok_and(|now| state(&now) != state(&self.metadata))
    }

    pub fn warn_if_changed(&self, reporter: Reporter) {
        if self.has_changed() {
            reporter.warn(&self.name, "it changed while it was read");
        }
    }

    /// Whether the end, which a read has just met, came too early. Some files of the system always
    /// have fewer bytes than they state, so the size alone does not tell.
    fn is_cut_short(&self) -> bool {
        self.has_changed()
            && (&self.file).stream_position().is_ok_and(|at| at < self.metadata.len())
    }

    /// For an input that should hold compressed data, which nobody types.
    pub fn refuse_terminal(self) -> Result<Self> {
        let (name, is_terminal) = (&self.name, self.file.is_terminal());
        ensure!(!is_terminal, "{name}: is a terminal, which holds no compressed data; name a file");
        Ok(self)
    }
}

impl Read for &Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match (&self.file).read(out) {
                // Another program has set the descriptor not to block.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    system::stays_silent(&self.file, Duration::from_secs(60));
                }
                Ok(0) if !out.is_empty() && self.is_cut_short() => {
                    return Err(io::Error::other("it was cut short while it was read"));
                }
                result => return result,
            }
        }
    }
}

impl Seek for &Input {
    /// Fails on all but files and disks. A seek in a pipe on Windows, or in a tape or another
    /// character device, can succeed and go nowhere.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.metadata.is_file() || system::is_disk(&self.metadata) {
            (&self.file).seek(to)
        } else {
            Err(ErrorKind::NotSeekable.into())
        }
    }
}

/// The identity of a file, if it could be looked at.
pub fn identity_of(metadata: io::Result<Metadata>) -> Option<Identity> {
    system::identity(&metadata.ok()?)
}

/// For a command that prints a report on `operands`: refuses a stdout that is one of them.
pub fn refuse_stdout_among(operands: &[PathBuf]) -> Result<()> {
    let stdout = system::stdout().and_then(|stdout| stdout.metadata());
    let Some(stdout) = system::identity(&stdout.context("stdout: cannot open")?) else {
        return Ok(());
    };
    for operand in operands {
        let metadata = match operand.as_os_str() == STANDARD {
            true => system::stdin().and_then(|stdin| stdin.metadata()),
            false => operand.metadata(),
        };
        let is_stdout = identity_of(metadata) == Some(stdout);
        ensure!(!is_stdout, "stdout: is the input itself, and cannot be the output");
    }
    Ok(())
}
