//! Counting is the slowest step of compressing. Where a long segment is alike throughout, a sample
//! gives nearly the same code.

use crate::buffer::Scratch;
use crate::kernel::{Counts, Primitives, Profile};

/// A sample has one byte in this many.
pub const SHARE: usize = 8;
/// The consecutive bytes that are taken together, from a row of [`SHARE`] such pieces.
const PIECE: usize = 32;

/// The sample of `bytes`, in their order.
pub fn take<'a>(bytes: &[u8], room: &'a mut Scratch) -> &'a [u8] {
    /// The golden ratio's fraction. Its multiples never fall into step with the length of a record.
    const GOLDEN: u32 = 0x9e37_79b9;
    let rows = bytes.as_chunks::<{ SHARE * PIECE }>().0;
    let sample = room.take(rows.len() * PIECE);
    for ((piece, row), index) in sample.as_chunks_mut().0.iter_mut().zip(rows).zip(0u32..) {
        let place = index.wrapping_mul(GOLDEN) >> (u32::BITS - SHARE.ilog2());
        *piece = row.as_chunks::<PIECE>().0[place as usize];
    }
    sample
}

/// Whether `sampled` bytes are enough to make a code for the symbols of `profile`. Such a code
/// wastes about 0.72 bits for each symbol in as many bytes as the sample has, here 0.06 points.
pub fn suffices(sampled: usize, profile: Profile) -> bool {
    sampled >= 128 * profile.symbols as usize
}

/// Turns the `counts` of a sample into an estimate for `bytes`, in which just those occur that do.
pub fn extend(kernel: &dyn Primitives, bytes: &[u8], counts: &mut Counts) {
    counts.iter_mut().for_each(|count| *count *= SHARE as u32);
    if counts.contains(&0) {
        kernel.count_missing(bytes, counts);
    }
}
