//! Finds the distinct strings among the values of a column, or among the rows of a skeleton.

use super::{Interner, are_equal, piece};
use crate::lz77::GOLDEN;
use std::ops::Range;

const HEAD: usize = size_of::<u128>();
const MOST_CACHED: usize = 2 << 10;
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
pub struct Dictionary {
    all: Interner<Entry>,
    /// A direct-mapped cache of strings that fit a word with their length, and their indices.
    short: Vec<(u64, u32)>,
}

/// Most strings are short, and are compared without a look at the text.
struct Entry {
    head: [u64; 2],
    start: u32,
    len: u32,
}

impl Dictionary {
    /// Empties it, for `count` strings.
    pub fn clear(&mut self, count: usize) {
        self.all.clear(count);
        self.short.clear();
        self.short.resize((count / 2).clamp(2, MOST_CACHED).next_power_of_two(), (u64::MAX, 0));
    }

    /// Fills `indices` with those of some `strings`, each a start and a length. A new string gets the next
    /// one. `text` must have [`super::STRIDE`] bytes to spare.
    #[inline(always)]
    pub fn index(
        &mut self,
        text: &[u8],
        strings: impl Iterator<Item = (usize, usize)>,
        indices: &mut [u64],
    ) {
        let (all, short) = (&mut self.all, &mut self.short[..]);
        let shift = u64::BITS - short.len().ilog2();
        for ((start, len), index) in strings.zip(indices) {
            if len >= size_of::<u64>() {
                *index = Self::look_up(all, text, start, len) as u64;
                continue;
            }
            let key = (piece(text, start) as u64 & !(u64::MAX << (8 * len))) << 8 | len as u64;
            let cached = &mut short[(key.wrapping_mul(GOLDEN) >> shift) as usize];
            if cached.0 != key {
                *cached = (key, Self::look_up(all, text, start, len) as u32);
            }
            *index = cached.1.into();
        }
    }

    #[inline(always)]
    fn look_up(all: &mut Interner<Entry>, text: &[u8], start: usize, len: usize) -> usize {
        let load = |at: usize| piece(text, at);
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
                && (len <= HEAD
                    || are_equal(text, [it.start as usize + HEAD, start + HEAD], len - HEAD))
        };
        match all.find(hash, is_same) {
            Ok((index, _)) => index,
            Err(slot) => all.insert(slot, Entry { head, start: start as u32, len: len as u32 }).0,
        }
    }

    /// Where each string first lay.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        self.all.entries.iter().map(|it| it.start as usize..(it.start + it.len) as usize)
    }
}
