//! Buffers, files and Python's file objects as one kind of reader.

use crate::{buffer::Buffer, error::os_error, interrupt};
use pyo3::types::{PyBytes, PyString};
use pyo3::{intern, prelude::*};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::{ops::Deref, path::PathBuf, sync::Arc};

/// Bytes that are read at an offset. No position is shared, so threads and forked processes can
/// read the same source at once.
pub trait Source: Send + Sync {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize>;
    fn size(&self) -> io::Result<u64>;
}

/// A buffer, or the file that a string names and its path.
pub fn open(object: &Bound<PyAny>) -> PyResult<(Arc<dyn Source>, Option<PathBuf>)> {
    if !object.is_instance_of::<PyString>() {
        return Ok((Arc::new(Buffer::of(object)?), None));
    }
    let path: PathBuf = object.extract()?;
    let file = object.py().detach(|| File::open(&path));
    Ok((Arc::new(file.map_err(|error| os_error(error, Some(&path)))?), Some(path)))
}

impl Source for Buffer {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        Ok(self.copy_to(offset.try_into().unwrap_or(usize::MAX), out))
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }
}

impl Source for File {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        return std::os::unix::fs::FileExt::read_at(self, out, offset);
        #[cfg(windows)]
        return std::os::windows::fs::FileExt::seek_read(self, out, offset);
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }
}

/// A `huff_codec._sources.FileObjectSource`.
pub struct FileObject(pub Py<PyAny>);

impl Source for FileObject {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        with_gil(|py| {
            let data = self.0.bind(py).call_method1(intern!(py, "read_at"), (offset, out.len()))?;
            let data = data.cast::<PyBytes>()?.as_bytes();
            let too_much = || io::Error::other("the file object read more than it was asked to");
            out.get_mut(..data.len()).ok_or_else(too_much)?.copy_from_slice(data);
            Ok(data.len())
        })
    }

    fn size(&self) -> io::Result<u64> {
        with_gil(|py| self.0.bind(py).call_method0(intern!(py, "size"))?.extract())
    }
}

/// An exception travels through the library inside an `io::Error`, and is raised again as it was.
fn with_gil<T>(call: impl FnOnce(Python) -> PyResult<T>) -> io::Result<T> {
    let result = Python::try_attach(call).ok_or_else(|| io::Error::other("Python is exiting"))?;
    result.map_err(io::Error::other)
}

/// A position in a source. Each read is a chance for Ctrl-C to end the call.
pub struct Cursor<P> {
    source: P,
    position: u64,
}

impl<P> Cursor<P> {
    pub fn new(source: P) -> Self {
        Self { source, position: 0 }
    }
}

impl<P: Deref<Target: Source>> Read for Cursor<P> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        interrupt::check()?;
        let len = self.source.read_at(self.position, out)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl<P: Deref<Target: Source>> Seek for Cursor<P> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.source.size()?.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Several buffers as one reader.
pub struct Joined<'a> {
    parts: &'a [Buffer],
    /// How much of the first part has been read.
    position: usize,
}

impl<'a> Joined<'a> {
    pub fn new(parts: &'a [Buffer]) -> Self {
        Self { parts, position: 0 }
    }
}

impl Read for Joined<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        interrupt::check()?;
        while let [part, rest @ ..] = self.parts {
            if self.position < part.len() {
                let len = part.copy_to(self.position, out);
                self.position += len;
                return Ok(len);
            }
            *self = Self::new(rest);
        }
        Ok(0)
    }
}
