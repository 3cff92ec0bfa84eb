//! Finds the inputs, opens them, and removes one that is done with.

use super::{system, text};
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File, Metadata};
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

    /// For an input that should hold compressed data, which nobody types.
    pub fn refuse_terminal(self) -> Result<Self> {
        ensure!(
            !self.file.is_terminal(),
            "{}: is a terminal, which holds no compressed data; name a file",
            self.name
        );
        Ok(self)
    }

    /// The path of a regular file, which is the only kind that may be removed.
    pub fn removable_path(&self) -> Option<&Path> {
        self.path.as_deref().filter(|_| self.metadata.is_file())
    }

    /// Removes the file at `path` if it is still the one that was opened, with `read` bytes.
    pub fn remove(&self, path: &Path, read: u64) -> Result<()> {
        let cannot_remove = || format!("{}: cannot remove", self.name);
        let now = fs::metadata(path).with_context(cannot_remove)?;
        if now.len() != read || !system::is_unchanged(&self.metadata, &now) {
            bail!("{}: changed while it was read, so it is not removed", self.name);
        }
        fs::remove_file(path).with_context(cannot_remove)
    }
}

/// An input as the user named it, or as a walk came across it.
pub struct Found {
    pub path: PathBuf,
    pub by_walk: bool,
}

/// The operands in order, or stdin if there are none. With `recursive`, each directory gives way
/// to the regular files under it that `wanted` accepts.
pub fn find(
    operands: &[PathBuf],
    recursive: bool,
    wanted: impl Fn(&Path) -> bool,
) -> impl Iterator<Item = Result<Found>> {
    let operands = if operands.is_empty() { &[STANDARD.into()] } else { operands };
    let mut pending: Vec<_> =
        operands.iter().rev().map(|path| Found { path: path.clone(), by_walk: false }).collect();
    std::iter::from_fn(move || {
        loop {
            let found = pending.pop()?;
            if !recursive || found.path.as_os_str() == STANDARD || !found.path.is_dir() {
                return Some(Ok(found));
            }
            // A directory is listed whole before any output appears in it.
            match list(&found.path, &wanted) {
                Ok(paths) => pending
                    .extend(paths.into_iter().rev().map(|path| Found { path, by_walk: true })),
                Err(error) => {
                    return Some(
                        Err(error)
                            .with_context(|| format!("{}: cannot list", text::name(&found.path))),
                    );
                }
            }
        }
    })
}

fn list(directory: &Path, wanted: impl Fn(&Path) -> bool) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let (kind, path) = (entry.file_type()?, entry.path());
        if kind.is_dir() || kind.is_file() && wanted(&path) {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}
