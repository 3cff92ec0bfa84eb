//! The parser of the default level. It is lazy: a few more literals may buy a better match.
//!
//! A parser's time goes into waiting for memory, and into branches that the processor cannot foresee.
//! So this one looks up four positions at once, whose loads overlap. It compares each candidate a whole
//! vector at a time, and picks the best by arithmetic.

use super::table::{Entries, HashTable};
use super::{MIN_MATCH, Match, WINDOW, greedy, last_offset, stride};
use crate::simd::window::{LANES, Window};
use crate::simd::{Kernel, vectorized};
use fearless_simd::Simd;
use std::hint::select_unpredictable;

const POSITIONS: usize = 4;
/// After so many misses in a row, the parser skips one more position in each step.
const PATIENCE: usize = 16;
/// What the last offset and the one before it save, in bytes of a match.
const BONUS: [u64; 2] = [3, 2];
/// A match that is found to reach so near to the start of the last one takes its place.
const SLACK: usize = 3;

/// How many bytes to hash. The less each one says, the longer a match must be to pay, and the more
/// short ones are there by chance.
pub fn hashed(bytes: &[u8]) -> u32 {
    /// In fewer bytes all offsets are cheap, and in up to the second number most are.
    const SHORT: (usize, usize) = (8 << 10, 64 << 10);
    const PIECES: usize = 64;
    const PIECE: usize = 16;
    /// So many distinct values are found in digits and the like, and so many only in binary data.
    const VALUES: (usize, usize) = (26, 110);
    if bytes.len() < SHORT.0 {
        return 5;
    }
    let (mut last_seen, mut monotonous) = ([0; 256], 0);
    for (slot, number) in bytes.chunks_exact(bytes.len() / PIECES).zip(1..) {
        let is_new =
            |&&byte: &&u8| std::mem::replace(&mut last_seen[usize::from(byte)], number) != number;
        let values = slot[..PIECE].iter().filter(is_new).count();
        let changes = slot[..PIECE].windows(2).filter(|two| two[0] != two[1]).count();
        // Such a piece is no run, and yet has only a few letters, as DNA has.
        monotonous +=
            usize::from(values <= 4 && changes >= PIECE / 2 && slot[0].is_ascii_alphabetic());
    }
    match last_seen.iter().filter(|&&number: &&u8| number > 0).count() {
        values if values <= VALUES.0 || monotonous >= PIECES / 10 => 8,
        values if values >= VALUES.1 => 5,
        _ if bytes.len() < SHORT.1 => 5,
        _ => 6,
    }
}

/// Appends the matches from `start` to the end of `window`.
pub fn parse(
    kernel: Kernel,
    table: &mut HashTable,
    window: Window,
    start: usize,
    out: &mut Vec<Match>,
) {
    let done = vectorized!(kernel, |cpu| parse_on(cpu, table.entries(), window, start, out));
    greedy::parse(kernel, table, window, done, out);
}

/// Stops where the window has no whole vector left, and returns where it has.
#[inline(always)]
fn parse_on(
    cpu: impl Simd,
    mut table: Entries,
    window: Window,
    start: usize,
    out: &mut Vec<Match>,
) -> usize {
    // The literals start at `anchor`. The repeat offsets are those of the last two matches.
    let (mut at, mut anchor, mut repeats) = (start.max(1), start, [last_offset(out) as usize, 1]);
    let (mut misses, mut swallows_below) = (0, 0);
    while let Some(cursor) = window.cursor::<POSITIONS>(at) {
        let (mut sources, mut any_source) = ([0; POSITIONS], 0);
        for (k, source) in sources.iter_mut().enumerate() {
            *source = table.swap(cursor.word(k), at + k);
            any_source |= cursor.earlier(*source, k);
        }
        // Bit k says that the last offset gives a match after k literals.
        let differing = cursor.mismatches(cpu, at - repeats[0], 0);
        let pairs = differing | differing >> 1;
        let resuming = !(pairs | pairs >> 2) & ((2 << POSITIONS) - 2);
        if any_source | resuming as usize == 0 {
            at += stride(POSITIONS, misses, PATIENCE);
            misses += 1;
            continue;
        }

        let literals = resuming.trailing_zeros();
        let len = differing.wrapping_shr(literals).trailing_zeros();
        let source = at + literals as usize - repeats[0];
        let last = Offer::new(literals, len, source, BONUS[0]).only_if(resuming != 0);
        let len = cursor.mismatches(cpu, at - repeats[1], 0).trailing_zeros();
        let second = Offer::new(0, len, at - repeats[1], BONUS[1]).only_if(len >= MIN_MATCH as u32);
        let mut best = last.max(second);
        for (k, &source) in sources.iter().enumerate() {
            let len = cursor.mismatches(cpu, source, k).trailing_zeros();
            best = best.max(Offer::new(k as u32, len, cursor.earlier(source, k), 0));
        }
        let (here, source, mut len) = (at + best.literals(), best.source(), best.len());
        if len < MIN_MATCH {
            at += POSITIONS;
            continue;
        } else if len + best.literals() >= LANES {
            // Another thread may have changed the bytes by now.
            len = window.match_len(cpu, source, here).max(MIN_MATCH);
        }

        let reach = window.match_start(cpu, source, here, anchor);
        // The table has only the last place of each hash, so a long match is often found late.
        if reach < swallows_below {
            anchor = out.pop().map_or(anchor, |last| last.start as usize);
        }
        let (from, offset) = (reach.max(anchor), here - source);
        (at, anchor, misses, swallows_below) = (here + len, here + len, 0, from + SLACK);
        out.push(Match::new(from, at - from, offset));
        repeats = [offset, select_unpredictable(offset == repeats[0], repeats[1], repeats[0])];
        if at < window.words() {
            table.swap(window.word(at - 1), at - 1);
        }
    }
    anchor.max(at.min(window.bytes.len().saturating_sub(POSITIONS + LANES)))
}

/// A match after some literals, as one number. Its worth is on top, so the best is the largest. Below
/// that come 2 bits of bonus, 3 for the literals that it saves, and its source.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(u64);

impl Offer {
    const SOURCE_BITS: u32 = WINDOW.ilog2();

    #[inline(always)]
    fn new(literals: u32, len: u32, source: usize, bonus: u64) -> Self {
        let saved = (POSITIONS as u64).wrapping_sub(literals.into());
        let fields = saved.wrapping_mul(1 << 5 | 1).wrapping_add(bonus * (1 << 5 | 1 << 3));
        let rest = (fields << Self::SOURCE_BITS).wrapping_add(source as u64);
        Self((u64::from(len) << (Self::SOURCE_BITS + 5)).wrapping_add(rest))
    }

    #[inline(always)]
    fn only_if(self, is_valid: bool) -> Self {
        Self(select_unpredictable(is_valid, self.0, 0))
    }

    #[inline(always)]
    fn literals(self) -> usize {
        POSITIONS - (self.0 >> Self::SOURCE_BITS & 7) as usize
    }

    #[inline(always)]
    fn len(self) -> usize {
        let fields = (self.0 >> Self::SOURCE_BITS) as usize;
        (fields >> 5) - (fields >> 3 & 3) - (fields & 7)
    }

    #[inline(always)]
    fn source(self) -> usize {
        self.0 as usize % WINDOW
    }
}
