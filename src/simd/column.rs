//! Arithmetic on numbers that lie in planes.
//!
//! Each plane is worked on as a row of bytes, with a carry from one plane to the next. So one loop
//! serves every width, and the byte order is no more than the order of the planes.

use super::GROUP;

/// The vectors that are summed side by side, since each waits on a long chain of its own.
pub(super) const ABREAST: usize = 4;

/// Unsigned numbers of 1 to 8 bytes, as a plane for each byte, the lowest first. Arithmetic wraps.
pub struct Column<'a> {
    /// Each plane has a margin behind it, with arbitrary content.
    pub(super) bytes: &'a mut [u8],
    len: usize,
    width: usize,
}

impl<'a> Column<'a> {
    /// From the start of one plane to that of the next. The margin lets a kernel finish its last
    /// vector, and keeps the planes from competing for the same sets of the cache.
    pub fn stride(len: usize) -> usize {
        len.next_multiple_of(ABREAST * GROUP) + GROUP
    }

    /// Takes room for `len` numbers of `width` bytes off the front of `room`.
    pub fn take(room: &mut &'a mut [u8], width: usize, len: usize) -> Self {
        let bytes = room.split_off_mut(..width * Self::stride(len)).expect("the room was sized");
        Self { bytes, len, width }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The `width` lowest planes.
    pub fn narrowed(&mut self, width: usize) -> Column<'_> {
        Column::take(&mut &mut *self.bytes, width, self.len)
    }

    pub fn plane(&self, k: usize) -> &[u8] {
        &self.bytes[k * Self::stride(self.len)..][..self.len]
    }

    pub fn planes(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        (0..self.width).map(|k| self.plane(k))
    }

    pub fn planes_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut [u8]> {
        let len = self.len;
        self.bytes.chunks_exact_mut(Self::stride(len)).map(move |plane| &mut plane[..len])
    }

    #[inline]
    pub fn get(&self, index: usize) -> u64 {
        self.planes().rfold(0, |number, plane| number << 8 | u64::from(plane[index]))
    }

    /// Keeps as many low bytes of `number` as there are planes.
    #[inline]
    pub fn set(&mut self, index: usize, number: u64) {
        let stride = Self::stride(self.len);
        for k in 0..self.width {
            self.bytes[k * stride + index] = (number >> (8 * k)) as u8;
        }
    }
}

/// A reversible change to a column.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    /// Rotates left by a bit. That moves a float's sign to the bottom, out of its exponent's way.
    Rotate,
    /// Makes 0, 1, 2, 3 of 0, -1, 1, -2.
    Zigzag,
    /// Subtracts the number this many places back, where there is one.
    Difference(usize),
    /// Subtracts the numbers of a column of the same shape.
    Subtract(&'a Column<'a>),
}
