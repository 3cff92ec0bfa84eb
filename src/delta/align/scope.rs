//! Decides which files of the base are searched for copies. An index costs a pass over all of them.

use crate::delta::{Files, Index};
use crate::simd::Kernel;
use std::sync::{Arc, OnceLock};

/// A shorter file needs no index, since LZ77 enters all of it in its own table.
const SHORTEST: u64 = 16 << 10;
/// All files are searched once the input has one byte without a source for so many of theirs. Tensors
/// seldom have one that their header does not show.
const PATIENCE: u64 = 1024;
const PATIENCE_WITH_TENSORS: u64 = 64;

#[derive(Default)]
pub struct Scope {
    namesake: OnceLock<Option<Arc<Index>>>,
    all: OnceLock<Arc<Index>>,
    /// The bytes of the input for which no source was found.
    strays: u64,
}

impl Scope {
    /// The index of the file that has the input's name, or of the only one.
    pub fn namesake(&self, kernel: Kernel, files: &dyn Files) -> Option<Arc<Index>> {
        let file =
            || files.namesake().filter(|&file| files.size(file).is_ok_and(|it| it >= SHORTEST));
        self.namesake.get_or_init(|| Some(Index::of(kernel, files, Some(file()?)))).clone()
    }

    /// The index of all files, if that is worth its time after so many more `strays`.
    pub fn all(
        &mut self,
        kernel: Kernel,
        files: &dyn Files,
        strays: usize,
        has_tensors: bool,
    ) -> Option<Arc<Index>> {
        self.strays += strays as u64;
        let patience = if has_tensors { PATIENCE_WITH_TENSORS } else { PATIENCE };
        if self.strays.saturating_mul(patience) < files.total_size() {
            None
        } else if files.namesake().is_some_and(|file| files.name(file).is_empty()) {
            self.namesake(kernel, files)
        } else {
            Some(self.all.get_or_init(|| Index::of(kernel, files, None)).clone())
        }
    }
}
