//! The hash table of the two quick parsers. For every few bytes, it has the last place that had them.

use super::hash::{GOLDEN, Hash, zeroed};
use crate::simd::window::Window;

/// The table then takes 256 KiB. A larger one would crowd the window out of the second-level cache.
pub const MOST_BITS: u32 = 16;

pub struct HashTable {
    entries: Box<[u32; 1 << MOST_BITS]>,
    /// A short window uses only a part of the table, which is quicker to clear.
    mask: usize,
    /// Its low zeros shift out the bytes of a word that are not hashed.
    multiplier: u64,
}

/// The table, borrowed so that its fields can stay in registers.
pub struct Entries<'a> {
    entries: &'a mut [u32; 1 << MOST_BITS],
    mask: usize,
    multiplier: u64,
}

impl HashTable {
    pub fn new() -> Self {
        Self { entries: zeroed(), mask: 0, multiplier: 0 }
    }

    /// Leaves `len` empty entries, a power of two, for hashes of so many `bytes`.
    pub fn clear(&mut self, len: usize, bytes: u32) {
        (self.mask, self.multiplier) = (len - 1, GOLDEN << (64 - 8 * bytes));
        self.entries[..len].fill(0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.mask, self.multiplier) = (other.mask, other.multiplier);
        self.entries[..=self.mask].copy_from_slice(&other.entries[..=self.mask]);
    }

    pub fn insert(&mut self, window: Window, positions: impl Iterator<Item = usize>) {
        let mut entries = self.entries();
        positions.for_each(|position| _ = entries.swap(window.word(position), position));
    }

    #[inline(always)]
    pub fn entries(&mut self) -> Entries<'_> {
        Entries { entries: &mut self.entries, mask: self.mask, multiplier: self.multiplier }
    }
}

impl Entries<'_> {
    /// Enters `position`, which has `word`, and returns the candidate that it has replaced. If that is not before
    /// `position`, there is none.
    #[inline(always)]
    pub fn swap(&mut self, word: u64, position: usize) -> usize {
        let hash = Hash::from_product::<MOST_BITS>(word.wrapping_mul(self.multiplier));
        let entry = &mut self.entries[hash.index & self.mask];
        hash.candidate(std::mem::replace(entry, hash.entry(position)))
    }
}
