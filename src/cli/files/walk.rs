//! Finds the inputs: the operands, and with `-r` the files under them.

use super::{input::STANDARD, input::identity_of, names::is_huf_name};
use crate::cli::system::{self, Identity};
use crate::cli::terminal::text;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::{fs, fs::FileType, io};

/// An input as the user named it, or as a walk came across it.
pub struct Found {
    pub path: PathBuf,
    pub by_walk: bool,
    /// The directory whose walk came across it. Otherwise it is empty.
    pub root: PathBuf,
    /// What had this name when the walk came across it.
    listed: Option<Identity>,
}

impl Found {
    pub fn named(path: &Path) -> Self {
        Self { path: path.to_owned(), by_walk: false, root: PathBuf::new(), listed: None }
    }
}

/// The operands in order. With `recursive`, each directory gives way to the other entries under it
/// that `wanted` accepts. A walk passes over the directory `avoided`.
pub fn find(
    operands: &[PathBuf],
    recursive: bool,
    wanted: impl Fn(&Path, FileType) -> bool,
    avoided: Option<&Path>,
) -> impl Iterator<Item = Result<Found>> {
    let avoided = avoided.and_then(|path| fs::canonicalize(path).ok());
    let mut pending: Vec<_> = operands.iter().rev().map(|path| Found::named(path)).collect();
    let mut next = move || {
        while let Some(found) = pending.pop() {
            let name = || text::name(&found.path);
            // Its turn may come hours later. A symlink put there meanwhile must not lead outside.
            if found.by_walk {
                let now = found.path.symlink_metadata();
                let now = now.with_context(|| format!("{}: cannot open", name()))?;
                let is_same = system::identity(&now) == found.listed;
                ensure!(is_same, "{}: was replaced during the walk", name());
            }
            if !recursive || found.path.as_os_str() == STANDARD || !found.path.is_dir() {
                return Ok(Some(found));
            }
            if found.by_walk && avoided.is_some() && fs::canonicalize(&found.path).ok() == avoided {
                continue;
            }
            // A directory is listed whole before any output appears in it.
            let root = if found.by_walk { &found.root } else { &found.path };
            let inside = list(&found.path, root, &wanted);
            pending.extend(inside.with_context(|| format!("{}: cannot list", name()))?);
        }
        Ok(None)
    };
    std::iter::from_fn(move || next().transpose())
}

/// What a walk takes for decompressing.
pub fn is_huf_file(path: &Path, kind: FileType) -> bool {
    kind.is_file() && is_huf_name(path)
}

/// In descending order of names.
fn list(
    directory: &Path,
    root: &Path,
    wanted: impl Fn(&Path, FileType) -> bool,
) -> io::Result<Vec<Found>> {
    let mut inside = Vec::new();
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let (kind, path) = (entry.file_type()?, entry.path());
        if kind.is_dir() || wanted(&path, kind) {
            let listed = identity_of(path.symlink_metadata());
            inside.push(Found { path, by_walk: true, root: root.to_owned(), listed });
        }
    }
    inside.sort_by(|a, b| b.path.cmp(&a.path));
    Ok(inside)
}
