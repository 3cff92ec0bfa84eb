//! The argument `base`, which is a buffer, or the path of a file or a folder.

use crate::error::{Names, os_error};
use crate::{buffer::Buffer, interrupt::without_gil};
use pyo3::exceptions::PyMemoryError;
use pyo3::{intern, prelude::*, types::PyString};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub struct Base {
    pub content: huff::Base,
    pub path: Option<PathBuf>,
    /// Where it lies, if it is in the caller's memory.
    pub addresses: Range<usize>,
}

impl Base {
    pub fn of(object: &Bound<PyAny>) -> PyResult<Self> {
        let py = object.py();
        if object.is_instance_of::<PyString>() || object.hasattr(intern!(py, "__fspath__"))? {
            let path: PathBuf = py.import("os")?.call_method1("fsdecode", (object,))?.extract()?;
            let content = without_gil(py, || huff::Base::open(&path))?;
            let content = content.map_err(|error| os_error(error, Some(&path)))?;
            return Ok(Self { content, path: Some(path), addresses: 0..0 });
        }
        let buffer = Buffer::of(object)?;
        let (addresses, content) = match buffer.as_contiguous() {
            Some(_) => (buffer.addresses(), huff::Base::from_bytes(Contiguous(buffer))),
            None => (0..0, huff::Base::from_bytes(gather(py, &buffer)?)),
        };
        Ok(Self { content, path: None, addresses })
    }

    /// The base that the compressed file at `path` has recorded, if it needs one.
    pub fn found(py: Python, path: &Path) -> PyResult<Option<Self>> {
        let both = || Ok(huff::Base::find(path, "")?.zip(huff::Base::locate(path, "")?));
        let names = Names { file: Some(path.to_owned()), ..Names::default() };
        let found = without_gil(py, both)?.map_err(|error| names.blame(error))?;
        Ok(found.map(|(content, path)| Self { content, path: Some(path), addresses: 0..0 }))
    }

    /// For compressing. A missing link of its chain is reported before any output is opened.
    pub fn whole(object: &Bound<PyAny>) -> PyResult<Self> {
        let base = Self::of(object)?;
        let names = Names { file: None, base: base.path.clone(), has_base: true };
        base.content.check_chain().map_err(|error| names.blame(error.into()))?;
        Ok(base)
    }
}

/// The files of a base, and of the bases that those need in turn.
#[pyfunction]
pub fn base_paths(base: &Bound<PyAny>) -> PyResult<Vec<PathBuf>> {
    let content = Base::of(base)?.content;
    without_gil(base.py(), || content.paths())
}

fn gather(py: Python, strided: &Buffer) -> PyResult<Vec<u8>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(strided.len())
        .map_err(|_| PyMemoryError::new_err("a copy of the strided base does not fit in memory"))?;
    py.detach(|| {
        copy.resize(strided.len(), 0);
        strided.copy_to(0, &mut copy);
    });
    Ok(copy)
}

/// The library only copies from a base, so it may be memory that changes.
struct Contiguous(Buffer);

impl AsRef<[u8]> for Contiguous {
    fn as_ref(&self) -> &[u8] {
        self.0.as_contiguous().unwrap_or_default()
    }
}
