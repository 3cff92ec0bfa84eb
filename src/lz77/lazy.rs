//! The careful parser. It weighs many candidates at each position, and gives a match up if a later
//! position has a better one, which is called lazy matching.
//!
//! Each hash has a bucket with its last `WAYS` places. Unlike a hash chain, that takes the same
//! memory for any window, and bounds the work for each byte.

use super::hash::{Hash, zeroed};
use super::{MIN_MATCH, Match};
use crate::simd::{Kernel, vectorized, window::Window};
use fearless_simd::Simd;

const BUCKET_BITS: u32 = 16;
const WAYS: usize = 16;
/// A match of this length ends the search, and only so many positions at each of its ends are entered.
const LONG_ENOUGH: usize = 128;
/// After so many literals in a row, the parser's step grows by a byte.
const PATIENCE: usize = 512;
const LONGEST_STEP: usize = 7;

// Rough costs, in bits.
const LITERAL: i32 = 6;
/// A token, and the symbol of an offset without its raw bits.
const TOKEN: i32 = 6;
const OFFSET_SYMBOL: i32 = 4;
/// What a byte of a match is worth against a rival. The next match may well cover it instead.
const COVERED: i32 = 4;

pub struct Lazy {
    buckets: Vec<[u32; WAYS]>,
    /// For each bucket, how many entries it has had. The oldest is overwritten.
    counts: Box<[u8; 1 << BUCKET_BITS]>,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    len: usize,
    offset: usize,
    /// The bits that its offset takes.
    cost: i32,
}

impl Candidate {
    fn score(self) -> i32 {
        COVERED * self.len as i32 - self.cost
    }

    fn pays(self) -> bool {
        self.len >= MIN_MATCH && LITERAL * self.len as i32 > TOKEN + self.cost
    }
}

impl Lazy {
    pub fn new() -> Self {
        Self { buckets: Vec::new(), counts: zeroed() }
    }

    /// Empties the table, for a window of `capacity` bytes. That must be a power of two.
    pub fn clear(&mut self, capacity: usize) {
        let buckets = (2 * capacity / WAYS).min(1 << BUCKET_BITS);
        self.buckets.clear();
        self.buckets.resize(buckets, [0; WAYS]);
        self.counts[..buckets].fill(0);
    }

    #[inline(always)]
    pub fn insert(&mut self, window: Window, positions: impl Iterator<Item = usize>) {
        for position in positions {
            let hash = self.hash(window, position);
            let count = &mut self.counts[hash.index];
            self.buckets[hash.index][usize::from(*count) % WAYS] = hash.entry(position);
            *count = count.wrapping_add(1);
        }
    }

    /// Appends the matches from `start` to the end of `window`.
    pub fn parse(&mut self, kernel: Kernel, window: Window, start: usize, out: &mut Vec<Match>) {
        vectorized!(kernel, |cpu| self.parse_on(cpu, window, start, out));
    }

    #[inline(always)]
    fn hash(&self, window: Window, position: usize) -> Hash {
        let mut hash = Hash::of::<{ MIN_MATCH as u32 }, BUCKET_BITS>(window.word(position));
        hash.index &= self.buckets.len() - 1;
        hash
    }

    #[inline(always)]
    fn parse_on(&mut self, cpu: impl Simd, window: Window, start: usize, out: &mut Vec<Match>) {
        let end = window.words();
        // The literals start at `anchor`. The repeat offsets are those of the last two matches.
        let (mut at, mut anchor, mut repeats) = (start.max(1), start, [1, 1]);
        self.insert(window, start..at.min(end));
        while at < end {
            let mut best = self.search(cpu, window, at, repeats);
            if !best.pays() {
                at += (1 + (at - anchor) / PATIENCE).min(LONGEST_STEP);
                continue;
            }
            let mut next = at + 1;
            while next <= at + 2 && next < end && best.len < LONG_ENOUGH {
                let rival = self.search(cpu, window, next, repeats);
                if rival.pays() && rival.score() > best.score() + (next - at) as i32 * LITERAL / 2 {
                    (best, at) = (rival, next);
                }
                next += 1;
            }
            let Candidate { mut len, offset, .. } = best;
            while at > anchor.max(offset) && window.bytes[at - 1] == window.bytes[at - 1 - offset] {
                (at, len) = (at - 1, len + 1);
            }
            out.push(Match::new(at, len, offset));
            if offset != repeats[0] {
                repeats = [offset, repeats[0]];
            }
            (at, anchor) = (at + len, at + len);
            let head = (next + LONG_ENOUGH).min(at).min(end);
            self.insert(window, next..head);
            self.insert(window, at.saturating_sub(LONG_ENOUGH).max(head)..at.min(end));
        }
    }

    /// The best match at `at`, which is then entered.
    #[inline(always)]
    fn search(
        &mut self,
        cpu: impl Simd,
        window: Window,
        at: usize,
        repeats: [usize; 2],
    ) -> Candidate {
        let mut best = Candidate::default();
        let mut weigh = |offset: usize, cost| {
            let rival = Candidate { len: window.match_len(cpu, at - offset, at), offset, cost };
            if rival.len >= MIN_MATCH && rival.score() > best.score() {
                best = rival;
            }
            best.len >= LONG_ENOUGH
        };
        let hash = self.hash(window, at);
        let (bucket, count) = (&self.buckets[hash.index], u32::from(self.counts[hash.index]));
        // A bit for each entry that has the right tag, with the newest on top.
        let is_hit = |way: usize| u64::from(hash.candidate(bucket[way]) < at) << way;
        let hits: u64 = (0..WAYS).map(is_hit).sum();
        let mut hits = (hits << WAYS | hits) >> (count as usize % WAYS) & ((1 << WAYS) - 1);
        let mut is_done = weigh(repeats[0], 0) || weigh(repeats[1], OFFSET_SYMBOL);
        while hits != 0 && !is_done {
            let age = hits.ilog2();
            hits ^= 1 << age;
            let offset = at - hash.candidate(bucket[(count + age) as usize % WAYS]);
            is_done = weigh(offset, OFFSET_SYMBOL + offset.ilog2() as i32);
        }
        self.insert(window, at..at + 1);
        best
    }
}
