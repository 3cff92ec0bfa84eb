//! Columns of numbers, and the memory that they lie in.

use crate::simd::{Number, with_number};
use bytemuck::{cast_slice, cast_slice_mut};

/// Unsigned numbers of 1, 2, 4 or 8 bytes, aligned and in the processor's own byte order.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    bytes: &'a [u8],
    pub width: usize,
}

/// A [`Column`] that is being filled.
pub struct ColumnMut<'a> {
    bytes: &'a mut [u8],
    pub width: usize,
}

impl<'a> Column<'a> {
    pub fn of<N: Number>(numbers: &'a [N]) -> Self {
        Self { bytes: cast_slice(numbers), width: N::WIDTH }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.bytes.len() >> self.width.trailing_zeros()
    }

    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// `N` must have the column's width.
    #[inline(always)]
    pub fn numbers<N: Number>(self) -> &'a [N] {
        debug_assert_eq!(N::WIDTH, self.width);
        cast_slice(self.bytes)
    }

    /// The numbers from `start` on.
    #[inline(always)]
    pub fn run<const LEN: usize>(self, start: usize) -> [u64; LEN] {
        let mut run = [0; LEN];
        with_number!(self.width, N => {
            let numbers = &self.numbers::<N>()[start..][..LEN];
            run.iter_mut().zip(numbers).for_each(|(out, number)| *out = number.wide());
        });
        run
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> u64 {
        with_number!(self.width, N => self.numbers::<N>()[index].wide())
    }
}

impl<'a> ColumnMut<'a> {
    pub fn of<N: Number>(numbers: &'a mut [N]) -> Self {
        Self { bytes: cast_slice_mut(numbers), width: N::WIDTH }
    }

    /// `N` must have the column's width.
    #[inline(always)]
    pub fn numbers<N: Number>(self) -> &'a mut [N] {
        debug_assert_eq!(N::WIDTH, self.width);
        cast_slice_mut(self.bytes)
    }

    pub fn bytes(self) -> &'a mut [u8] {
        self.bytes
    }

    pub fn reborrow(&mut self) -> ColumnMut<'_> {
        ColumnMut { bytes: self.bytes, width: self.width }
    }

    pub fn done(self) -> Column<'a> {
        Column { bytes: self.bytes, width: self.width }
    }
}

/// Memory that is handed out like a stack, so that step after step reuses the same cache lines.
pub struct Arena<'a>(&'a mut [u8]);

impl<'a> Arena<'a> {
    /// What a column is rounded up to. An odd number of cache lines would do as well.
    const LINE: usize = 64;

    /// `bytes` must be aligned for any number.
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self(bytes)
    }

    /// The space that a column of so many bytes takes. The extra line keeps columns of the same round
    /// size from competing for the same sets of the cache.
    pub const fn taken_by(bytes: usize) -> usize {
        bytes.next_multiple_of(Self::LINE) + Self::LINE
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The same space, for columns that are given up before the next is taken from this one.
    pub fn inner(&mut self) -> Arena<'_> {
        Arena(self.0)
    }

    /// A column with arbitrary content.
    pub fn column(&mut self, width: usize, len: usize) -> ColumnMut<'a> {
        let bytes =
            self.0.split_off_mut(..Self::taken_by(width * len)).expect("the space was sized");
        ColumnMut { bytes: &mut bytes[..width * len], width }
    }

    pub fn numbers<N: Number>(&mut self, len: usize) -> &'a mut [N] {
        self.column(N::WIDTH, len).numbers()
    }

    /// A column of the low `width` bytes of some numbers.
    #[inline(always)]
    pub fn narrowed(&mut self, width: usize, numbers: &[u64]) -> Column<'a> {
        let mut column = self.column(width, numbers.len());
        with_number!(width, N => {
            let out = column.reborrow().numbers();
            out.iter_mut().zip(numbers).for_each(|(out, &number)| *out = N::cut(number));
        });
        column.done()
    }

    /// Lends `fill` space for `most` numbers and one more, and keeps as many as it returns.
    pub fn filled<N: Number>(
        &mut self,
        most: usize,
        fill: impl FnOnce(&mut [N]) -> usize,
    ) -> Column<'a> {
        let len = fill(self.inner().numbers(most + 1));
        self.column(N::WIDTH, len).done()
    }
}
