//! `--rm`: removes an input once its output is known to hold the same data.

use super::{base::Coder, input::Input};
use crate::cli::system;
use crate::cli::terminal::{report::Reporter, text};
use anyhow::{Context, Result, ensure};
use huff::Options;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::thread;

/// An input that is to be removed.
pub struct Removal {
    path: PathBuf,
    /// As it was before the first read.
    pub metadata: Metadata,
    /// Whether the input is the compressed one of the two files.
    is_packed: bool,
    /// For comparing the two.
    coder: Coder,
}

impl Removal {
    /// `None` unless the input is a regular file, and named as one: `/dev/stdin` is a descriptor.
    pub fn of(input: &Input, is_packed: bool, coder: Coder) -> Option<Self> {
        let path = input.path.clone().filter(|_| input.metadata.is_file())?;
        let is_descriptor = system::open_descriptor(&path).is_some();
        (!is_descriptor).then(|| Self { path, metadata: input.metadata.clone(), is_packed, coder })
    }

    /// Removes the input if it is still the file that was opened, and `output` holds the same data.
    /// Returns the input, open, which keeps its room on the disk until it gets to [`close_all`].
    pub fn carry_out(&self, output: &Path, reporter: Reporter) -> Result<Option<File>> {
        let (path, name) = (&self.path, text::name(&self.path));
        let Coder { options, base } = &self.coder;
        let look = || fs::metadata(path).with_context(|| format!("{name}: cannot remove"));
        let attempt = || -> Result<_> {
            let before = look()?;
            let comparison = match self.is_packed {
                true => compare(path, output, options),
                false => compare(output, path, options),
            };
            let now = look()?;
            Ok((system::was_touched(&before, &now), comparison, now))
        };
        // A new link or mode may hide a write, so only a comparison with no touch in it counts.
        let (is_in_doubt, comparison, now) = match attempt()? {
            (true, Ok(()), _) => attempt()?,
            outcome => outcome,
        };
        let differs = comparison.is_err() && system::was_touched(&self.metadata, &now);
        ensure!(
            system::looks_the_same(&self.metadata, &now) && !is_in_doubt && !differs,
            "{name}: changed while it was read, so it is not removed"
        );
        // The comparison reads the base that was opened, which may have lost its name since.
        ensure!(
            self.is_packed || base.as_ref().is_none_or(|base| base.check().is_ok()),
            "{name}: not removed, as the base changed meanwhile"
        );
        comparison.with_context(|| {
            format!("{name}: not removed, as comparing it with its output failed")
        })?;
        let others = system::link_count(&now).saturating_sub(1);
        let has_others = others > 0 && !path.is_symlink();
        // Windows keeps the name of a file for as long as that is open.
        let held = if cfg!(unix) { File::open(path).ok() } else { None };
        fs::remove_file(path).with_context(|| format!("{name}: cannot remove"))?;
        if has_others {
            let links = text::counted(others, "other hard link");
            reporter.warn(&name, &format!("it is removed, but its data stays under {links}"));
        }
        Ok(held)
    }
}

/// Closes removed files. Freeing a file's room can wait milliseconds for the disk, however small
/// the file is, and several threads wait together.
pub fn close_all(mut files: Vec<File>) {
    const THREADS: usize = 8;
    let share = files.len().div_ceil(THREADS).max(THREADS);
    thread::scope(|scope| {
        while files.len() > share {
            let part = files.split_off(files.len() - share);
            // If the system refuses a thread, its part is closed here.
            let _ = thread::Builder::new().spawn_scoped(scope, || drop(part));
        }
        drop(files);
    });
}

/// Checks that the file `packed` decompresses to the file `plain`. The checksums cover only the
/// compressed bytes, and would miss a fault in memory or in huff itself.
fn compare(packed: &Path, plain: &Path, options: &Options) -> Result<()> {
    let mut comparer = Comparer { expected: File::open(plain)?, buffer: Vec::new() };
    let is_same = match options.decompress_stream(File::open(packed)?, &mut comparer) {
        Ok(_) => comparer.expected.read(&mut [0])? == 0,
        Err(huff::Error::Write(_)) => false,
        Err(error) => return Err(error.into()),
    };
    ensure!(is_same, "they differ");
    Ok(())
}

/// Takes only the bytes that `expected` has next.
struct Comparer {
    expected: File,
    buffer: Vec<u8>,
}

impl Write for Comparer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Some processors read a file slowly into memory that starts just past a page's start.
        const CACHE_LINE: usize = 64;
        self.buffer.resize(bytes.len() + CACHE_LINE, 0);
        let start = self.buffer.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        let room = &mut self.buffer[start..][..bytes.len()];
        self.expected.read_exact(room)?;
        if room == bytes { Ok(bytes.len()) } else { Err(io::ErrorKind::InvalidData.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_very_original_passes() {
        let directory = tempfile::tempdir().unwrap();
        let [packed, plain] = ["packed", "plain"].map(|name| directory.path().join(name));
        huff::compress_stream(&b"abc"[..], File::create(&packed).unwrap()).unwrap();
        let outcome = |content: &str| {
            fs::write(&plain, content).unwrap();
            compare(&packed, &plain, &Options::new()).map_err(|error| error.to_string())
        };
        assert_eq!(outcome("abc"), Ok(()));
        for other in ["", "ab", "abd", "abcd"] {
            assert_eq!(outcome(other), Err("they differ".into()));
        }
    }
}
