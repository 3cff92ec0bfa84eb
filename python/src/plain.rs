//! Reads a file that is not compressed, with the calls of the reader for those that are.

use crate::error::{HuffError, os_error};
use crate::source::{self, Cursor, Source};
use crate::targets::{Request, Targets};
use crate::{interrupt::without_gil, new_memory::new_bytes};
use pyo3::{prelude::*, types::PyBytes};
use std::io::{self, BufReader, ErrorKind, Read};
use std::{path::PathBuf, sync::Arc};

/// Each read of this many bytes is a chance for Ctrl-C.
const LONGEST_READ: usize = 16 << 20;

/// The source is a path or a buffer.
#[pyclass(frozen, module = "huff_codec._native")]
pub struct PlainReader {
    source: Arc<dyn Source>,
    path: Option<PathBuf>,
}

#[pymethods]
impl PlainReader {
    #[new]
    fn new(source: &Bound<PyAny>) -> PyResult<Self> {
        source::open(source).map(|(source, path)| Self { source, path })
    }

    fn size(&self) -> PyResult<u64> {
        self.source.size().map_err(|error| self.blame(error))
    }

    fn read_bytes<'py>(
        &self,
        py: Python<'py>,
        offset: u64,
        size: u64,
    ) -> PyResult<Bound<'py, PyBytes>> {
        new_bytes(py, size, |out| self.read(py, [(offset, out)]).map(|()| size as usize))
    }

    fn fill(&self, py: Python, requests: Vec<Request>) -> PyResult<()> {
        self.read(py, Targets::new(requests)?.pieces())
    }
}

impl PlainReader {
    fn read<'a>(
        &self,
        py: Python,
        pieces: impl IntoIterator<Item = (u64, &'a mut [u8])> + Send,
    ) -> PyResult<()> {
        // The buffer serves short pieces that lie close together, and long ones go past it.
        let (mut reader, mut position) = (BufReader::new(Cursor::new(&*self.source)), 0_u64);
        let read = |(offset, out): (u64, &mut [u8])| {
            reader.seek_relative(offset.wrapping_sub(position) as i64)?;
            position = offset + out.len() as u64;
            out.chunks_mut(LONGEST_READ).try_for_each(|part| reader.read_exact(part))
        };
        without_gil(py, || pieces.into_iter().try_for_each(read))?.map_err(|it| self.blame(it))
    }

    fn blame(&self, error: io::Error) -> PyErr {
        match &self.path {
            Some(path) if error.kind() == ErrorKind::UnexpectedEof => HuffError::new_err(format!(
                "{}: it became shorter while it was read",
                path.display()
            )),
            path => os_error(error, path.as_deref()),
        }
    }
}
