//! Lets a failed write end a read that another thread is waiting in. Without this, a full disk
//! would go unreported for as long as the producer at the other end of a pipe is idle.

use super::input::Input;
use crate::cli::system;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fs::File, time::Duration};

const PATIENCE: Duration = Duration::from_millis(200);

/// Reads `input` through `inner`.
pub struct Reader<'a, R> {
    pub inner: R,
    pub input: &'a Input,
    pub write_failed: &'a AtomicBool,
}

pub struct Writer<'a> {
    pub file: &'a File,
    pub write_failed: &'a AtomicBool,
}

impl<R: Read> Read for Reader<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !self.write_failed.load(Relaxed) {
            if self.input.metadata.is_file() || !system::stays_silent(&self.input.file, PATIENCE) {
                return self.inner.read(out);
            }
        }
        // The write's own error comes earlier in the data, and is the one reported.
        Err(io::ErrorKind::BrokenPipe.into())
    }
}

impl<R: Seek> Seek for Reader<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl Write for Writer<'_> {
    /// Takes all bytes or fails, so that no error here is one to retry.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write_all(bytes);
        self.write_failed.fetch_or(written.is_err(), Relaxed);
        written.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
