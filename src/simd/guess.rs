//! Simple guesses at a byte from its neighbours. How far they miss shows where rows and slices lie.

use super::{Kernel, SIDE, vectorized};
use fearless_simd::{i8x32, prelude::*, u8x32};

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

/// Sums how far `guess` misses each of the [`SIDE`] bytes from each of the `starts` on.
pub fn misses(kernel: Kernel, guess: Guess, bytes: &[u8], starts: &[usize], sums: &mut [u16]) {
    vectorized!(kernel, |cpu| for (sum, &start) in sums.iter_mut().zip(starts) {
        *sum = miss(cpu, guess, bytes, start).abs().to_bytes().pairwise_widening_add().reduce_sum();
    });
}

/// The arithmetic wraps.
#[inline(always)]
fn miss<S: Simd>(cpu: S, guess: Guess, bytes: &[u8], start: usize) -> i8x32<S> {
    /// The bytes that lie so many places back.
    macro_rules! at {
        ($back:expr) => {
            i8x32::from_bytes(u8x32::from_slice(cpu, &bytes[start - ($back)..][..SIDE]))
        };
    }
    let (left, change) = (at!(1), at!(0) - at!(1));
    match guess {
        Guess::Left => change,
        Guess::Mean(row) => change - ((at!(row) - left) >> 1),
        Guess::Plane(row) => change - (at!(row) - at!(row + 1)),
        Guess::Median(row) => {
            let (rise, slope) = (at!(row) - left, at!(row) - at!(row + 1));
            change - slope.max(rise.min(0)).min(rise.max(0))
        }
        Guess::Cube(row, slice) => {
            let missed = at!(slice) - at!(slice + 1) - (at!(slice + row) - at!(slice + row + 1));
            change - (at!(row) - at!(row + 1)) - missed
        }
    }
}
