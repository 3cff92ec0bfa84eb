//! Simple guesses at a byte from its neighbours. How far they miss shows where rows and slices lie.

use super::SIDE;

/// Each guess starts from the byte before, and the distances are those of a row or a slice.
#[derive(Clone, Copy, Debug)]
pub enum Guess {
    Left,
    /// Halfway to the byte at this distance, which suits noise.
    Mean(usize),
    /// With the change that took place at this distance, which suits smooth data.
    Plane(usize),
    /// The middle one of the left byte, the one at this distance and the plane, which suits drawings.
    Median(usize),
    /// The plane at the first distance, with what that missed at the second.
    Cube(usize, usize),
}

/// One signed byte or a vector of them. The arithmetic wraps.
pub trait Changes: Copy {
    fn less(self, other: Self) -> Self;
    fn half(self) -> Self;
    /// The middle one of 0 and the two.
    fn median(self, other: Self) -> Self;
}

impl Changes for i8 {
    fn less(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    fn half(self) -> Self {
        self >> 1
    }

    fn median(self, other: Self) -> Self {
        other.clamp(self.min(0), self.max(0))
    }
}

impl Guess {
    /// What it misses by. `at` gives the byte that lies so many places back.
    #[inline(always)]
    pub fn miss<C: Changes>(self, at: impl Fn(usize) -> C) -> C {
        let (left, change) = (at(1), at(0).less(at(1)));
        change.less(match self {
            Self::Left => return change,
            Self::Mean(row) => at(row).less(left).half(),
            Self::Plane(row) => at(row).less(at(row + 1)),
            Self::Median(row) => at(row).less(left).median(at(row).less(at(row + 1))),
            Self::Cube(row, slice) => {
                let behind = at(slice + row).less(at(slice + row + 1));
                at(row).less(at(row + 1)).less(behind.less(at(slice).less(at(slice + 1))))
            }
        })
    }
}

/// [`Transforms::misses`](super::Transforms::misses), one byte at a time.
pub fn misses(guess: Guess, bytes: &[u8], starts: &[usize], sums: &mut [u16]) {
    let miss = |index: usize| guess.miss(|back| bytes[index - back].cast_signed()).unsigned_abs();
    for (sum, &start) in sums.iter_mut().zip(starts) {
        *sum = (start..start + SIDE).map(|index| u16::from(miss(index))).sum();
    }
}
