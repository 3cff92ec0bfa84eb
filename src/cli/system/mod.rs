//! Everything that differs between operating systems.

#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

use std::fs::{File, Metadata};
use std::{io, path::Path};
use tempfile::TempPath;

/// A private file that is removed on drop, and on Unix also when a signal ends the process. There
/// is one at a time.
pub struct Temporary {
    // Fields drop in this order, so the file is gone before it is forgotten.
    path: TempPath,
    _watch: Watch,
}

impl Temporary {
    /// Creates a file in `directory` that only its owner can read, and only if `source` allows it.
    /// Its name is short and owes nothing to the target's, which may be as long as names get.
    pub fn create(directory: &Path, source: Option<&Metadata>) -> io::Result<(File, Self)> {
        let mut options = private_options(source);
        options.write(true).create_new(true);
        let create = |path: &Path| Watch::create(path, || options.open(path));
        let ((file, watch), path) =
            tempfile::Builder::new().prefix(".huff").make_in(directory, create)?.into_parts();
        Ok((file, Self { path, _watch: watch }))
    }

    /// Hands the file to `rename`, and watches over it until that returns.
    pub fn finish(self, rename: impl FnOnce(TempPath) -> io::Result<()>) -> io::Result<()> {
        rename(self.path)
    }
}
