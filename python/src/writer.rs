//! Compresses into a file: a piece at a time, or all at once.

use crate::buffer::Buffer;
use crate::error::{Names, unwrap_io};
use crate::settings::{Count, Level, Settings};
use crate::source::{Cursor, FileObject, Joined};
use crate::{hints::Hints, interrupt::without_gil, outbox::Outbox};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::{mem, path::PathBuf};

/// Writes are gathered up to this size, so that small ones need not release the GIL.
const GATHERED: usize = 128 << 10;
/// A write of this many bytes repays starting threads and giving each its memory.
const LARGE_WRITE: usize = 4 << 20;

type Encoder = huff::write::Encoder<Outbox>;

enum State {
    /// The mutex only makes this `Sync`, as PyO3 asks.
    Open(Box<Mutex<Encoder>>),
    /// The frame has its end mark, and another write starts a new one.
    Finished,
    /// Some input is missing, so the frame never gets the end mark that would make it look complete.
    Failed,
}

/// Compresses what is written, and passes the result to `send` as it becomes ready.
#[pyclass(module = "huff_codec._native")]
pub struct Writer {
    state: State,
    gathered: Box<[u8]>,
    gathered_len: usize,
    outbox: Outbox,
    options: huff::Options,
    names: Names,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(
        send: Py<PyAny>,
        name: Option<PathBuf>,
        level: Level,
        threads: Option<Count>,
        base: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let Settings { options, names, .. } =
            Settings::for_compressing(name, level, threads, base)?;
        let outbox = Outbox::new(send);
        let options = outbox.emptied_by(options);
        let (state, gathered) = (State::Finished, vec![0; GATHERED].into());
        let mut writer = Self { state, gathered, gathered_len: 0, outbox, options, names };
        writer.open()?;
        Ok(writer)
    }

    fn write(&mut self, data: &Bound<PyAny>) -> PyResult<usize> {
        let input = Buffer::of(data)?;
        self.open()?;
        if input.len() < GATHERED - self.gathered_len {
            self.gathered_len += input.copy_to(0, &mut self.gathered[self.gathered_len..]);
            return Ok(input.len());
        }
        self.run(data.py(), |mut encoder, scratch| {
            if input.len() >= LARGE_WRITE {
                return encoder.write_from(Cursor::new(&input));
            }
            for position in (0..input.len()).step_by(GATHERED) {
                let len = input.copy_to(position, scratch);
                encoder.write_all(&scratch[..len])?;
                encoder.get_ref().send_meanwhile()?;
            }
            Ok(encoder)
        })?;
        Ok(input.len())
    }

    fn flush(&mut self, py: Python) -> PyResult<()> {
        self.run(py, |mut encoder, _| encoder.flush().map(|()| encoder))
    }

    /// Returns whether it has written an end mark.
    fn finish(&mut self, py: Python) -> PyResult<bool> {
        self.run(py, |mut encoder, _| encoder.try_finish().map(|()| encoder))?;
        let was_open = matches!(self.state, State::Open(_));
        if was_open {
            self.state = State::Finished;
        }
        Ok(was_open)
    }
}

impl Writer {
    fn open(&mut self) -> PyResult<()> {
        match self.state {
            State::Open(_) => {}
            State::Finished => {
                let _claim = crate::interrupt::claim_memory()?;
                let encoder = Encoder::with_options(self.outbox.clone(), &self.options);
                self.state = State::Open(Box::new(Mutex::new(encoder)));
            }
            State::Failed => {
                return Err(PyOSError::new_err(
                    "an earlier write failed, so the output is incomplete",
                ));
            }
        }
        Ok(())
    }

    /// Encodes what has been gathered, and then lends its memory to `work`. Without an open frame it
    /// does nothing, so that closing a file after a failure raises no second exception.
    fn run(
        &mut self,
        py: Python,
        work: impl FnOnce(Encoder, &mut [u8]) -> io::Result<Encoder> + Send,
    ) -> PyResult<()> {
        let mut encoder = match mem::replace(&mut self.state, State::Failed) {
            State::Open(encoder) => encoder.into_inner().unwrap_or_else(PoisonError::into_inner),
            other => {
                self.state = other;
                return Ok(());
            }
        };
        let (gathered, len) = (&mut self.gathered, mem::take(&mut self.gathered_len));
        let result = without_gil(py, || {
            encoder.write_all(&gathered[..len])?;
            work(encoder, gathered)
        })?;
        let encoder = result.map_err(|error| self.names.blame(unwrap_io(error)))?;
        self.outbox.send(py)?;
        self.state = State::Open(Box::new(Mutex::new(encoder)));
        Ok(())
    }
}

/// Compresses `parts`, one after the other, as one input, and passes the result to `send` in pieces.
#[pyfunction]
pub fn send_parts(
    parts: Vec<Bound<PyAny>>,
    hints: Option<Hints>,
    send: Bound<PyAny>,
    name: PathBuf,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<()> {
    let py = send.py();
    let parts = parts.iter().map(Buffer::of).collect::<PyResult<Vec<_>>>()?;
    let (settings, outbox) = (
        Settings::for_compressing(Some(name), level, threads, base)?.hinted(hints),
        Outbox::new(send.unbind()),
    );
    let options = outbox.emptied_by(settings.options.clone());
    let sizes = without_gil(py, || options.compress_stream(Joined::new(&parts), outbox.clone()))?;
    let sizes = sizes.map_err(|error| settings.names.blame(error))?;
    outbox.send(py)?;
    settings.warn_of_useless_base(py, sizes)
}

/// What must be written to a `FileObjectSource` before a frame can be appended. It is `None` if the
/// file has other data before or after its frames.
#[pyfunction]
pub fn missing_end(py: Python, source: Py<PyAny>) -> PyResult<Option<Vec<u8>>> {
    use huff::Cause::{NotHuff, OtherFormat, TrailingBytes};
    let source = FileObject(source);
    match without_gil(py, || huff::missing_end(Cursor::new(&source)))? {
        Err(huff::Error::Invalid { cause: NotHuff | OtherFormat(_) | TrailingBytes, .. }) => {
            Ok(None)
        }
        result => result.map(Some).map_err(|error| Names::default().blame(error)),
    }
}
