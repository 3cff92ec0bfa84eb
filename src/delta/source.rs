//! What the coder asks of a base: files that any thread can read at any offset.

use super::{align::Catalogue, head::Extent, index::Indexes};
use crate::{error::BaseError, lock::ProcessLock, simd::Kernel};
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

    /// Where the input would stand in the list of files.
    fn own_place(&self) -> usize;

    /// How likely the input's tensors are to come from `file`, if several files have their names.
    fn nearness(&self, file: usize) -> usize;

    fn size(&self, file: usize) -> Result<u64, BaseError>;

    /// That of all files together, as far as it can be told.
    fn total_size(&self) -> u64;

    /// Fills `out` with the bytes from `offset` on, which must lie within the size. After an error,
    /// those that do not stem from the damage are still right.
    fn read(
        &self,
        kernel: Kernel,
        file: usize,
        offset: u64,
        out: &mut [u8],
    ) -> Result<(), BaseError>;

    /// Notes that a block needs these extents of `file`, so that a change to it matters.
    fn rely_on(&self, file: usize, extents: &[Extent], checksum: u32);

    /// Adds the path of `file` to `error`. `None` stands for the base as a whole.
    fn blame(&self, file: Option<usize>, error: BaseError) -> BaseError;

    /// A number that is the same again for a file that has not changed, unless that cannot be read.
    fn identity(&self, file: usize) -> Option<u64>;

    fn prepared(&self) -> &Prepared;
}

/// What is learnt of a base once, for all inputs.
#[derive(Default)]
pub struct Prepared {
    pub(super) catalogue: ProcessLock<Option<Arc<Catalogue>>>,
    pub(super) indexes: ProcessLock<Indexes>,
}
