//! `--output-dir`: a tree of outputs in the shape of the tree of inputs.

use super::names::directory_of;
use super::site::AN_OUTPUT;
use crate::cli::{system, terminal::text};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeSet, HashSet};
use std::path::{Component, Path, PathBuf};

pub struct Mirror<'a> {
    root: &'a Path,
    /// The outputs' paths so far. Those of `x` and `../x` are the same.
    claimed: HashSet<PathBuf>,
}

impl<'a> Mirror<'a> {
    /// Makes `root`. Each directory in which one is made is added to `parents`, here and below.
    pub fn create(root: &'a Path, parents: &mut BTreeSet<PathBuf>) -> Result<Self> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<_> = root.ancestors().take_while(is_missing).collect();
        missing.into_iter().rev().try_for_each(|path| make(path, None, parents))?;
        Ok(Self { root, claimed: HashSet::new() })
    }

    /// The path in the mirror for an output that would otherwise be at `beside`.
    fn path_for(&self, beside: &Path) -> PathBuf {
        self.root.join(relative_part(beside).1)
    }

    /// Reserves the path for `beside`, makes the directories that lead to it, and returns it.
    pub fn claim(&mut self, beside: &Path, parents: &mut BTreeSet<PathBuf>) -> Result<PathBuf> {
        let target = self.path_for(beside);
        ensure!(self.claimed.insert(target.clone()), "{}: {AN_OUTPUT}", text::name(&target));
        let (mut model, relative) = relative_part(beside);
        let mut path = self.root.to_owned();
        for name in relative.parent().into_iter().flatten() {
            model.push(name);
            path.push(name);
            make(&path, Some(&model), parents)?;
        }
        Ok(target)
    }

    /// Frees the path again, for an input that is to be tried a second time.
    pub fn release(&mut self, beside: &Path) {
        self.claimed.remove(&self.path_for(beside));
    }
}

/// Divides `path` after its root or its last `..`, so that the second part leads only downwards.
fn relative_part(path: &Path) -> (PathBuf, PathBuf) {
    let parts: Vec<_> = path.components().collect();
    let names = parts.iter().rev().take_while(|part| matches!(part, Component::Normal(_))).count();
    let (start, rest) = parts.split_at(parts.len() - names);
    (start.iter().collect(), rest.iter().collect())
}

fn make(path: &Path, model: Option<&Path>, parents: &mut BTreeSet<PathBuf>) -> Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let model = model.and_then(|model| model.metadata().ok());
    // Another run of huff may be making the same directory.
    system::create_directory(path, model.as_ref())
        .or_else(|error| if path.is_dir() { Ok(()) } else { Err(error) })
        .with_context(|| format!("{}: cannot make the directory", text::name(path)))?;
    parents.insert(directory_of(path).to_owned());
    Ok(())
}
