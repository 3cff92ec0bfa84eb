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

use crate::delta::Files;
use crate::error::{BaseError, Error};
use access::Access;
use chain::Chain;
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
/// A base is indexed once, for all calls that share it or a clone of it. Threads may share a base, and
/// a forked process can use it whatever they were doing.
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
    /// What is compressed against it records its name. If that later serves as a base itself, its own
    /// base is looked for beside it under that name, and so on.
    ///
    /// # Errors
    /// If `path` cannot be opened or listed, or is a pipe.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let disk = Disk::new();
        Ok(Self(Access::first(BaseLink::open(&disk, path.as_ref())?, disk)))
    }

    /// The base that the compressed file at `path` has recorded, or `None` if it needs none.
    ///
    /// The base is looked for as a link of a chain is: beside the file, and beside its folder. `root`
    /// names an outer folder of `path`, and then the place beside each folder up to that one counts too.
    /// If it is empty, those folders count that a relative `path` names.
    ///
    /// **The file chooses what is read,** so use this only on files that you trust.
    ///
    /// # Errors
    /// [`Error::Read`], [`BaseError::NotFound`], or [`BaseError::Missing`] if the file has no name for its base.
    pub fn find(path: impl AsRef<Path>, root: impl AsRef<Path>) -> Result<Option<Self>, Error> {
        let chain = Chain::new(Disk::new());
        let Some((paths, is_folder)) = chain.locate(path.as_ref(), root.as_ref())? else {
            return Ok(None);
        };
        let unreadable =
            || BaseError::Read(io::ErrorKind::PermissionDenied.into()).in_file(Some(&paths[0]));
        let link = chain.open(&paths, is_folder).ok_or_else(unreadable)?;
        Ok(Some(Self(Arc::new(Access::new(Arc::new(chain), link, None)))))
    }

    /// The path of the base that [`find`](Self::find) would open. Nothing of that base is read.
    ///
    /// # Errors
    /// Those of `find`.
    pub fn locate(
        path: impl AsRef<Path>,
        root: impl AsRef<Path>,
    ) -> Result<Option<PathBuf>, Error> {
        let found = Chain::new(Disk::new()).locate(path.as_ref(), root.as_ref())?;
        Ok(found.and_then(|(paths, _)| paths.into_iter().next()))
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
    /// file whose name is the longest end of `path`. Data that is no tensor is looked for in that
    /// file first, and a tensor that several files have is taken from that file or its neighbours.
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

    /// Checks that a compressed base can find its own base, and that one the next. Of a folder, it follows
    /// the largest file. This decodes nothing, and is worth a call before any input is taken.
    ///
    /// # Errors
    /// What reading the base would give for the missing link.
    pub fn check_chain(&self) -> Result<(), BaseError> {
        self.0.chain.check(&self.0.link)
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
