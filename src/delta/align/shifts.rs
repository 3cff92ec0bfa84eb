//! Follows the shift between two files of any format, by their content.
//!
//! A fine-tune may share no run of bytes with its base, so hashes would find nothing. But the high
//! bytes of its numbers mostly agree with the base's. So probes along the input count the bytes that
//! agree. Where too few do, the index may know the shift, or else a search tries every one within reach.

use super::{ChunkMatches, Shift};
use crate::simd::likeness::{self, Needle};
use crate::{delta::Index, error::BaseError, simd::GROUP};
use std::ops::Range;

const PROBE: usize = 1 << 10;
/// How many gaps there are between the probes of a chunk.
const GAPS: usize = 16;
/// How many more of a probe's bytes must agree than would by chance.
const LEAST_GAIN: usize = 80;

/// How far the two searches look to either side of the last shift.
const NEAR: Shift = 4 << 10;
const FAR: Shift = 1 << 20;
/// A search checks the best of every so many shifts against the whole probe.
const TILE: usize = 64 << 10;

/// A far search takes milliseconds, so one that fails must be paid for by this much input.
const FAILURE_PRICE: usize = 16 << 20;
/// Enough failures to get across a few MiB that the base does not have.
const MAX_CREDIT: usize = 12 * FAILURE_PRICE;
/// A far search that finds the trail again pays for the failures on the way across an insertion.
const REWARD: usize = 4 * FAILURE_PRICE;

/// How well a probe agrees with the base after a shift.
#[derive(Clone, Copy)]
struct ShiftFit {
    /// Where the probe starts in the chunk.
    start: usize,
    shift: Shift,
    agreeing: usize,
    by_chance: usize,
}

impl ShiftFit {
    fn of(chunk: &ChunkMatches, start: usize, shift: Shift) -> Result<Self, BaseError> {
        let probe = &chunk.bytes[start..][..PROBE];
        let base = chunk.counterpart(start..start + PROBE, shift)?;
        let (agreeing, by_chance) = (agreeing(probe, &base), by_chance(probe, &base));
        Ok(Self { start, shift, agreeing, by_chance })
    }

    /// The best fit for the probe at `start`, at most `reach` from the shift `last`.
    fn search(
        chunk: &ChunkMatches,
        start: usize,
        last: Shift,
        reach: Shift,
    ) -> Result<Self, BaseError> {
        let needles = chunk.bytes[start..][..PROBE].as_chunks().0.iter().enumerate();
        let most_varied =
            needles.min_by_key(|&(_, needle): &(_, &Needle)| by_chance(needle, needle));
        let (index, needle) = most_varied.expect("a probe is longer than a needle");
        let at = start + index * needle.len();

        let position = (chunk.offset + at as u64) as Shift;
        let lowest = (last - reach).max(-position);
        let highest = (last + reach).min(chunk.file_size as Shift - position);
        let mut best = Self { start, shift: last, agreeing: 0, by_chance: 0 };
        for first in (lowest..=highest).step_by(TILE) {
            let count = ((highest - first) as usize + 1).min(TILE);
            let mut scores = vec![[0; GROUP]; count.div_ceil(GROUP)];
            let tile = chunk.counterpart(at..at + scores.len() * GROUP + needle.len(), first)?;
            likeness::likeness(chunk.kernel, needle, &tile, &mut scores);
            let fit = Self::of(chunk, start, first + highest_place(&scores) as Shift)?;
            if fit.gain() > best.gain() {
                best = fit;
            }
        }
        Ok(best)
    }

    fn gain(self) -> usize {
        self.agreeing.saturating_sub(self.by_chance)
    }

    fn holds(self) -> bool {
        self.gain() >= LEAST_GAIN
    }

    /// A change of shift costs a cut, so `rival` must be clearly better.
    fn or_better(self, rival: Self) -> Self {
        if rival.holds() && rival.gain() > self.gain() + self.gain() / 4 { rival } else { self }
    }

    /// How many of `ours` belong to this fit, from their start or else from their end: up to where the
    /// agreement with `theirs` is furthest ahead of a rate midway between the fit's and that of chance.
    fn reach(self, ours: &[u8], theirs: &[u8], from_start: bool) -> usize {
        const STEP: usize = 128;
        let midway = self.agreeing.midpoint(self.by_chance);
        let furthest = |within: Range<usize>, step: usize| {
            let (mut ahead, mut best) = (0, (0, within.start));
            for start in within.clone().step_by(step) {
                let end = within.end.min(start + step);
                let at = if from_start { start..end } else { ours.len() - end..ours.len() - start };
                ahead += (agreeing(&ours[at.clone()], &theirs[at]) * PROBE) as i64;
                ahead -= (midway * (end - start)) as i64;
                best = best.max((ahead, end));
            }
            best.1
        };
        let rough = furthest(0..ours.len(), STEP);
        furthest(rough.saturating_sub(STEP)..ours.len().min(rough + STEP), 1)
    }
}

fn agreeing(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).fold(0u16, |sum, (a, b)| sum.wrapping_add(u16::from(a == b))).into()
}

/// How many bytes agree when `b` is turned by some whole numbers of any width.
fn by_chance(a: &[u8], b: &[u8]) -> usize {
    const TURN: usize = 7 * 8;
    agreeing(a, &b[TURN..]) + agreeing(&a[a.len() - TURN..], b)
}

pub struct Follower {
    /// The last shift that held.
    shift: Shift,
    /// The gain that the last search ended with. Half of it is reason to search again, because
    /// records of a fixed size agree in part at many wrong shifts.
    expected: usize,
    /// The input that has passed and is not yet spent on far searches.
    credit: usize,
    /// How many probes in a row have found no shift.
    lost: usize,
}

impl Follower {
    pub fn new() -> Self {
        Self { shift: 0, expected: PROBE, credit: MAX_CREDIT, lost: 0 }
    }

    /// Adds the matches in the first `len` bytes of `chunk`. Bytes for which no shift holds get a
    /// match of their own, at the shift before them. Returns how many bytes look like trained numbers,
    /// which stay at one shift and are changed in many places.
    pub fn follow(
        &mut self,
        chunk: &mut ChunkMatches,
        len: usize,
        index: Option<&Index>,
    ) -> Result<usize, BaseError> {
        let before = self.shift;
        let probes = self.probe(chunk, len, index)?;
        let held = |fit: ShiftFit| fit.holds().then_some(fit.shift);
        let mut shift = probes.first().and_then(|&fit| held(fit)).unwrap_or(before);
        let mut done = 0;
        for (&left, &right) in probes.iter().zip(probes.iter().skip(1)) {
            if held(left) == held(right) {
                continue;
            }
            let end = right.start + PROBE;
            if left.holds() {
                let start = left.start.max(done);
                let base = chunk.counterpart(start..end, left.shift)?;
                let cut = start + left.reach(&chunk.bytes[start..end], &base, true);
                chunk.push(done..cut, shift, None);
                done = cut;
            }
            if right.holds() {
                let start = left.start.max(done);
                let base = chunk.counterpart(start..end, right.shift)?;
                let cut = end - right.reach(&chunk.bytes[start..end], &base, false);
                chunk.push(done..cut, shift, None);
                (done, shift) = (cut, right.shift);
            }
        }
        chunk.push(done..len, shift, None);
        let steady = probes.windows(2).filter(|it| it[0].shift == it[1].shift && it[1].holds());
        let (count, changed) =
            (steady.clone().count(), steady.filter(|it| it[1].agreeing < PROBE).count());
        Ok(if 4 * changed >= count { len.min(count * spacing(len)) } else { 0 })
    }

    /// The best fit that was found for each probe.
    fn probe(
        &mut self,
        chunk: &ChunkMatches,
        len: usize,
        copies: Option<&Index>,
    ) -> Result<Vec<ShiftFit>, BaseError> {
        self.credit = (self.credit + len).min(MAX_CREDIT);
        let Some(last) = len.checked_sub(PROBE) else {
            return Ok(Vec::new());
        };
        let spread = (0..last).step_by(spacing(len)).chain([last]);
        // Padding and other bytes that repeat themselves would fit anywhere. Text is edited and not
        // trained, so what it shares with the base is for the index to find.
        let is_telling = |&start: &usize| {
            let probe = &chunk.bytes[start..][..PROBE];
            PROBE - by_chance(probe, probe) >= 2 * LEAST_GAIN
                && probe.iter().any(|&byte| byte < b'\t')
        };
        let starts: Vec<_> = spread.filter(is_telling).collect();
        let mut probes = Vec::new();
        for (index, &start) in starts.iter().enumerate() {
            // A search far afield is made where the trail ends, and then ever more seldom.
            let is_due = [2, 4].contains(&self.lost) || self.lost.is_multiple_of(GAPS / 2);
            let fit = self.track(chunk, start, copies, is_due || index + 1 == starts.len())?;
            self.lost = if fit.holds() { 0 } else { self.lost + 1 };
            probes.push(fit);
        }
        // A shift may have begun some probes before the one that found it.
        for index in (1..probes.len()).rev() {
            let (fit, later) = (probes[index - 1], probes[index]);
            if later.holds() && later.shift != fit.shift {
                probes[index - 1] = fit.or_better(ShiftFit::of(chunk, fit.start, later.shift)?);
            }
        }
        Ok(probes)
    }

    fn track(
        &mut self,
        chunk: &ChunkMatches,
        start: usize,
        index: Option<&Index>,
        go_far: bool,
    ) -> Result<ShiftFit, BaseError> {
        let wanted = (self.expected / 2).max(LEAST_GAIN);
        let mut best = ShiftFit::of(chunk, start, self.shift)?;
        if best.gain() >= wanted || best.agreeing == PROBE {
            return Ok(best);
        }
        best = best.or_better(ShiftFit::of(chunk, start, 0)?);
        let hit = index.and_then(|index| {
            let passage = || go_far.then(|| index.find_passage(chunk.bytes, start)).flatten();
            index.glance(chunk.kernel, chunk.bytes, start).or_else(passage)
        });
        if let Some(hit) = hit {
            let shift = hit.diagonal().1.wrapping_sub(chunk.offset).cast_signed();
            best = best.or_better(ShiftFit::of(chunk, start, shift)?);
        } else {
            best = best.or_better(ShiftFit::search(chunk, start, self.shift, NEAR)?);
        }
        if hit.is_none() && best.gain() < wanted && go_far && self.credit >= FAILURE_PRICE {
            let near = best.shift;
            best = best.or_better(ShiftFit::search(chunk, start, self.shift, FAR)?);
            if best.shift == near {
                self.credit -= FAILURE_PRICE;
            } else if best.gain() >= wanted {
                self.credit = (self.credit + REWARD).min(MAX_CREDIT);
            }
        }
        if best.holds() {
            (self.shift, self.expected) = (best.shift, best.gain());
        }
        Ok(best)
    }
}

/// The distance between the probes in so many bytes.
fn spacing(len: usize) -> usize {
    len.div_ceil(GAPS).max(4 * PROBE)
}

/// Where the first of the highest scores is.
fn highest_place(scores: &[[u8; GROUP]]) -> usize {
    let highest = |scores: &[u8]| scores.iter().fold(0, |highest, &score| highest.max(score));
    let top = highest(scores.as_flattened());
    let group = scores.iter().position(|group| highest(group) == top).unwrap_or(0);
    group * GROUP + scores[group].iter().position(|&score| score == top).unwrap_or(0)
}
