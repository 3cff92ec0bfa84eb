//! `--rm`: removes an input once its output is known to hold the same data.

use super::input::Input;
use crate::cli::system;
use anyhow::{Context, Result, ensure};
use huff::Options;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

/// The input's path, if it names a regular file and not a descriptor, as `/dev/stdin` does.
pub fn path_of(input: &Input) -> Option<&Path> {
    let path = input.path.as_deref().filter(|_| input.metadata.is_file())?;
    system::open_descriptor(path).is_none().then_some(path)
}

/// Checks that the file `packed` decompresses to the file `plain`. The checksums cover only the
/// compressed bytes, and would miss a fault in memory or in huff itself.
pub fn compare(packed: &Path, plain: &Path, options: &Options) -> Result<()> {
    let mut comparer = Comparer { expected: File::open(plain)?, buffer: Vec::new() };
    let is_same = match options.decompress_stream(File::open(packed)?, &mut comparer) {
        Ok(_) => comparer.expected.read(&mut [0])? == 0,
        Err(huff::Error::Write(_)) => false,
        Err(error) => return Err(error.into()),
    };
    ensure!(is_same, "they differ");
    Ok(())
}

/// Removes the file at `path` if it is still the one that was opened, and the comparison held.
pub fn remove(input: &Input, path: &Path, comparison: Result<()>) -> Result<()> {
    let name = &input.name;
    let now = fs::metadata(path).with_context(|| format!("{name}: cannot remove"))?;
    ensure!(
        system::is_unchanged(&input.metadata, &now),
        "{name}: changed while it was read, so it is not removed"
    );
    comparison
        .with_context(|| format!("{name}: not removed, as comparing it with its output failed"))?;
    fs::remove_file(path).with_context(|| format!("{name}: cannot remove"))
}

/// Takes only the bytes that `expected` has next.
struct Comparer {
    expected: File,
    buffer: Vec<u8>,
}

impl Write for Comparer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.resize(bytes.len(), 0);
        self.expected.read_exact(&mut self.buffer)?;
        if self.buffer == bytes { Ok(bytes.len()) } else { Err(io::ErrorKind::InvalidData.into()) }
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
