//! A place in the base, from which bytes are read as they are, or as floats of another type.

use super::source::Files;
use crate::error::BaseError;
use crate::simd::{Cast, Kernel};

/// The bytes that are read and then cast together, which stay in the processor's cache meanwhile.
const PIECE: usize = 96 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: usize,
    pub offset: u64,
    pub cast: Option<Cast>,
    /// How many bytes of the first float are left out, after the cast.
    pub skip: usize,
}

impl Place {
    pub fn plain(file: usize, offset: u64) -> Self {
        Self { file, offset, cast: None, skip: 0 }
    }

    /// The bytes of one number in the file, and those that it yields.
    pub fn widths(self) -> (usize, usize) {
        self.cast.map_or((1, 1), |cast| (cast.from.width(), cast.to.width()))
    }

    /// The place of what follows the first `len` bytes that this one yields.
    pub fn after(self, len: u64) -> Self {
        let ((from, to), len) = (self.widths(), len + self.skip as u64);
        let offset = self.offset + len / to as u64 * from as u64;
        Self { offset, skip: (len % to as u64) as usize, ..self }
    }

    /// Where the bytes of the file end that `len` bytes are made from.
    pub fn end(self, len: usize) -> u64 {
        let (from, to) = self.widths();
        self.offset + ((self.skip + len).div_ceil(to) * from) as u64
    }

    /// Fills `out`, as [`Files::read`] does. All that it is made from must lie within the file.
    pub fn read(self, kernel: Kernel, files: &dyn Files, out: &mut [u8]) -> Result<(), BaseError> {
        let mut first_error = None;
        self.fill(kernel, out, |offset, out| {
            let error = files.read(kernel, self.file, offset, out).err();
            first_error = first_error.take().or(error);
        });
        first_error.map_or(Ok(()), Err)
    }

    /// The same from a function that reads the file at an offset.
    pub fn fill(
        mut self,
        kernel: Kernel,
        mut out: &mut [u8],
        mut read: impl FnMut(u64, &mut [u8]),
    ) {
        let Some(cast) = self.cast else {
            return read(self.offset, out);
        };
        let (from, to) = self.widths();
        let mut scratch = vec![0; ((self.end(out.len()) - self.offset) as usize).min(PIECE)];
        while !out.is_empty() {
            let whole = if self.skip == 0 { (out.len() / to).min(PIECE / from) } else { 0 };
            let floats = &mut scratch[..whole.max(1) * from];
            read(self.offset, floats);
            let len = if whole > 0 { whole * to } else { out.len().min(to - self.skip) };
            let piece;
            (piece, out) = out.split_at_mut(len);
            if whole > 0 {
                cast.apply(kernel, floats, piece);
            } else {
                let mut float = [0; 4];
                cast.apply(kernel, floats, &mut float[..to]);
                piece.copy_from_slice(&float[self.skip..][..len]);
            }
            self = self.after(len as u64);
        }
    }
}
