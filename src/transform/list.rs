//! Lists of numbers, and the memory that they lie in.

use crate::simd::{Number, with_number};
use bytemuck::{cast_slice, cast_slice_mut};

/// Unsigned numbers of 1, 2, 4 or 8 bytes, aligned and in the processor's own byte order.
#[derive(Clone, Copy)]
pub struct List<'a> {
    bytes: &'a [u8],
    pub width: usize,
}

/// A [`List`] that is being filled.
pub struct ListMut<'a> {
    bytes: &'a mut [u8],
    pub width: usize,
}

impl<'a> List<'a> {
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

    /// `N` must have the list's width.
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

impl<'a> ListMut<'a> {
    pub fn of<N: Number>(numbers: &'a mut [N]) -> Self {
        Self { bytes: cast_slice_mut(numbers), width: N::WIDTH }
    }

    /// `N` must have the list's width.
    #[inline(always)]
    pub fn numbers<N: Number>(self) -> &'a mut [N] {
        debug_assert_eq!(N::WIDTH, self.width);
        cast_slice_mut(self.bytes)
    }

    pub fn bytes(self) -> &'a mut [u8] {
        self.bytes
    }

    pub fn reborrow(&mut self) -> ListMut<'_> {
        ListMut { bytes: self.bytes, width: self.width }
    }

    pub fn done(self) -> List<'a> {
        List { bytes: self.bytes, width: self.width }
    }
}

/// Memory that is handed out like a stack, so that step after step reuses the same cache lines.
pub struct Room<'a>(&'a mut [u8]);

impl<'a> Room<'a> {
    /// What a list is rounded up to. An odd number of cache lines would do as well.
    const LINE: usize = 64;

    /// `bytes` must be aligned for any number.
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self(bytes)
    }

    /// The room that a list of so many bytes takes. The extra line keeps lists of the same round
    /// size from competing for the same sets of the cache.
    pub const fn taken_by(bytes: usize) -> usize {
        bytes.next_multiple_of(Self::LINE) + Self::LINE
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The same room, for lists that are given up before the next is taken from this one.
    pub fn inner(&mut self) -> Room<'_> {
        Room(self.0)
    }

    /// A list with arbitrary content.
    pub fn list(&mut self, width: usize, len: usize) -> ListMut<'a> {
        let bytes =
            self.0.split_off_mut(..Self::taken_by(width * len)).expect("the room was sized");
        ListMut { bytes: &mut bytes[..width * len], width }
    }

    pub fn numbers<N: Number>(&mut self, len: usize) -> &'a mut [N] {
        self.list(N::WIDTH, len).numbers()
    }

    /// A list of the low `width` bytes of some numbers.
    pub fn narrowed(&mut self, width: usize, numbers: &[u64]) -> List<'a> {
        let mut list = self.list(width, numbers.len());
        with_number!(width, N => {
            let out = list.reborrow().numbers();
            out.iter_mut().zip(numbers).for_each(|(out, &number)| *out = N::cut(number));
        });
        list.done()
    }

    /// Lends `fill` room for `most` numbers and one more, and keeps as many as it returns.
    pub fn filled<N: Number>(
        &mut self,
        most: usize,
        fill: impl FnOnce(&mut [N]) -> usize,
    ) -> List<'a> {
        let len = fill(self.inner().numbers(most + 1));
        self.list(N::WIDTH, len).done()
    }
}
