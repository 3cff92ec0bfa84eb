//! The quickest parser. It takes a match as soon as it has one, as zstd's strategy "fast" does.

use super::table::{Entries, HashTable};
use super::{MIN_MATCH, Match, last_offset, stride};
use crate::simd::{Kernel, vectorized, window::Window};
use fearless_simd::Simd;
use std::hint::select_unpredictable;

/// With one candidate, a long hash keeps the parser from settling for too little.
pub const HASHED: u32 = 7;
pub const ENTRIES: usize = 32 << 10;
/// After so many misses in a row, the parser skips one more position in each step.
const PATIENCE: usize = 4;

/// Appends the matches from `start` to the end of `window`.
pub fn parse(
    kernel: Kernel,
    table: &mut HashTable,
    window: Window,
    start: usize,
    out: &mut Vec<Match>,
) {
    vectorized!(kernel, |cpu| parse_on(cpu, table.entries(), window, start, out));
}

#[inline(always)]
fn parse_on(
    cpu: impl Simd,
    mut table: Entries,
    window: Window,
    start: usize,
    out: &mut Vec<Match>,
) {
    let end = window.words().saturating_sub(1);
    // The literals start at `anchor`. The repeat offsets are those of the last two matches.
    let (mut at, mut anchor, mut repeats) = (start.max(1), start, [last_offset(out) as usize, 1]);
    let mut misses = 0;
    while at < end {
        let (here, next) = (window.word(at), window.word(at + 1));
        let sources = [table.swap(here, at), table.swap(next, at + 1)];
        let is_second = sources[0] >= at;
        let source = select_unpredictable(is_second, sources[1], sources[0]);
        let (from, len);
        if window.word(at + 1 - repeats[0]) as u32 == next as u32 {
            at += 1;
            (from, len) = (at, window.match_len(cpu, at - repeats[0], at));
        } else if source < at + usize::from(is_second) {
            at += usize::from(is_second);
            len = window.match_len(cpu, source, at);
            if len < MIN_MATCH {
                at += 2;
                continue;
            }
            from = anchor.max(window.match_start(cpu, source, at, anchor));
            repeats = [at - source, repeats[0]];
        } else {
            at += stride(2, misses, PATIENCE);
            misses += 1;
            continue;
        }
        at += len.max(MIN_MATCH);
        out.push(Match::new(from, at - from, repeats[0]));
        if at < end {
            // Entering all that a match covers would take long. Its end matters most.
            table.swap(window.word(at - 1), at - 1);
        }
        while at < end && window.word(at) as u32 == window.word(at - repeats[1]) as u32 {
            let len = window.match_len(cpu, at - repeats[1], at).max(MIN_MATCH);
            repeats.swap(0, 1);
            table.swap(window.word(at), at);
            out.push(Match::new(at, len, repeats[0]));
            at += len;
        }
        (anchor, misses) = (at, 0);
    }
}
