//! LZ77: bytes that have occurred before are written as a *match*, which says how far back they lie
//! and how many they are. The other bytes are *literals*.
//!
//! A parser chooses the matches: `greedy` quickly, `lazy` by default, and `optimal` with most care.
//! `finder` tells them of the history. `encode` then sorts all that is left into lists of bytes, one
//! for each kind of value, and those go to the Huffman coder. `decode` reads each list whole, so that
//! its last loop has nothing to do but copy.
//!
//! All work is done in a *window*: the bytes at hand, with any history before them.

mod decode;
mod encode;
mod finder;
mod greedy;
mod hash;
mod lazy;
mod optimal;
mod patch;
mod scout;
mod table;
#[cfg(test)]
mod tests;
mod trace;

pub use decode::Lz77Decoder;
pub use encode::Sequences;
pub use finder::{MatchFinder, Parser};
pub use hash::GOLDEN;
pub use patch::PatchParser;
pub use scout::{ANCHORED, LINE, Scout, Sighting, anchors};

use crate::simd::copy::MIN_MATCH;

/// The most bytes in a window. Blocks that can share one form a *group*.
pub const WINDOW: usize = 8 << 20;

/// From `start` on, `len` bytes of the window repeat those that lie `offset` before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub start: u32,
    pub len: u32,
    pub offset: u32,
}

impl Match {
    #[inline(always)]
    pub fn new(start: usize, len: usize, offset: usize) -> Self {
        Self { start: start as u32, len: len as u32, offset: offset as u32 }
    }

    pub fn source(self) -> usize {
        (self.start - self.offset) as usize
    }
}

/// The offset that a match after these can repeat.
#[inline(always)]
fn last_offset(matches: &[Match]) -> u32 {
    matches.last().map_or(1, |it| it.offset)
}

/// How far a parser moves on from the `positions` at which it has found nothing. That grows with the
/// `misses` in a row, so noise takes little time.
#[inline(always)]
fn stride(positions: usize, misses: usize, patience: usize) -> usize {
    /// This is a prime, so the parser is sure to meet the positions that priming has entered.
    const LONGEST: usize = 31;
    (positions + misses / patience).min(LONGEST)
}

/// The most low bits of an offset that its symbol may hold.
const MAX_LOW_BITS: u32 = 3;
