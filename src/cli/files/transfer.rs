//! The reader and the writer of one transfer from an input to an output.
//!
//! They share a flag, by which a failed write ends a read that another thread is waiting in. Without
//! it, a full disk would go unreported for as long as the producer at a pipe's other end is idle.

use super::{input::Input, output::Output, sparse::SparseWriter};
use crate::cli::system::{self, Blocking};
use crate::{cli::terminal::progress::Watched, cli::terminal::report::Reporter};
use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How often a waiting read looks at the flag.
const PATIENCE: Duration = Duration::from_millis(200);

/// With `sparse`, long runs of zeros become holes if the output is a file that huff has made.
pub fn connect<'a>(
    input: &'a Input,
    output: &'a Output,
    sparse: bool,
    reporter: Reporter,
) -> (TransferReader<'a>, TransferWriter<'a>) {
    let write_failed = Arc::new(AtomicBool::new(false));
    let inner: Box<dyn Write + Send> = match sparse && output.is_file() {
        true => Box::new(SparseWriter::new(&output.file)),
        false => Box::new(Blocking(&output.file)),
    };
    let writer = TransferWriter { inner, write_failed: write_failed.clone() };
    let (watched, peeked, deadline) = (input.watched(reporter), VecDeque::new(), None);
    (TransferReader { watched, input, peeked, write_failed, deadline, has_ended: false }, writer)
}

pub struct TransferReader<'a> {
    pub watched: Watched<&'a Input>,
    input: &'a Input,
    /// What [`Self::peek`] could not give back to a pipe.
    peeked: VecDeque<u8>,
    write_failed: Arc<AtomicBool>,
    /// For `--flush`: from then on, a read gives 0 as if the input had ended.
    pub deadline: Option<Instant>,
    /// Whether a read has met the input's real end. A terminal would wait for more after that.
    pub has_ended: bool,
}

impl TransferReader<'_> {
    /// The next `len` bytes, or all that there are. They will be read again.
    pub fn peek(&mut self, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(len as u64).read_to_end(&mut bytes)?;
        if self.seek_relative(-(bytes.len() as i64)).is_err() {
            self.peeked = bytes.clone().into();
        }
        Ok(bytes)
    }

    /// How many bytes are left. It fails if the input cannot seek.
    pub fn size(&mut self) -> io::Result<u64> {
        let (here, end) = (self.stream_position()?, self.seek(SeekFrom::End(0))?);
        self.seek(SeekFrom::Start(here)).map(|_| end.saturating_sub(here))
    }
}

impl Read for TransferReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !self.peeked.is_empty() {
            return self.peeked.read(out);
        }
        while !self.write_failed.load(Relaxed) {
            let left = self.deadline.map(|deadline| deadline.duration_since(Instant::now()));
            if left.is_some_and(|left| left.is_zero() || self.has_ended) {
                return Ok(0);
            }
            let patience = left.map_or(PATIENCE, |left| left.min(PATIENCE));
            if self.input.metadata.is_file() || !system::stays_silent(&self.input.file, patience) {
                let len = self.watched.read(out)?;
                self.has_ended |= len == 0 && !out.is_empty();
                return Ok(len);
            }
        }
        // The write's own error comes earlier in the data, and is the one reported.
        Err(io::ErrorKind::BrokenPipe.into())
    }
}

impl Seek for TransferReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.watched.seek(to)
    }
}

pub struct TransferWriter<'a> {
    inner: Box<dyn Write + Send + 'a>,
    write_failed: Arc<AtomicBool>,
}

impl TransferWriter<'_> {
    fn noted(&self, result: io::Result<()>) -> io::Result<()> {
        result.inspect_err(|_| self.write_failed.store(true, Relaxed))
    }
}

impl Write for TransferWriter<'_> {
    /// Takes all bytes or fails, so that no error here is one to retry.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write_all(bytes);
        self.noted(written).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.inner.flush();
        self.noted(flushed)
    }
}
