//! Carries compressed bytes from the library's threads to a Python function.

use crate::{interrupt, new_memory::copy_to_bytes};
use pyo3::prelude::*;
use std::io::{self, Write};
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Any thread may write to it, but only the one that made the call passes the bytes on. A file
/// object may work on no other, and only there can Ctrl-C end a write that waits.
#[derive(Clone)]
pub struct Outbox(Arc<Shared>);

struct Shared {
    pieces: Mutex<Vec<Vec<u8>>>,
    send: Py<PyAny>,
}

impl Outbox {
    pub fn new(send: Py<PyAny>) -> Self {
        Self(Arc::new(Shared { pieces: Mutex::default(), send }))
    }

    /// Makes the calling thread empty the outbox before each of its blocks. The other threads can
    /// only get a few blocks ahead of it, so little gathers here.
    pub fn emptied_by(&self, options: huff::Options) -> huff::Options {
        let outbox = self.clone();
        options.stop_when(move || outbox.send_meanwhile().is_err())
    }

    /// [`Self::send`] for work that runs without the GIL. It fails if the work should stop.
    pub fn send_meanwhile(&self) -> io::Result<()> {
        if !self.pieces().is_empty() {
            interrupt::attempt(|py| self.send(py));
        }
        interrupt::check()
    }

    pub fn send(&self, py: Python) -> PyResult<()> {
        let pieces = mem::take(&mut *self.pieces());
        for piece in pieces {
            self.0.send.call1(py, (copy_to_bytes(py, &piece)?,))?;
        }
        Ok(())
    }

    fn pieces(&self) -> MutexGuard<'_, Vec<Vec<u8>>> {
        self.0.pieces.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = bytes.to_vec();
        self.pieces().push(piece);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
