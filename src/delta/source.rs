//! What the coder asks of a base: files that any thread can read at any offset.

use super::{align::Catalogue, head::Extent};
use crate::{error::BaseError, lock::ProcessLock, simd::Kernel};
use std::cell::Cell;
use std::sync::Arc;

/// The files of a base, by their numbers. A base that is no folder has one name, the empty one.
/// One name can have several files, such as a plain and a compressed one.
pub trait Files: Send + Sync {
    /// The base's own name, or an empty one.
    fn label(&self) -> &str;

    /// The first file of each name.
    fn list(&self) -> Vec<usize>;

    fn name(&self, file: usize) -> &str;

    /// The files that may be the one that a block calls `name`, in a base that it calls `label`.
    fn find(&self, label: &str, name: &str) -> Vec<usize>;

    /// The file that has the input's name, or the only one.
    fn namesake(&self) -> Option<usize>;

    /// How likely the input's tensors are to come from `file`, if several files have their names.
    fn nearness(&self, file: usize) -> usize;

    fn size(&self, file: usize) -> Result<u64, BaseError>;

    /// Fills `out` with the bytes from `offset` on, which must lie within the size.
    fn read(
        &self,
        file: usize,
        offset: u64,
        out: &mut [u8],
        budget: &Budget,
    ) -> Result<(), BaseError>;

    /// Notes that a block needs these extents of `file`, so that a change to it matters.
    fn rely_on(&self, file: usize, extents: &[Extent], checksum: u32);

    /// Adds the path of `file` to `error`. `None` stands for the base as a whole.
    fn blame(&self, file: Option<usize>, error: BaseError) -> BaseError;

    /// Where the base keeps the list of its tensors, once that is made.
    fn catalogue(&self) -> &ProcessLock<Option<Arc<Catalogue>>>;
}

/// The work that may still go into fetching one block's bytes from a base.
///
/// A block of a compressed base may need thousands of blocks of the next base, and so may each of
/// those. Without a limit, a small forged chain would take for ever.
pub struct Budget {
    pub kernel: Kernel,
    left: Cell<u64>,
}

impl Budget {
    /// Where each link is shifted against the next, the first block of the longest chain needs
    /// 5,000 MiB decoded. This allows for wider numbers and for tensors that have moved.
    const BYTES: u64 = 32 << 30;
    /// About as many bytes are decoded in the time that the shortest read or block takes.
    const LEAST_STEP: usize = 16 << 10;

    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, left: Cell::new(Self::BYTES) }
    }

    /// Accounts for reading or decoding `len` bytes.
    pub fn spend(&self, len: usize) -> Result<(), BaseError> {
        let left = self.left.get().checked_sub(len.max(Self::LEAST_STEP) as u64);
        self.left.set(left.unwrap_or(0));
        left.map(drop).ok_or(BaseError::Scattered)
    }
}
