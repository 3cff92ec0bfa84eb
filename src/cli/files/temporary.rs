//! The file that an output is until it is complete.
//!
//! Its path stays as relative as the target's. An absolute one, which the `tempfile` crate would
//! make, fails under a directory that the user may not search or that is nested too deeply.

use crate::cli::system::{Watch, private_options, rename_if_free};
use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".huff";

/// Whether `path` has the name of a temporary file, which a run that was killed may have left.
pub fn is_temporary(path: &Path) -> bool {
    let digits = path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX));
    digits.is_some_and(|it| {
        it.len() == 6 && it.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
    })
}

/// A private file that is removed on drop, and on Unix also when a signal ends the process.
pub struct Temporary {
    /// `None` once it has been renamed.
    path: Option<PathBuf>,
    _watch: Watch,
}

impl Temporary {
    /// Creates a file in `directory` that only its owner can read, and only if `source` allows it.
    /// Its name is short and owes nothing to the target's, which may be as long as names get.
    pub fn create(directory: &Path, source: Option<&Metadata>) -> io::Result<(File, Self)> {
        const ATTEMPTS: u32 = 100;
        let (mut options, random) = (private_options(source), RandomState::new());
        options.write(true).create_new(true);
        for attempt in 0..ATTEMPTS {
            let path = directory.join(format!("{PREFIX}{:06x}", random.hash_one(attempt) >> 40));
            match Watch::create(&path, || options.open(&path)) {
                Ok((file, watch)) => return Ok((file, Self { path: Some(path), _watch: watch })),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("no temporary name is free"))
    }

    /// Unless it `replaces`, this spares even a file that has appeared since the start.
    pub fn rename(mut self, target: &Path, replaces: bool) -> io::Result<()> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        if replaces || rename_if_free(path, target).is_err() {
            // Not every system can refuse to replace, and then looking first is all there is.
            if !replaces && target.symlink_metadata().is_ok() {
                return Err(io::Error::new(ErrorKind::AlreadyExists, "it has appeared meanwhile"));
            }
            fs::rename(path, target)?;
        }
        self.path = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // This is the way out of another failure, which is the one to report.
        _ = self.path.as_ref().map(fs::remove_file);
    }
}
