//! The entries of the parsers' hash tables.
//!
//! An entry has a position in its low bits, and further bits of the hash, the *tag*, in the rest.
//! Most false candidates fail by their tag, which saves a cache miss in the window.

use super::WINDOW;

/// 2^64 over the golden ratio.
pub const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
const POSITION_BITS: u32 = WINDOW.ilog2();
const TAG_BITS: u32 = u32::BITS - POSITION_BITS;

#[derive(Clone, Copy)]
pub struct Hash {
    pub index: usize,
    tag: u32,
}

impl Hash {
    /// Fibonacci hashing of the first `BYTES` of `word`, for a table of 2^`BITS` places.
    #[inline(always)]
    pub fn of<const BYTES: u32, const BITS: u32>(word: u64) -> Self {
        Self::from_product::<BITS>(word.wrapping_mul(GOLDEN << (64 - 8 * BYTES)))
    }

    #[inline(always)]
    pub fn from_product<const BITS: u32>(hash: u64) -> Self {
        let tag = ((hash >> (64 - BITS - TAG_BITS)) as u32) << POSITION_BITS;
        Self { index: (hash >> (64 - BITS)) as usize, tag }
    }

    #[inline(always)]
    pub fn entry(self, position: usize) -> u32 {
        self.tag | position as u32
    }

    /// The position in `entry` if it has this tag, and otherwise a number past the end of any window.
    #[inline(always)]
    pub fn candidate(self, entry: u32) -> usize {
        (entry ^ self.tag) as usize
    }
}

/// A zeroed array that never passes through the stack. Its pages cost nothing until they are used.
pub fn zeroed<T: bytemuck::Pod, const LEN: usize>() -> Box<[T; LEN]> {
    vec![T::zeroed(); LEN].try_into().ok().expect("it has that length")
}
