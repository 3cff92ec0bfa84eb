//! Reads any part of the original from a compressed file.

use crate::base::Base;
use crate::buffer::Output;
use crate::error::{Names, unwrap_io};
use crate::interrupt::without_gil;
use crate::new_memory::new_bytes;
use crate::settings::{Count, Level, Settings};
use crate::source::{self, Cursor, FileObject, Source};
use crate::targets::{Request, Targets};
use pyo3::types::{PyBytes, PyString};
use pyo3::{intern, prelude::*};
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A read of this many bytes spans several blocks, which threads can share.
const LARGE_READ: usize = 2 << 20;

type Decoder = huff::read::Decoder<Cursor<Arc<dyn Source>>>;

/// Reads the original at offsets. The source is a path, a `FileObjectSource` or a buffer.
#[pyclass(frozen, module = "huff_codec._native")]
pub struct Reader {
    source: Arc<dyn Source>,
    has_threads: bool,
    options: huff::Options,
    names: Names,
    /// Each call takes one out, so that no thread waits for another. They keep their index.
    idle: Mutex<Vec<Decoder>>,
}

#[pymethods]
impl Reader {
    #[new]
    #[pyo3(signature = (source, name, threads, base, find_base = false))]
    fn new(
        source: &Bound<PyAny>,
        name: Option<PathBuf>,
        threads: Option<Count>,
        base: Option<&Bound<PyAny>>,
        find_base: bool,
    ) -> PyResult<Self> {
        let base = match (find_base, base) {
            (false, base) => base.map(Base::of).transpose()?,
            (true, None) if source.is_instance_of::<PyString>() => {
                Base::found(source.py(), &source.extract::<PathBuf>()?)?
            }
            (true, _) => {
                let rule = "find_base needs the path of a regular file, and no base";
                return Err(pyo3::exceptions::PyValueError::new_err(rule));
            }
        };
        // A file object may only work on the thread that made it.
        let has_threads = !source.hasattr(intern!(source.py(), "read_at"))?;
        let threads = if has_threads { threads } else { Some(Count(1)) };
        let Settings { options, names, .. } = Settings::new(name, Level::default(), threads, base);
        let source = match has_threads {
            true => source::open(source)?.0,
            false => Arc::new(FileObject(source.clone().unbind())),
        };
        Ok(Self { source, has_threads, options, names, idle: Mutex::default() })
    }

    /// The size of the original. It takes one look at every header.
    fn size(&self, py: Python) -> PyResult<u64> {
        self.with_decoder(py, |decoder| decoder.seek(SeekFrom::End(0)).map_err(unwrap_io))
    }

    /// `offset`, or the size of the original if that is less. No header after it is read.
    fn clamp(&self, py: Python, offset: Count) -> PyResult<u64> {
        self.with_decoder(py, |decoder| clamp(decoder, offset.0))
    }

    /// Reads some bytes into `out`, and returns their number, which is 0 only at the end.
    fn read_at(&self, offset: u64, out: &Bound<PyAny>) -> PyResult<usize> {
        let mut output = Output::of(out)?;
        let (py, out) = (out.py(), output.as_slice());
        self.with_decoder(py, |decoder| {
            if self.has_threads && out.len() >= LARGE_READ {
                let end = clamp(decoder, offset.saturating_add(out.len() as u64))?;
                let len = end.saturating_sub(offset) as usize;
                return decoder.read_at([(offset.min(end), &mut out[..len])]).map(|()| len);
            }
            decoder.seek(SeekFrom::Start(offset)).and_then(|_| decoder.read(out)).map_err(unwrap_io)
        })
    }

    /// Exactly `size` bytes.
    fn read_bytes<'py>(
        &self,
        py: Python<'py>,
        offset: u64,
        size: u64,
    ) -> PyResult<Bound<'py, PyBytes>> {
        new_bytes(py, size, |out| {
            self.with_decoder(py, |decoder| decoder.read_at([(offset, out)]))?;
            Ok(size as usize)
        })
    }

    /// Fills new arrays, each from its own strided part of the original. In ascending order, no
    /// block is decoded twice.
    fn fill(&self, py: Python, requests: Vec<Request>) -> PyResult<()> {
        let mut targets = Targets::new(requests)?;
        self.with_decoder(py, |decoder| decoder.read_at(targets.pieces()))
    }
}

impl Reader {
    fn with_decoder<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Decoder) -> Result<T, huff::Error> + Send,
    ) -> PyResult<T> {
        let idle = self.idle().pop();
        let mut decoder = idle.unwrap_or_else(|| {
            Decoder::with_options(Cursor::new(self.source.clone()), &self.options)
        });
        let result = without_gil(py, || work(&mut decoder));
        self.idle().push(decoder);
        result?.map_err(|error| self.names.blame(error))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Decoder>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn clamp(decoder: &mut Decoder, offset: u64) -> Result<u64, huff::Error> {
    match decoder.read_at([(offset, &mut [][..])]) {
        Err(huff::Error::RangePastEnd { size, .. }) => Ok(size),
        result => result.map(|()| offset),
    }
}

/// Calls `fill(out)` if `out` is safe to write to, and keeps its memory in place meanwhile.
#[pyfunction]
pub fn with_output<'py>(
    out: &Bound<'py, PyAny>,
    fill: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let _held = Output::of(out)?;
    fill.call1((out,))
}
