//! Decides which files of the base are searched for copies. An index costs a pass over all of them.

use crate::delta::{Files, Index};
use crate::{error::BaseError, simd::Kernel};
use std::sync::Arc;

/// A shorter file needs no index, since LZ77 enters all of it in its own table.
const SHORTEST: u64 = 16 << 10;
/// All files are searched once the input has one byte without a source for so many of theirs. Tensors
/// seldom have one that their header does not show.
const PATIENCE: u64 = 1024;
const PATIENCE_WITH_TENSORS: u64 = 64;

#[derive(Default)]
pub struct Scope {
    /// Each is `Some` once it was asked for.
    namesake: Option<Option<Arc<Index>>>,
    all: Option<Option<Arc<Index>>>,
    /// The bytes of the input for which no source was found.
    strays: u64,
}

impl Scope {
    /// The index of the file that has the input's name, or of the only one.
    pub fn namesake(
        &mut self,
        kernel: Kernel,
        files: &dyn Files,
    ) -> Result<Option<Arc<Index>>, BaseError> {
        if self.namesake.is_none() {
            let kept = self.namesake.insert(None);
            if let Some(file) = files.namesake()
                && files.size(file)? >= SHORTEST
            {
                *kept = Some(Index::of(kernel, files, Some(file))?);
            }
        }
        Ok(self.namesake.clone().flatten())
    }

    /// The index of all files, if that is worth its time after so many more `strays`.
    pub fn all(
        &mut self,
        kernel: Kernel,
        files: &dyn Files,
        strays: usize,
        has_tensors: bool,
    ) -> Result<Option<Arc<Index>>, BaseError> {
        self.strays += strays as u64;
        let patience = if has_tensors { PATIENCE_WITH_TENSORS } else { PATIENCE };
        if self.all.is_none() && self.strays.saturating_mul(patience) >= files.total_size() {
            self.all = Some(None);
            self.all = Some(match files.namesake().filter(|&file| files.name(file).is_empty()) {
                Some(_) => self.namesake(kernel, files)?,
                None => Some(Index::of(kernel, files, None)?),
            });
        }
        Ok(self.all.clone().flatten())
    }
}
