//! Compresses into a file: a piece at a time, or all at once on several threads.

use crate::buffer::Buffer;
use crate::error::{Names, os_error, unwrap_io};
use crate::interrupt::{self, without_gil};
use crate::settings::{Count, Level, Settings};
use crate::source::{Cursor, with_gil};
use pyo3::exceptions::PyOSError;
use pyo3::{prelude::*, types::PyBytes};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// Writes are gathered up to this size, so that small ones need not release the GIL.
const GATHERED: usize = 128 << 10;

type Encoder = huff::write::Encoder<Vec<u8>>;

/// Builds one frame. Each call passes the compressed bytes that are ready to its `send`.
#[pyclass(module = "huff_codec._native")]
pub struct Writer {
    /// `None` once a call has failed. Some input is then missing, so the frame never gets the end
    /// mark that would make it look complete. The mutex only makes this `Sync`, as PyO3 asks.
    encoder: Option<Mutex<Encoder>>,
    gathered: Box<[u8]>,
    gathered_len: usize,
    names: Names,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(level: Level, threads: Option<Count>, base: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let Settings { options, names, .. } = Settings::new(level, threads, base)?;
        let encoder = Some(Mutex::new(Encoder::with_options(Vec::new(), &options)));
        Ok(Self { encoder, gathered: vec![0; GATHERED].into(), gathered_len: 0, names })
    }

    fn write(&mut self, data: &Bound<PyAny>, send: Py<PyAny>) -> PyResult<usize> {
        let input = Buffer::of(data)?;
        if self.encoder.is_some() && input.len() < GATHERED - self.gathered_len {
            self.gathered_len += input.copy_to(0, &mut self.gathered[self.gathered_len..]);
            return Ok(input.len());
        }
        self.run(data.py(), &send, |encoder, scratch| {
            for position in (0..input.len()).step_by(GATHERED) {
                interrupt::check()?;
                let len = input.copy_to(position, scratch);
                encoder.write_all(&scratch[..len])?;
                send_ready(encoder, &send)?;
            }
            Ok(())
        })?;
        Ok(input.len())
    }

    fn flush(&mut self, py: Python, send: Py<PyAny>) -> PyResult<()> {
        self.run_unless_failed(py, &send, Encoder::flush)
    }

    fn finish(&mut self, py: Python, send: Py<PyAny>) -> PyResult<()> {
        self.run_unless_failed(py, &send, Encoder::try_finish)
    }
}

impl Writer {
    /// Closing a file after a failure should not raise a second exception over the first.
    fn run_unless_failed(
        &mut self,
        py: Python,
        send: &Py<PyAny>,
        work: fn(&mut Encoder) -> io::Result<()>,
    ) -> PyResult<()> {
        match self.encoder {
            Some(_) => self.run(py, send, |encoder, _| work(encoder)),
            None => Ok(()),
        }
    }

    /// Encodes what has been gathered, and then lends its memory to `work`.
    fn run(
        &mut self,
        py: Python,
        send: &Py<PyAny>,
        work: impl FnOnce(&mut Encoder, &mut [u8]) -> io::Result<()> + Send,
    ) -> PyResult<()> {
        let failed = || PyOSError::new_err("an earlier write failed, so the file is incomplete");
        let encoder = self.encoder.take().ok_or_else(failed)?;
        let mut encoder = encoder.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (gathered, len) = (&mut self.gathered, std::mem::take(&mut self.gathered_len));
        let result = without_gil(py, || {
            encoder.write_all(&gathered[..len])?;
            work(&mut encoder, gathered)?;
            send_ready(&mut encoder, send)
        })?;
        result.map_err(|error| self.names.blame(unwrap_io(error)))?;
        self.encoder = Some(Mutex::new(encoder));
        Ok(())
    }
}

fn send_ready(encoder: &mut Encoder, send: &Py<PyAny>) -> io::Result<()> {
    let ready = encoder.get_mut();
    if !ready.is_empty() {
        with_gil(|py| send.call1(py, (PyBytes::new(py, ready),)).map(drop))?;
        ready.clear();
    }
    Ok(())
}

/// Compresses `parts`, one after the other, as one input into the file at `path`.
#[pyfunction]
pub fn compress_to_file(
    py: Python,
    parts: Vec<Bound<PyAny>>,
    path: PathBuf,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<()> {
    let parts = parts.iter().map(Buffer::of).collect::<PyResult<Vec<_>>>()?;
    let mut settings = Settings::new(level, threads, base)?;
    let file = py.detach(|| File::create(&path)).map_err(|error| os_error(error, Some(&path)))?;
    settings.names.file = Some(path);
    let input = Joined(parts.iter().rev().map(Cursor::new).collect());
    let sizes = without_gil(py, || settings.options.compress_stream(input, file))?;
    settings.warn_of_useless_base(py, sizes.map_err(|error| settings.names.blame(error))?)
}

/// Several readers as one. The last is read first.
struct Joined<R>(Vec<R>);

impl<R: Read> Read for Joined<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(part) = self.0.last_mut() {
            match part.read(out)? {
                0 if !out.is_empty() => self.0.pop(),
                len => return Ok(len),
            };
        }
        Ok(0)
    }
}
