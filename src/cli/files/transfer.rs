//! The reader and the writer of one transfer from an input to an output.
//!
//! They share a flag, by which a failed write ends a read that another thread is waiting in. Without
//! it, a full disk would go unreported for as long as the producer at a pipe's other end is idle.

use super::{input::Input, output::Output, sparse::Sparse};
use crate::cli::system::{self, Blocking};
use crate::cli::terminal::{progress::Bar, progress::Watched, report::Reporter};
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
) -> (Reader<'a>, Writer<'a>) {
    let write_failed = Arc::new(AtomicBool::new(false));
    let inner: Box<dyn Write + Send> = match sparse && output.is_file() {
        true => Box::new(Sparse::new(&output.file)),
        false => Box::new(Blocking(&output.file)),
    };
    let writer = Writer { inner, write_failed: write_failed.clone() };
    (Reader { inner: input.watched(reporter), input, write_failed, deadline: None }, writer)
}

pub struct Reader<'a> {
    inner: Watched<&'a Input>,
    input: &'a Input,
    write_failed: Arc<AtomicBool>,
    /// From then on, a read fails with `TimedOut`.
    deadline: Option<Instant>,
}

impl Reader<'_> {
    pub fn bar(&self) -> Bar {
        self.inner.bar()
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !self.write_failed.load(Relaxed) {
            let left = self.deadline.map(|deadline| deadline.duration_since(Instant::now()));
            if left == Some(Duration::ZERO) {
                return Err(io::ErrorKind::TimedOut.into());
            }
            let patience = left.map_or(PATIENCE, |left| left.min(PATIENCE));
            if self.input.metadata.is_file() || !system::stays_silent(&self.input.file, patience) {
                return self.inner.read(out);
            }
        }
        // The write's own error comes earlier in the data, and is the one reported.
        Err(io::ErrorKind::BrokenPipe.into())
    }
}

impl Seek for Reader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// For `--flush`: cuts the input into portions, each of which ends a set time after its first byte
/// has arrived. A read gives 0 at the end of a portion.
pub struct Portions<'a, 'b> {
    reader: &'b mut Reader<'a>,
    period: Duration,
    /// The byte that began the portion, until it is read.
    first: Option<u8>,
    has_ended: bool,
}

impl<'a, 'b> Portions<'a, 'b> {
    pub fn new(reader: &'b mut Reader<'a>, period: Duration) -> Self {
        Self { reader, period, first: None, has_ended: false }
    }

    /// Waits for the next portion to begin. Returns false at the end of the input.
    pub fn begin(&mut self) -> io::Result<bool> {
        self.reader.deadline = None;
        let mut first = Vec::new();
        self.by_ref().take(1).read_to_end(&mut first)?;
        self.first = first.pop();
        self.reader.deadline = Instant::now().checked_add(self.period);
        Ok(self.first.is_some())
    }
}

impl Read for Portions<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.has_ended || out.is_empty() {
            return Ok(0);
        }
        if let Some(first) = self.first.take() {
            out[0] = first;
            return Ok(1);
        }
        let is_due = |reader: &Reader| reader.deadline.is_some_and(|due| due <= Instant::now());
        match self.reader.read(out) {
            Err(error) if error.kind() == io::ErrorKind::TimedOut && is_due(self.reader) => Ok(0),
            result => result.inspect(|&len| self.has_ended = len == 0),
        }
    }
}

pub struct Writer<'a> {
    inner: Box<dyn Write + Send + 'a>,
    write_failed: Arc<AtomicBool>,
}

impl Writer<'_> {
    fn noted(&self, result: io::Result<()>) -> io::Result<()> {
        result.inspect_err(|_| self.write_failed.store(true, Relaxed))
    }
}

impl Write for Writer<'_> {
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
