//! Counting is the slowest step of compressing. Where a long segment is alike throughout, a sample
//! gives nearly the same code.

use crate::buffer::Scratch;
use crate::simd::{BYTE, Cost, Histogram, Kernel, Profile, missing};

/// The sample that shows where to cut has one byte in this many.
pub const SHARE: usize = 8;
/// Fewer bytes are all counted.
pub const SHORTEST: usize = 16 << 10;
/// The consecutive bytes that are taken together.
const PIECE: usize = 32;

/// One in `SHARE` of `bytes`, in their order.
pub fn take<'a, const SHARE: usize>(bytes: &[u8], space: &'a mut Scratch) -> &'a [u8] {
    /// The golden ratio's fraction. Its multiples never fall into step with the length of a record.
    const GOLDEN: u32 = 0x9e37_79b9;
    let rows = bytes.as_chunks::<PIECE>().0.as_chunks::<SHARE>().0;
    let sample = space.take(rows.len() * PIECE);
    for ((piece, row), index) in sample.as_chunks_mut().0.iter_mut().zip(rows).zip(0u32..) {
        let place = index.wrapping_mul(GOLDEN) >> (u32::BITS - SHARE.ilog2());
        *piece = row[place as usize];
    }
    sample
}

/// Turns the `counts` of a sample of `bytes`, which has `profile`, into counts for them all. The
/// sample must have `density` bytes for each symbol, so many symbols need a larger one, or none.
pub fn complete(
    kernel: Kernel,
    bytes: &[u8],
    (profile, density): (Profile, usize),
    counts: &mut Histogram,
    space: &mut Scratch,
) {
    let share;
    (share, *counts) = match bytes.len() / (density * profile.symbols as usize).max(1) {
        SHARE.. => (SHARE as u32, *counts),
        4.. => (4, kernel.primitives().count(take::<4>(bytes, space))),
        2.. => (2, kernel.primitives().count(take::<2>(bytes, space))),
        _ => return *counts = kernel.primitives().count(bytes),
    };
    counts.iter_mut().for_each(|count| *count *= share);
    if counts.contains(&0) {
        missing::count(kernel, bytes, counts);
    }
}

/// Whether pieces from all over `bytes` promise to save less than `least_gain` in 1,024.
#[inline(never)] // The sample stays off the stack while the plane is coded.
pub fn is_noise(kernel: Kernel, bytes: &[u8], least_gain: Cost) -> bool {
    const PIECES: usize = 64;
    const PIECE: usize = 64;
    if bytes.len() < 4 * PIECES * PIECE {
        return false;
    }
    // An odd distance keeps the pieces from all falling on the same columns of a table.
    let distance = ((bytes.len() - PIECE) / (PIECES - 1) - 1) | 1;
    let mut sample = [[0; PIECE]; PIECES];
    for (index, piece) in sample.iter_mut().enumerate() {
        piece.copy_from_slice(&bytes[index * distance..][..PIECE]);
    }
    let profile = kernel.primitives().profile(&kernel.primitives().count(sample.as_flattened()));
    let raw = Cost::from(profile.len) * BYTE;
    raw - profile.bits() - profile.bias() < raw / 1024 * least_gain
}
