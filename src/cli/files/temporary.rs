//! The file that an output is until it is complete.
//!
//! Its path stays as relative as the target's. An absolute one, which the `tempfile` crate would
//! make, fails under a directory that the user may not search or that is nested too deeply.

use super::names::directory_of;
use crate::cli::system::{Watch, private_options, rename_if_free};
use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".huff";

/// Whether `path` has the name of a temporary file, which a run that was killed may have left. The
/// Python package's have a dash and more digits.
pub fn is_temporary(path: &Path) -> bool {
    let rest = path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX)).unwrap_or("");
    let (digits, len) = rest.strip_prefix('-').map_or((rest, 6), |digits| (digits, 16));
    digits.len() == len && digits.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
}

/// A private file that is removed on drop, and on Unix also when a signal ends the process.
pub struct Temporary {
    pub path: PathBuf,
    /// The name that it is to get.
    pub target: PathBuf,
    /// Whether an old file of that name has to make way.
    pub replaces: bool,
    is_renamed: bool,
    _watch: Watch,
}

impl Temporary {
    /// Creates a file beside `target` that only its owner can read, and only if `source` allows it.
    /// Its name is short and owes nothing to the target's, which may be as long as names get.
    pub fn create(
        target: PathBuf,
        replaces: bool,
        source: Option<&Metadata>,
    ) -> io::Result<(File, Self)> {
        const ATTEMPTS: u32 = 100;
        let (mut options, random) = (private_options(source), RandomState::new());
        options.write(true).create_new(true);
        for attempt in 0..ATTEMPTS {
            let name = format!("{PREFIX}{:06x}", random.hash_one(attempt) >> 40);
            let path = directory_of(&target).join(name);
            match Watch::create(&path, || options.open(&path)) {
                Ok((file, _watch)) => {
                    return Ok((file, Self { path, target, replaces, is_renamed: false, _watch }));
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("no temporary name is free"))
    }

    /// Unless it `replaces`, this spares even a file that has appeared since the start.
    pub fn rename(mut self) -> io::Result<()> {
        let (path, target) = (&self.path, &self.target);
        if self.replaces || rename_if_free(path, target).is_err() {
            // Not every system can refuse to replace, and then looking first is all there is.
            if !self.replaces && target.symlink_metadata().is_ok() {
                return Err(io::Error::new(ErrorKind::AlreadyExists, "it has appeared meanwhile"));
            }
            fs::rename(path, target)?;
        }
        self.is_renamed = true;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // This is the way out of another failure, which is the one to report.
        _ = (!self.is_renamed).then(|| fs::remove_file(&self.path));
    }
}
