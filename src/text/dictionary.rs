//! Finds the distinct strings among the values of a column, or among the rows of a skeleton.

use super::Interner;
use crate::lz77::GOLDEN;
use std::ops::Range;

const HEAD: usize = size_of::<u128>();
/// For each length, the bits of a head that are its own.
const MASKS: [u128; HEAD + 1] = {
    let (mut masks, mut len) = ([0; HEAD + 1], 1);
    while len <= HEAD {
        masks[len] = masks[len - 1] << 8 | 0xff;
        len += 1;
    }
    masks
};

#[derive(Default)]
pub struct Dictionary(Interner<Entry>);

/// Most strings are short, and are compared without a look at the text.
struct Entry {
    head: [u64; 2],
    start: u32,
    len: u32,
}

impl Dictionary {
    /// Empties it, for `count` strings.
    pub fn clear(&mut self, count: usize) {
        self.0.clear(count);
    }

    /// The index of `len` bytes from `start` on. A new string gets the next one. `text` must have
    /// [`super::STRIDE`] bytes to spare.
    #[inline(always)]
    pub fn index(&mut self, text: &[u8], start: usize, len: usize) -> usize {
        let load =
            |at: usize| u128::from_le_bytes(text[at..at + HEAD].try_into().expect("it fits"));
        let mix = |hash: u64, bytes: u128| {
            let high = ((bytes >> 64) as u64).wrapping_mul(GOLDEN);
            (hash.rotate_left(29) ^ bytes as u64 ^ high.rotate_left(32)).wrapping_mul(GOLDEN)
        };
        let bytes = load(start) & MASKS[len.min(HEAD)];
        let (head, mut hash) = ([bytes as u64, (bytes >> 64) as u64], mix(len as u64, bytes));
        let mut rest = len;
        while rest > HEAD {
            rest -= HEAD;
            hash = mix(hash, load(start + rest));
        }
        let is_same = |it: &Entry| {
            it.head[0] ^ head[0] | it.head[1] ^ head[1] | u64::from(it.len) ^ len as u64 == 0
                && (len <= HEAD || text[it.start as usize..][..len] == text[start..][..len])
        };
        match self.0.find(hash, is_same) {
            Ok((index, _)) => index,
            Err(slot) => {
                self.0.insert(slot, Entry { head, start: start as u32, len: len as u32 }).0
            }
        }
    }

    /// Where each string first lay.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        self.0.entries.iter().map(|it| it.start as usize..(it.start + it.len) as usize)
    }
}
