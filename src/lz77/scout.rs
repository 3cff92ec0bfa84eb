//! Sees whether a chunk repeats long stretches of its group, in a small part of a parser's time.
//!
//! An *anchor* is a position that its own bytes pick, so that a repeat has the same anchors as its
//! source. The scout notes one anchor in every stride of the input. Here and there it looks up all the
//! anchors of a stride, and if those bytes are a repeat, one of them has been noted.

use super::{Match, WINDOW};
use crate::simd::{Kernel, vectorized};
use fearless_simd::{prelude::*, u8x32, u8x64};
use std::ops::Range;

const STRIDE: usize = 2 << 10;
/// Anchors are found in so many positions at once, for which it takes the second number of bytes.
pub const LINE: usize = 64;
pub const ANCHORED: usize = LINE + 3;
/// The bytes from an anchor on that must agree. Fewer would come in every line of a log.
const FINGERPRINT: usize = 96;
const SLOTS: usize = 2 * WINDOW / STRIDE;

/// The bytes at `position` of the window are most likely those at `source`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub position: usize,
    pub source: usize,
}

impl Sighting {
    /// The scout looks once in so many bytes, and so finds nearly every repeat that is longer.
    pub const SPACING: usize = 64 << 10;

    /// About how many bytes lie in repeats of `len`, for each one that is sighted.
    pub fn stands_for(len: usize) -> usize {
        (len.min(STRIDE) * (Self::SPACING / STRIDE)).max(len)
    }

    /// The whole match around it in `window` that starts at `from` or later, if it has `least` bytes.
    pub fn extended(self, window: &[u8], from: usize, least: usize) -> Option<Match> {
        const STEP: usize = 64;
        let (offset, from) = (self.position - self.source, from.max(self.position - self.source));
        let agrees = |at: usize, len: usize| window[at..][..len] == window[at - offset..][..len];
        let (mut start, mut end) = (self.position, self.position);
        if start < from {
            return None;
        }
        for step in [STEP, 1] {
            while start >= from + step && agrees(start - step, step) {
                start -= step;
            }
            while end + step <= window.len() && agrees(end, step) {
                end += step;
            }
        }
        (end - start >= least).then(|| Match::new(start, end - start, offset))
    }
}

pub struct Scout {
    kernel: Kernel,
    slots: Vec<Slot>,
}

/// The rest of an anchor's hash, and its position.
type Slot = (u32, u32);

impl Scout {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, slots: Vec::new() }
    }

    /// Takes the next chunk, which lies at `start` of its window. A window starts afresh at 0.
    pub fn look(&mut self, chunk: &[u8], start: usize) -> Vec<Sighting> {
        if start == 0 {
            self.slots.clear();
        }
        let mut sightings = Vec::new();
        // In a short first chunk, the parser finds all that there is.
        if chunk.len() > if start == 0 { 16 * STRIDE } else { 4 * STRIDE } {
            self.slots.resize(SLOTS, (0, 0));
            let (slots, sightings) = (&mut self.slots[..SLOTS], &mut sightings);
            vectorized!(self.kernel, |cpu| walk(cpu, slots, chunk, start, sightings));
        }
        sightings
    }
}

#[inline(always)]
fn walk<S: Simd>(cpu: S, slots: &mut [Slot], chunk: &[u8], start: usize, out: &mut Vec<Sighting>) {
    let end = chunk.len() - LINE - FINGERPRINT;
    for spacing in (0..end).step_by(Sighting::SPACING) {
        let spacing_end = end.min(spacing + Sighting::SPACING);
        let first = spacing_end.saturating_sub(STRIDE + LINE).max(spacing);
        // The lines that are looked up are noted last, or they would take the place of their source.
        let looked_up = first.next_multiple_of(STRIDE).min(spacing_end);
        note(cpu, slots, chunk, start, spacing..looked_up);
        out.extend(look_up(cpu, slots, chunk, start, first..spacing_end));
        note(cpu, slots, chunk, start, looked_up..spacing_end);
    }
}

/// No branch here depends on the bytes, so the cache misses overlap.
#[inline(always)]
fn note<S: Simd>(cpu: S, slots: &mut [Slot], chunk: &[u8], start: usize, lines: Range<usize>) {
    for line in lines.step_by(STRIDE) {
        let anchor = line + anchors(cpu, chunk, line).trailing_zeros() as usize;
        let (slot, check) = fingerprint(cpu, chunk, anchor);
        slots[slot] = (check, (start + anchor) as u32);
    }
}

/// The sighting with the oldest source. In a log, the newer ones are phrases that come in every line.
#[inline(always)]
fn look_up<S: Simd>(
    cpu: S,
    slots: &[Slot],
    chunk: &[u8],
    start: usize,
    lines: Range<usize>,
) -> Option<Sighting> {
    let mut oldest: Option<Sighting> = None;
    for line in lines.step_by(LINE) {
        let mut anchors = anchors(cpu, chunk, line);
        while anchors != 0 {
            let anchor = line + anchors.trailing_zeros() as usize;
            anchors &= anchors - 1;
            let (slot, check) = fingerprint(cpu, chunk, anchor);
            let (position, source) = (start + anchor, slots[slot].1 as usize);
            if slots[slot].0 == check && source < oldest.map_or(position, |it| it.source) {
                oldest = Some(Sighting { position, source });
            }
        }
    }
    oldest
}

/// A bit for each anchor among the positions from `line` on. It is about one in 16, and none in a run.
#[inline(always)]
pub fn anchors<S: Simd>(cpu: S, chunk: &[u8], line: usize) -> u64 {
    let bytes = &chunk[line..line + ANCHORED];
    let [a, b] =
        [u8x64::from_slice(cpu, &bytes[..LINE]), u8x64::from_slice(cpu, &bytes[1..][..LINE])];
    let [c, d] = [u8x64::from_slice(cpu, &bytes[2..][..LINE]), u8x64::from_slice(cpu, &bytes[3..])];
    (((a - b) ^ (c + d)) & u8x64::splat(cpu, 15)).simd_eq(u8x64::splat(cpu, 5)).to_bitmask()
}

#[inline(always)]
fn fingerprint<S: Simd>(cpu: S, chunk: &[u8], anchor: usize) -> (usize, u32) {
    let vectors = chunk[anchor..anchor + FINGERPRINT].as_chunks().0;
    let [a, b, c] = [
        u8x32::load_array_ref(cpu, &vectors[0]),
        u8x32::load_array_ref(cpu, &vectors[1]),
        u8x32::load_array_ref(cpu, &vectors[2]),
    ];
    let folded: [u8; 32] = ((a + b + b) ^ c).into();
    let add = |sum: u64, &word| sum.rotate_left(11).wrapping_add(u64::from_le_bytes(word));
    let sum = folded.as_chunks().0.iter().fold(1, add);
    let hash = (sum ^ sum >> 29).wrapping_mul(super::hash::GOLDEN);
    ((hash >> (64 - SLOTS.ilog2())) as usize, (hash >> 16) as u32)
}
