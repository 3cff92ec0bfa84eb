//! The careful parser. It finds the cheapest way through the bytes, as a shortest path whose edges are
//! literals and matches. The field calls that optimal parsing, though its costs are only estimates.
//!
//! Each hash has a bucket with its last `WAYS` places. Unlike a hash chain, that takes the same
//! memory for any window, and bounds the work for each byte.

use super::hash::{GOLDEN, Hash, zeroed};
use super::{MIN_MATCH, Match, last_offset};
use crate::simd::copy::LONG_MATCH;
use crate::simd::{BIT, Kernel, log, vectorized, window::Window};
use fearless_simd::Simd;

const BUCKET_BITS: u32 = 16;
const WAYS: usize = 16;
const LONG_BITS: u32 = 20;
const LONG_HASH: usize = 12;
/// A match of this length ends the search, and only so many positions at each of its ends are entered.
const LONG_ENOUGH: usize = 128;
/// After so many literals in a row, the parser's step grows by a byte.
const PATIENCE: usize = 512;
/// This shares no factor with the steps of the priming, so it is sure to meet their positions.
const LONGEST_STEP: usize = 7;

/// A path is settled after so many bytes at most.
const STRETCH: usize = 4 << 10;

// Rough costs, in sixteenths of a bit.
const UNIT: u32 = 16;
const TOKEN: u32 = 5 * UNIT;
/// The rest of a length that does not fit its token.
const LONG_LENGTH: u32 = 5 * UNIT;
/// The symbol of an offset, without its raw bits.
const OFFSET_SYMBOL: u32 = 4 * UNIT;

pub struct Optimal {
    buckets: Vec<[u32; WAYS]>,
    /// For each bucket, how many entries it has had. The oldest is overwritten.
    counts: Box<[u8; 1 << BUCKET_BITS]>,
    /// The last place of every [`LONG_HASH`] bytes, which common short strings cannot push out.
    long: Vec<u32>,
    /// For each position of a stretch, the cheapest way there that is known.
    arrivals: Vec<Arrival>,
}

#[derive(Clone, Copy)]
struct Arrival {
    cost: u32,
    /// That of its last match, or 0 if it ends with a literal.
    len: u32,
    /// The last two offsets.
    repeats: [u32; 2],
}

const UNREACHED: Arrival = Arrival { cost: u32::MAX, len: 0, repeats: [1; 2] };

impl Optimal {
    pub fn new() -> Self {
        Self { buckets: Vec::new(), counts: zeroed(), long: Vec::new(), arrivals: Vec::new() }
    }

    /// Empties the table, for a window of `capacity` bytes. That must be a power of two.
    pub fn clear(&mut self, capacity: usize) {
        let buckets = (2 * capacity / WAYS).min(1 << BUCKET_BITS);
        self.buckets.clear();
        self.buckets.resize(buckets, [0; WAYS]);
        self.counts[..buckets].fill(0);
        self.long.clear();
        self.long.resize(capacity.min(1 << LONG_BITS), 0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.buckets.clone_from(&other.buckets);
        self.counts[..other.buckets.len()].copy_from_slice(&other.counts[..other.buckets.len()]);
        self.long.clone_from(&other.long);
    }

    #[inline(always)]
    pub fn insert(&mut self, window: Window, positions: impl Iterator<Item = usize>) {
        for position in positions {
            let hash = self.hash(window, position);
            let count = &mut self.counts[hash.index];
            self.buckets[hash.index][usize::from(*count) % WAYS] = hash.entry(position);
            *count = count.wrapping_add(1);
            let hash = self.long_hash(window, position);
            self.long[hash.index] = hash.entry(position);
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
    fn long_hash(&self, window: Window, position: usize) -> Hash {
        let last = window.word((position + LONG_HASH - 8).min(window.words() - 1));
        let mut hash = Hash::of::<8, LONG_BITS>(window.word(position) ^ last.wrapping_mul(GOLDEN));
        hash.index &= self.long.len() - 1;
        hash
    }

    #[inline(always)]
    fn parse_on(&mut self, cpu: impl Simd, window: Window, start: usize, out: &mut Vec<Match>) {
        let (end, literals) = (window.words(), literal_costs(&window.bytes[start..]));
        // The literals start at `anchor`.
        let (mut at, mut anchor, mut repeats) = (start.max(1), start, [last_offset(out), 1]);
        self.insert(window, start..at.min(end));
        while at < end {
            self.arrivals.clear();
            self.arrivals.push(Arrival { cost: 0, len: 0, repeats });
            let long = self.explore(cpu, window, at, &literals);
            let (first, mut place) = (out.len(), self.arrivals.len() - 1);
            if place == 0 && long.is_none() {
                at += (1 + (at - anchor) / PATIENCE).min(LONGEST_STEP);
                continue;
            }
            let stop = at + place;
            repeats = self.arrivals[place].repeats;
            while place > 0 {
                let Arrival { len, repeats: [offset, _], .. } = self.arrivals[place];
                place -= (len as usize).max(1);
                out.extend((len > 0).then_some(Match { start: (at + place) as u32, len, offset }));
            }
            out[first..].reverse();
            at = stop;
            if let Some(long) = long {
                out.push(long);
                repeats = after(repeats, long.offset);
                at += long.len as usize;
                let head = (stop + LONG_ENOUGH).min(end);
                self.insert(window, stop + 1..head);
                self.insert(window, (at - LONG_ENOUGH).max(head)..at.min(end));
            }
            // The history was only entered here and there, so a match may start before it was found.
            if let Some(found) = out.get_mut(first) {
                let (bytes, offset) = (window.bytes, found.offset as usize);
                let places = (anchor.max(offset)..found.start as usize).rev();
                let more = places.take_while(|&it| bytes[it] == bytes[it - offset]).count() as u32;
                (found.start, found.len) = (found.start - more, found.len + more);
            }
            anchor = out[first..].last().map_or(anchor, |it| (it.start + it.len) as usize);
        }
    }

    /// Finds the arrivals from `start` on, until no match leads further. Returns any long match that
    /// starts at the last of them.
    #[inline(always)]
    fn explore(
        &mut self,
        cpu: impl Simd,
        window: Window,
        start: usize,
        literals: &[u32; 256],
    ) -> Option<Match> {
        for (place, at) in (start..window.words()).enumerate() {
            let here = self.arrivals[place];
            let next = self.arrivals.get(place + 1).map(|next| next.cost);
            if place > 0 && next.is_none() {
                break;
            }
            // If the next position is as cheap to reach, the same matches are better found there.
            if place < STRETCH
                && next.is_none_or(|next| next > here.cost)
                && let Some(long) = self.search(cpu, window, at, place)
            {
                self.arrivals.truncate(place + 1);
                self.insert(window, at..at + 1);
                return Some(long);
            }
            self.insert(window, at..at + 1);
            let cost = here.cost + literals[usize::from(window.bytes[at])];
            match self.arrivals.get_mut(place + 1) {
                Some(next) if cost <= next.cost => *next = Arrival { cost, len: 0, ..here },
                Some(_) => {}
                None => break,
            }
        }
        None
    }

    /// Notes where the matches at `at` lead, which is at `place` of its stretch. A long one is returned.
    #[inline(always)]
    fn search(&mut self, cpu: impl Simd, window: Window, at: usize, place: usize) -> Option<Match> {
        let (hash, here) = (self.hash(window, at), self.arrivals[place]);
        let (bucket, count) = (&self.buckets[hash.index], u32::from(self.counts[hash.index]));
        // A bit for each entry that has the right tag, with the newest on top.
        let is_hit = |way: usize| u64::from(hash.candidate(bucket[way]) < at) << way;
        let hits: u64 = (0..WAYS).map(is_hit).sum();
        let mut hits = (hits << WAYS | hits) >> (count as usize % WAYS) & ((1 << WAYS) - 1);
        let long = self.long_hash(window, at);
        let mut far = Some(long.candidate(self.long[long.index])).filter(|&source| source < at);
        // The cheapest offset comes first, so each later one is only good for longer matches.
        let mut longest = MIN_MATCH - 1;
        for rank in 0.. {
            let (offset, cost) = match here.repeats.get(rank) {
                Some(&offset) => (offset as usize, rank as u32 * OFFSET_SYMBOL),
                None => {
                    let source = match hits.checked_ilog2() {
                        Some(age) => {
                            hits ^= 1 << age;
                            hash.candidate(bucket[(count + age) as usize % WAYS])
                        }
                        None => far.take()?,
                    };
                    let offset = at - source;
                    (offset, OFFSET_SYMBOL + offset.ilog2() * UNIT)
                }
            };
            let len = window.match_len(cpu, at - offset, at);
            if len >= LONG_ENOUGH {
                return Some(Match::new(at, len, offset));
            }
            if len > longest {
                self.arrivals.resize(self.arrivals.len().max(place + len + 1), UNREACHED);
                let repeats = after(here.repeats, offset as u32);
                for len in longest + 1..=len {
                    let is_long = len >= MIN_MATCH + LONG_MATCH as usize;
                    let cost = here.cost + TOKEN + cost + u32::from(is_long) * LONG_LENGTH;
                    if cost < self.arrivals[place + len].cost {
                        self.arrivals[place + len] = Arrival { cost, len: len as u32, repeats };
                    }
                }
                longest = len;
            }
        }
        None
    }
}

/// The last two offsets, after a match with `offset`.
#[inline(always)]
fn after(repeats: [u32; 2], offset: u32) -> [u32; 2] {
    if offset == repeats[0] { repeats } else { [offset, repeats[0]] }
}

/// What each byte is likely to cost as a literal. Runs will be matches, so they do not count.
fn literal_costs(bytes: &[u8]) -> [u32; 256] {
    let mut counts = [1; 256];
    for pair in bytes.windows(2).step_by(7) {
        counts[usize::from(pair[1])] += u32::from(pair[0] != pair[1]);
    }
    let all = log(counts.iter().sum());
    counts.map(|count| (all - log(count)) * UNIT / BIT as u32 + UNIT / 2)
}
