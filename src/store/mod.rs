//! Finds and reads the files of a base: plain or compressed, alone or in a folder.
//!
//! A compressed file may need a base of its own, and so on. Each base of such a *chain* is a *link*.
//!
//! | file | job |
//! |---|---|
//! | `disk`, `packed` | The bytes of a file, and the blocks of a compressed one. |
//! | `link`, `chain` | List the files of one link, and find the next. |
//! | `access`, `needs` | Serve one reader, and remember what it used, to tell a change from a touch. |
//! | `descent`, `ascent` | Go down the chain to learn which bytes of each link a block needs, and decode those on the way back. |
//! | `unpack`, `cache` | Drive those two, find the file at fault, and keep the results. |
//! | `flat` | Decodes whole links, one after the other, where their parts are too scattered for that. |

mod access;
mod ascent;
mod cache;
mod chain;
mod descent;
mod disk;
mod flat;
mod link;
mod needs;
mod packed;
mod unpack;

use crate::{delta::Files, error::BaseError};
use access::Access;
use disk::{Bytes, Disk};
use link::BaseLink;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

/// What the data resembles, such as the model that a fine-tune started from. Give it to
/// [`Options::base`](crate::Options::base), and only the differences are stored.
///
/// **The compressed data is then useless without this very base.** Each block has a checksum of
/// the part of the base that it needs, so another base is an error and never gives wrong bytes.
///
/// A base that huff has compressed stands for its content, so the plain and the compressed one can
/// take each other's place. Only the blocks that are needed get decoded.
///
/// Threads may share a base, and a forked process can use it whatever they were doing.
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
pub struct Base(Arc<Access>);

impl Base {
    /// The file or the folder at `path`.
    ///
    /// In a folder, a tensor of a safetensors file finds its namesake in any shard. For other data,
    /// see [`for_file`](Self::for_file). `NAME.huf` in a folder stands for `NAME`.
    ///
    /// What is compressed against a folder records that folder's name, and so it does for a file
    /// after `for_file`. If it later serves as a base itself, its own base is looked for beside it
    /// under that name, and so on.
    ///
    /// # Errors
    /// If `path` cannot be opened or listed, or is a pipe.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let disk = Disk::new();
        Ok(Self(Access::first(BaseLink::open(&disk, path.as_ref())?, disk)))
    }

    /// All of `file`, which is read piece by piece as it is needed. Its position may move.
    ///
    /// # Errors
    /// If `file` cannot be read at an offset, as with a pipe or a directory.
    pub fn from_file(file: File) -> io::Result<Self> {
        Ok(Self(Access::first(BaseLink::nameless(Bytes::of_file(file)?), Arc::default())))
    }

    /// Bytes in memory, such as a `Vec` or a mapped file.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self(Access::first(BaseLink::nameless(Bytes::in_memory(bytes)), Arc::default()))
    }

    /// The same base, for the original at `path`, which need not exist. Of a folder, this picks the
    /// file whose name is the longest end of `path`. Data that is no tensor is compressed against
    /// that file, and a tensor that several files have is taken from that file or its neighbours.
    ///
    /// It is cheap, and shares all that was read with `self`.
    #[must_use]
    pub fn for_file(&self, path: impl AsRef<Path>) -> Self {
        let Access { chain, link, .. } = &*self.0;
        Self(Arc::new(Access::new(chain.clone(), link.clone(), Some(path.as_ref()))))
    }

    /// The paths of all files of the base, and of the bases that those need in turn. These are the
    /// files that must be kept.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.chain.paths(&self.0.link)
    }

    /// Checks that the files which were needed so far are still at their paths, and unchanged.
    /// Compressing does this by itself before it writes the end mark. A base that has no path passes.
    ///
    /// If a file has kept its size and its time but was touched, as by a new link or mode, the parts
    /// that were needed are read again, and must be the same.
    ///
    /// # Errors
    /// [`BaseError::Changed`], inside a [`BaseError::File`] unless the base is that one file.
    pub fn check(&self) -> Result<(), BaseError> {
        self.0.check()
    }

    pub(crate) fn files(&self) -> Arc<dyn Files> {
        self.0.clone()
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Base").field("path", &self.0.link.path).finish_non_exhaustive()
    }
}
