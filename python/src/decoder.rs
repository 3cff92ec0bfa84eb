//! Decodes one frame that arrives in pieces, for `huff_codec.Decompressor`.

use crate::{buffer::Buffer, error::Names, interrupt::without_gil};
use crate::{new_memory::copy_to_bytes, settings::Settings};
use huff::feed::{Decompressor, Output};
use pyo3::{exceptions::PyMemoryError, prelude::*, types::PyBytes};
use std::sync::{Mutex, PoisonError};

#[pyclass(module = "huff_codec._native")]
pub struct Decoder {
    /// The mutex only makes this `Sync`, as PyO3 asks.
    frame: Box<Mutex<Decompressor>>,
    /// What has been added, of which the decompressor has had the first `fed` bytes.
    input: Vec<u8>,
    fed: usize,
    names: Names,
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(base: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let Settings { options, names, .. } = Settings::for_decompressing(None, base)?;
        let _claim = crate::interrupt::claim_memory()?;
        let frame = Box::new(Mutex::new(Decompressor::new(&options.single_frame(true))));
        Ok(Self { frame, input: Vec::new(), fed: 0, names })
    }

    /// Keeps a copy of `data`.
    fn add(&mut self, data: &Bound<PyAny>) -> PyResult<()> {
        let data = Buffer::of(data)?;
        // Moving the rest only once it is the smaller half keeps the time linear.
        if self.fed > self.input.len() / 2 {
            self.input.drain(..std::mem::take(&mut self.fed));
        }
        let start = self.input.len();
        self.input.try_reserve(data.len()).map_err(|it| PyMemoryError::new_err(it.to_string()))?;
        self.input.resize(start + data.len(), 0);
        data.copy_to(0, &mut self.input[start..]);
        Ok(())
    }

    /// Works until there is some of the original to take, and returns false if the input ends first.
    fn has_output(&mut self, py: Python) -> PyResult<bool> {
        let Self { frame, input, fed, names } = self;
        let frame = frame.get_mut().unwrap_or_else(PoisonError::into_inner);
        if frame.waiting().is_empty() {
            let work = || {
                while let len @ 1.. = frame.feed(&input[*fed..])? {
                    *fed += len;
                }
                if frame.waiting().is_empty() { frame.may_finish().map(drop) } else { Ok(()) }
            };
            without_gil(py, work)?.map_err(|error| names.blame(error))?;
        }
        Ok(!frame.waiting().is_empty())
    }

    /// Up to `most` bytes of those that `has_output` has found.
    fn take<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Bound<'py, PyBytes>> {
        let frame = self.frame.get_mut().unwrap_or_else(PoisonError::into_inner);
        let len = frame.waiting().len().min(most);
        copy_to_bytes(py, &frame.waiting()[..len]).inspect(|_| frame.consume(len))
    }

    /// What was added after the frame, or `None` until that has ended.
    fn unused<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let frame = self.frame.get_mut().unwrap_or_else(PoisonError::into_inner);
        frame.is_done().then(|| copy_to_bytes(py, &self.input[self.fed..])).transpose()
    }
}
