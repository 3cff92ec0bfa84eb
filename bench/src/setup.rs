//! What every section works with.

use crate::inputs::corpus::Corpus;
use crate::memory::Release;
use crate::process::Runner;
use crate::{arguments::Arguments, builds::Builds};
use anyhow::{Context, Result};
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

pub struct Setup {
    pub arguments: Arguments,
    pub corpus: Corpus,
    pub runner: Runner,
    pub release: Release,
    scratch: TempDir,
}

impl Setup {
    pub fn new(arguments: Arguments) -> Result<Self> {
        let shared_memory = Some(PathBuf::from("/dev/shm")).filter(|dir| dir.is_dir());
        let dir = arguments.dir.clone().or(shared_memory).unwrap_or_else(std::env::temp_dir);
        let scratch = tempfile::tempdir_in(dir)?;
        let root = arguments.corpus.clone().unwrap_or_default();
        let corpus = Corpus::new(root, arguments.arrays_table.clone());
        let builds = Builds::new()?;
        let release = Release::load(&builds.release_library)?;
        let runner = Runner::new(builds, scratch.path().to_owned(), arguments.rounds);
        Ok(Self { arguments, corpus, runner, release, scratch })
    }

    /// An empty folder, which lasts until it is dropped.
    pub fn folder(&self) -> Result<TempDir> {
        Ok(tempfile::tempdir_in(self.scratch.path())?)
    }

    /// Saves a derived input as a file, which lasts until the benchmark ends.
    pub fn save(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.scratch.path().join(name);
        fs::write(&path, bytes).with_context(|| path.display().to_string())?;
        Ok(path)
    }
}
