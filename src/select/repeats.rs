//! Estimates what LZ77 would make of some bytes, in a hundredth of a parser's time.
//!
//! At a few places it finds the match that a parser would find. A match has about the same cost
//! whatever its length, so that tells what a byte costs there.

use super::cost::{self, BIT, Cost};
use super::{History, sample};
use crate::lz77::Sighting;
use crate::simd::{Kernel, vectorized, window::Window, window::common_prefix};
use fearless_simd::{prelude::*, u8x64};

/// So far back is a match sought, or less among few bytes. One place in as many bytes is looked at, within these bounds.
const NEAR: usize = 16 << 10;
const PLACES: (usize, usize) = (8, 32);
/// A match is followed this far each way.
const LONGEST: usize = 1 << 10;
/// A shorter run of zeros is a gap between numbers, and a longer one is padding.
const LONG_RUN: usize = 128;
/// A token, and an offset's symbol without its raw bits.
const MATCH: Cost = 8 * BIT;
/// The bytes from each place that show what a literal costs, unless its match is as long.
const LITERALS: usize = 32;

/// What a byte is likely to cost.
pub struct Estimate {
    /// As a literal.
    pub literal: Cost,
    /// With the matches.
    pub matched: Cost,
    near: Vec<Repeat>,
    has_far_repeats: bool,
}

struct Repeat {
    len: usize,
    offset: usize,
    /// Whether the word at its place is mostly zeros.
    is_sparse: bool,
}

impl Estimate {
    pub fn new(kernel: Kernel, bytes: &[u8], history: Option<History>) -> Self {
        Self::at_places(kernel, bytes, history, (bytes.len() / NEAR).clamp(PLACES.0, PLACES.1))
    }

    /// One that takes a quarter of the time, and may miss repeats unless they are most of the bytes.
    pub fn rough(kernel: Kernel, bytes: &[u8], history: Option<History>) -> Self {
        Self::at_places(kernel, bytes, history, PLACES.0)
    }

    fn at_places(kernel: Kernel, bytes: &[u8], history: Option<History>, places: usize) -> Self {
        let window = Window::new(bytes);
        let places = places.min(window.words());
        let reach = (bytes.len() / 4).clamp(NEAR / 4, NEAR);
        let (mut counts, mut near) = ([0; 256], Vec::new());
        for at in sample::spread(places, window.words()) {
            let source = vectorized!(kernel, |cpu| last_occurrence(cpu, window, at, reach));
            let len = source.map_or(0, |source| match_len(bytes, source, at));
            let is_sparse = bytes[at..][..8].iter().filter(|&&byte| byte == 0).count() > 4;
            near.extend(source.map(|source| Repeat { len, offset: at - source, is_sparse }));
            if len < LITERALS {
                bytes[at..].iter().take(LITERALS).for_each(|&it| counts[usize::from(it)] += 1);
            }
        }
        let literal = match counts.iter().sum::<u32>() {
            0 => cost::BYTE,
            sampled => (cost::entropy(&counts) / Cost::from(sampled)).min(cost::BYTE),
        };
        let cost = |it: &Repeat| (MATCH + cost::log_of(it.offset as u64)) / it.len as Cost;
        // Where numbers are scattered among zeros all over, a bitmask does better than matches.
        let gaps = near.iter().filter(|it| it.is_sparse && it.len < LONG_RUN).count();
        let useful = near.iter().filter(|it| !it.is_sparse || 2 * gaps < places);
        let saved: Cost = useful.map(|it| (literal - cost(it)).max(0)).sum();
        let mut matched = literal - saved / places.max(1) as Cost;
        let far = history.map_or(0, |history| far_repeats(history, bytes));
        matched -= matched * far as Cost / bytes.len().max(1) as Cost;
        Self { literal, matched, near, has_far_repeats: far > 0 }
    }

    /// Whether matches save a clear share.
    pub fn has_repeats(&self) -> bool {
        self.matched < self.literal - self.literal / 64
    }

    /// Whether a byte has this `gain` with matches, against what it would `cost` otherwise.
    pub fn beats(&self, cost: Cost, gain: Cost) -> bool {
        self.matched * 1024 < cost * (1024 - gain)
    }

    /// Whether it is strings that repeat, and not the zeros or single numbers of an array with records
    /// of this size. The matches of random ids are short and keep in step, and are many unless the
    /// bytes look like noise.
    pub fn repeats_strings(&self, period: usize) -> bool {
        let step = if period > 1 && period % 2 == 1 { period } else { 2 };
        let full = self.near.iter().filter(|it| !it.is_sparse);
        let short = full.clone().filter(|it| it.len < LITERALS);
        let strays = short.clone().filter(|it| !it.offset.is_multiple_of(step)).count();
        let short = short.count();
        let has_ids = 8 * strays < short && (short >= PLACES.0 || self.literal >= cost::NOISE);
        self.has_repeats() && (self.has_far_repeats || full.count() > 1) && !has_ids
    }
}

/// How many of the `bytes` after `history` repeat what lies too far back for the search above.
pub fn far_repeats(history: History, bytes: &[u8]) -> usize {
    let (mut covered, mut done) = (0, 0);
    for sighting in
        history.sightings_in(bytes.len()).iter().filter(|it| it.position - it.source > NEAR)
    {
        let at = sighting.position - history.len;
        if at >= done {
            // A repeat is likely to reach as far back as it goes on.
            let ahead = history.agreement(sighting.source, &bytes[at..]);
            covered += Sighting::stands_for(ahead + ahead.min(at - done));
            done = at + ahead;
        }
    }
    covered.min(bytes.len())
}

/// The length, both ways, of the match that has `source` for `at`.
fn match_len(bytes: &[u8], source: usize, at: usize) -> usize {
    let is_same = |(ours, theirs): &(&u8, &u8)| ours == theirs;
    let after = common_prefix(&bytes[at..bytes.len().min(at + LONGEST)], &bytes[source..]);
    let before = bytes[..at].iter().rev().zip(bytes[..source].iter().rev());
    after + before.take(LONGEST).take_while(is_same).count()
}

/// The last place, within `reach` before `at`, that has the same word.
#[inline(always)]
fn last_occurrence<S: Simd>(cpu: S, window: Window, at: usize, reach: usize) -> Option<usize> {
    const LANES: usize = 64;
    let (word, mut end) = (window.word(at), at);
    while end >= LANES && at - end < reach {
        end -= LANES;
        let (bytes, mut hits) = (&window.bytes[end..][..LANES + 6], u64::MAX);
        // Three of its bytes rule out most places, a vector at a time.
        for k in 0..3 {
            let wanted = u8x64::splat(cpu, (word >> (24 * k)) as u8);
            hits &= u8x64::from_slice(cpu, &bytes[3 * k..][..LANES]).simd_eq(wanted).to_bitmask();
        }
        while hits != 0 {
            let lane = hits.ilog2() as usize;
            if window.word(end + lane) == word {
                return Some(end + lane);
            }
            hits ^= 1 << lane;
        }
    }
    None
}
