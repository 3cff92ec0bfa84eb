//! The quick parser. It takes a match as soon as it has one.
//!
//! One table has the last place of every few bytes. With `DOUBLE`, a second has that of every 8 bytes,
//! whose matches are longer. zstd calls these strategies "fast" and "double fast".

use super::hash::{Hash, zeroed};
use super::{MIN_MATCH, Match, last_offset};
use crate::simd::{Kernel, prefetch, vectorized, window::Window};
use fearless_simd::Simd;
use std::hint::select_unpredictable;

/// Together the tables take 640 KiB, which is about the size of a second-level cache.
const LONG_BITS: u32 = 17;
const SHORT_BITS: u32 = 15;
/// The step stops at a prime, so it is sure to meet the positions that priming has entered.
const LONGEST_STEP: usize = 31;

pub struct Greedy<const DOUBLE: bool> {
    long: Box<[u32; 1 << LONG_BITS]>,
    short: Box<[u32; 1 << SHORT_BITS]>,
    /// A short window uses only a part of each table, which is quicker to clear.
    mask: usize,
}

/// The tables, borrowed so that their addresses can stay in registers.
struct Tables<'a, const DOUBLE: bool> {
    long: &'a mut [u32; 1 << LONG_BITS],
    short: &'a mut [u32; 1 << SHORT_BITS],
    mask: usize,
}

impl<const DOUBLE: bool> Greedy<DOUBLE> {
    pub fn new() -> Self {
        Self { long: zeroed(), short: zeroed(), mask: 0 }
    }

    /// Empties the tables, for a window of `capacity` bytes. That must be a power of two.
    pub fn clear(&mut self, capacity: usize) {
        self.mask = capacity - 1;
        self.short[..capacity.min(1 << SHORT_BITS)].fill(0);
        if DOUBLE {
            self.long[..capacity.min(1 << LONG_BITS)].fill(0);
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.mask = other.mask;
        let [short, long] = [SHORT_BITS, LONG_BITS].map(|bits| (self.mask + 1).min(1 << bits));
        self.short[..short].copy_from_slice(&other.short[..short]);
        if DOUBLE {
            self.long[..long].copy_from_slice(&other.long[..long]);
        }
    }

    /// Enters `positions`. Those that are not `near` are only worth a long match.
    pub fn insert(&mut self, window: Window, positions: impl Iterator<Item = usize>, near: bool) {
        let mut tables = self.tables();
        for position in positions {
            let word = window.word(position);
            tables.swap_long(word, position);
            if near || !DOUBLE {
                tables.swap_short(word, position);
            }
        }
    }

    /// Appends the matches from `start` to the end of `window`.
    pub fn parse(&mut self, kernel: Kernel, window: Window, start: usize, out: &mut Vec<Match>) {
        vectorized!(kernel, |cpu| self.tables().parse(cpu, window, start, out));
    }

    #[inline(always)]
    fn tables(&mut self) -> Tables<'_, DOUBLE> {
        Tables { long: &mut self.long, short: &mut self.short, mask: self.mask }
    }
}

impl<const DOUBLE: bool> Tables<'_, DOUBLE> {
    /// After so many misses in a row, the step grows by a byte. Noise thus takes little time.
    const PATIENCE: usize = if DOUBLE { 64 } else { 16 };

    /// Enters `position`, which has `word`, and returns the candidate that it has replaced.
    #[inline(always)]
    fn swap_long(&mut self, word: u64, position: usize) -> usize {
        if !DOUBLE {
            return usize::MAX;
        }
        let hash = Hash::of::<8, LONG_BITS>(word);
        let entry = &mut self.long[hash.index & self.mask];
        hash.candidate(std::mem::replace(entry, hash.entry(position)))
    }

    #[inline(always)]
    fn swap_short(&mut self, word: u64, position: usize) -> usize {
        // Without the long table, a longer hash keeps the parser from settling for too little.
        let hash = match DOUBLE {
            true => Hash::of::<5, SHORT_BITS>(word),
            false => Hash::of::<7, SHORT_BITS>(word),
        };
        let entry = &mut self.short[hash.index & self.mask];
        hash.candidate(std::mem::replace(entry, hash.entry(position)))
    }

    #[inline(always)]
    fn prefetch(&self, word: u64) {
        if DOUBLE {
            prefetch(&raw const self.long[Hash::of::<8, LONG_BITS>(word).index & self.mask]);
            prefetch(&raw const self.short[Hash::of::<5, SHORT_BITS>(word).index & self.mask]);
        }
    }

    #[inline(always)]
    fn parse(mut self, cpu: impl Simd, window: Window, start: usize, out: &mut Vec<Match>) {
        let end = window.words().saturating_sub(1);
        // The literals start at `anchor`. The repeat offsets are those of the last two matches.
        let (mut at, mut anchor, mut repeats) =
            (start.max(1), start, [last_offset(out) as usize, 1]);
        let mut misses = 0;
        while at < end {
            let (here, first) = (window.word(at), at);
            let (long, short) = (self.swap_long(here, at), self.swap_short(here, at));
            let mut len;
            if window.word(at + 1 - repeats[0]) as u32 == (here >> 8) as u32 {
                at += 1;
                len = window.match_len(cpu, at - repeats[0], at);
            } else if long.min(short) < at {
                let mut source = select_unpredictable(long < at, long, short);
                len = window.match_len(cpu, source, at);
                if DOUBLE {
                    // The next search is likely to start there.
                    self.prefetch(window.word((at + len).min(end)));
                    // One more literal may buy a longer match. No branch could predict that.
                    let next = self.swap_long(window.word(at + 1), at + 1);
                    let next = select_unpredictable(next <= at, next, source);
                    let next_len = window.match_len(cpu, next, at + 1);
                    source = select_unpredictable(next_len > len, next, source);
                    at += usize::from(next_len > len);
                    len = len.max(next_len);
                }
                while at > anchor && source > 0 && window.bytes[at - 1] == window.bytes[source - 1]
                {
                    (at, source, len) = (at - 1, source - 1, len + 1);
                }
                repeats = [at - source, repeats[0]];
            } else {
                at += (1 + misses / Self::PATIENCE).min(LONGEST_STEP);
                misses += 1;
                continue;
            }
            if len < MIN_MATCH {
                at = first + 1;
                continue;
            }
            out.push(Match::new(at, len, repeats[0]));
            at += len;
            if at < end {
                // Entering all that a match covers would take long. Its ends matter most.
                let inside = (first + 2).min(at - 1);
                self.swap_long(window.word(inside), inside);
                self.swap_short(window.word(inside), inside);
                self.swap_long(window.word(at - 2), at - 2);
                self.swap_short(window.word(at - 1), at - 1);
            }
            while at < end && window.word(at) as u32 == window.word(at - repeats[1]) as u32 {
                let len = window.match_len(cpu, at - repeats[1], at).max(MIN_MATCH);
                repeats.swap(0, 1);
                self.swap_long(window.word(at), at);
                self.swap_short(window.word(at), at);
                out.push(Match::new(at, len, repeats[0]));
                at += len;
            }
            (anchor, misses) = (at, 0);
        }
    }
}
