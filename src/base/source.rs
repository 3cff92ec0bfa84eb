//! The base itself: bytes that any thread can read at any offset.

use crate::error::BaseError;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::{fmt, sync::Arc};

/// A second file that the data resembles, such as the model that a fine-tune started from. Give it
/// to [`Options::base`](crate::Options::base), and only the differences are stored.
///
/// **The compressed data is then useless without this very base.** Each block has a checksum of
/// the part of the base that it needs, so another base is an error and never gives wrong bytes.
///
/// ```
/// use huff::{Base, BaseError, Error, Options};
///
/// let old: Vec<u8> = (0..100_000u32).flat_map(|n| n.wrapping_pow(7).to_le_bytes()).collect();
/// let mut new = old.clone();
/// new[1234] += 1;
///
/// let options = Options::new().base(Base::from_bytes(old));
/// let (mut packed, mut back) = (Vec::new(), Vec::new());
/// options.compress(&new, &mut packed);
/// options.decompress(&packed, &mut back)?;
/// assert!(packed.len() < 1000 && back == new);
///
/// let error = huff::decompress(&packed, &mut back).unwrap_err();
/// assert!(matches!(error, Error::Base(BaseError::Missing { size: 400_000, .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Base {
    source: Arc<Source>,
    size: u64,
}

enum Source {
    File(File),
    Memory(Box<dyn AsRef<[u8]> + Send + Sync>),
}

impl Base {
    /// All of `file`, which is read piece by piece as it is needed. Its position may move.
    ///
    /// # Errors
    /// If `file` cannot be read at an offset, as with a pipe or a directory.
    pub fn from_file(mut file: File) -> io::Result<Self> {
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        // The metadata of a block device does not have its size.
        let size = file.seek(SeekFrom::End(0)).map_err(|error| match error.kind() {
            kind @ io::ErrorKind::NotSeekable => {
                io::Error::new(kind, "a base must be a file that can be read at any offset")
            }
            _ => error,
        })?;
        Ok(Self { source: Arc::new(Source::File(file)), size })
    }

    /// Bytes in memory, such as a `Vec` or a mapped file.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let size = bytes.as_ref().len() as u64;
        Self { source: Arc::new(Source::Memory(Box::new(bytes))), size }
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    /// Fills `out` with the bytes from `offset` on, which must lie within the size.
    pub(super) fn read(&self, mut offset: u64, mut out: &mut [u8]) -> Result<(), BaseError> {
        while !out.is_empty() {
            match self.source.read_at(offset, out) {
                Ok(0) => {
                    let cause = "it became shorter while it was in use";
                    let error = io::Error::new(io::ErrorKind::UnexpectedEof, cause);
                    return Err(BaseError::Read(error));
                }
                Ok(len) => (offset, out) = (offset + len as u64, &mut out[len..]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(BaseError::Read(error)),
            }
        }
        Ok(())
    }
}

impl Source {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Memory(bytes) => {
                let rest = (**bytes).as_ref().get(offset as usize..);
                io::Read::read(&mut rest.unwrap_or_default(), out)
            }
            #[cfg(unix)]
            Self::File(file) => std::os::unix::fs::FileExt::read_at(file, out, offset),
            #[cfg(windows)]
            Self::File(file) => std::os::windows::fs::FileExt::seek_read(file, out, offset),
            #[cfg(not(any(unix, windows)))]
            Self::File(_) => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Base").field("size", &self.size).finish_non_exhaustive()
    }
}
