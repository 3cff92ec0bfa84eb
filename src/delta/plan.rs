//! Judges each match by a sample, and joins those that help into the parts that become blocks.

use super::head::Extent;
use super::record::MAX_EXTENTS;
use super::{Match, Numbering};
use crate::simd::{Cost, Kernel, MAX_WIDTH};
use std::ops::Range;

/// Some input that becomes one block of differences.
pub struct Part {
    pub range: Range<usize>,
    pub(super) extents: Vec<Extent>,
    /// `None` if the bytes are the base's.
    pub(super) numbering: Option<Numbering>,
}

impl Part {
    pub fn is_copy(&self) -> bool {
        self.numbering.is_none()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Unrelated,
    Same,
    /// The lead counts from the start of the input, so that neighbours can be compared.
    Close(Numbering),
}

/// Matches that follow one another in the input and share a verdict.
struct Run {
    matches: Range<usize>,
    range: Range<usize>,
    verdict: Verdict,
}

/// The parts of `input` that are worth coding against the `aligned` bytes of the base.
pub fn parts(kernel: Kernel, input: &[u8], aligned: &[u8], matches: &[Match]) -> Vec<Part> {
    let judged = matches.iter().enumerate().map(|(index, found)| Run {
        matches: index..index + 1,
        range: found.range.clone(),
        verdict: judge(kernel, input, aligned, found),
    });
    let mut runs: Vec<Run> = judged.collect();
    join(&mut runs, |kept, next| kept.verdict == next.verdict);
    join(&mut runs, |kept, next| {
        // Ending a block and starting another costs some hundred bytes, for headers and tables.
        let too_short = if next.verdict == Verdict::Same { 32 << 10 } else { 1 << 10 };
        matches!(kept.verdict, Verdict::Close(_))
            && (kept.verdict == next.verdict || next.range.len() < too_short)
    });
    let mut parts = Vec::new();
    for run in runs.into_iter().filter(|run| run.verdict != Verdict::Unrelated) {
        let spans: Vec<_> = matches[run.matches].chunk_by(Match::runs_into).collect();
        parts.extend(spans.chunks(MAX_EXTENTS).map(|some| part(some, run.verdict)));
    }
    parts
}

/// Where the verdicts of two runs that are joined differ, the numbers of the longer one count.
fn join(runs: &mut Vec<Run>, belongs: impl Fn(&Run, &Run) -> bool) {
    runs.dedup_by(|next, kept| {
        let joins = kept.range.end == next.range.start && belongs(kept, next);
        if joins {
            if next.range.len() > kept.range.len() && matches!(next.verdict, Verdict::Close(_)) {
                kept.verdict = next.verdict;
            }
            (kept.matches.end, kept.range.end) = (next.matches.end, next.range.end);
        }
        joins
    });
}

/// The part with an extent for each slice of matches.
fn part(spans: &[&[Match]], verdict: Verdict) -> Part {
    let start = spans[0][0].range.start;
    let extent = |matches: &&[Match]| Extent {
        place: matches[0].from,
        range: matches[0].range.start - start..matches[matches.len() - 1].range.end - start,
    };
    let extents: Vec<_> = spans.iter().map(extent).collect();
    let len = extents[extents.len() - 1].range.end;
    let numbering = match verdict {
        Verdict::Close(numbering) if len >= numbering.width => Some(numbering.after(start)),
        Verdict::Close(_) => Some(Numbering { width: 1, lead: 0 }),
        _ => None,
    };
    Part { range: start..start + len, extents, numbering }
}

fn judge(kernel: Kernel, input: &[u8], aligned: &[u8], found: &Match) -> Verdict {
    let (bytes, base) = (&input[found.range.clone()], &aligned[found.range.clone()]);
    if bytes == base {
        return Verdict::Same;
    }
    if bytes.len() < 2 * MAX_WIDTH {
        return Verdict::Unrelated;
    }
    let numberings = match found.numbering {
        Some(known) => vec![known.after(found.range.start)],
        None => likely_numberings(&Sample::new(bytes, base)).to_vec(),
    };
    let (mut alone, mut best) = (Cost::MAX, (Cost::MAX, Cost::MAX, numberings[0]));
    for numbering @ Numbering { width, lead } in numberings {
        let sample = Sample::new(&bytes[lead..][..bytes.len() - MAX_WIDTH], &base[lead..]);
        let (plain, against, tables) = sample.costs(kernel, width);
        alone = alone.min(plain);
        // Wider numbers must clearly win and pay for their tables, or noise would choose.
        let price = against + tables * sample.bytes.len() as Cost / bytes.len() as Cost;
        if price < best.0 - best.0 / 32 {
            best = (price, against, numbering);
        }
    }
    let (_, against, Numbering { width, lead }) = best;
    if against < alone - alone / 64 {
        Verdict::Close(Numbering::through(found.range.start + lead, width))
    } else {
        Verdict::Unrelated
    }
}

/// A guess for each width. A number's top byte agrees with the base most often and its lowest byte
/// least, so a number starts where the agreement drops furthest.
fn likely_numberings(sample: &Sample) -> [Numbering; 4] {
    let mut columns = [0; MAX_WIDTH];
    for (index, (byte, base)) in sample.bytes.iter().zip(&sample.base).enumerate() {
        columns[index % MAX_WIDTH] += i32::from(byte == base);
    }
    [1, 2, 4, 8].map(|width| {
        let agreement = |k: usize| columns[k % width..].iter().step_by(width).sum::<i32>();
        let lead = (0..width).min_by_key(|&k| agreement(k) - agreement(k + width - 1));
        Numbering { width, lead: lead.unwrap_or(0) }
    })
}

/// The same pieces of some bytes and of their base. Each starts at a multiple of the widest number.
struct Sample {
    bytes: Vec<u8>,
    base: Vec<u8>,
}

impl Sample {
    fn new(bytes: &[u8], base: &[u8]) -> Self {
        const PIECES: usize = 64;
        const PIECE: usize = 64;
        let len = bytes.len() / MAX_WIDTH * MAX_WIDTH;
        // An odd number of words keeps the pieces from all falling on the same columns of a table.
        let distance = (((len / PIECES / MAX_WIDTH) | 1) * MAX_WIDTH).max(PIECE);
        let gather = |all: &[u8]| {
            let pieces = all[..len].chunks(distance).map(|slot| &slot[..slot.len().min(PIECE)]);
            pieces.collect::<Vec<_>>().concat()
        };
        Self { bytes: gather(bytes), base: gather(base) }
    }

    /// What the planes of the numbers would cost, what those of the differences would, and what the
    /// code tables of the latter would add.
    fn costs(&self, kernel: Kernel, width: usize) -> (Cost, Cost, Cost) {
        let (mut differences, mut space) = (self.bytes.clone(), self.bytes.clone());
        super::subtract(kernel, width, &self.bytes, &self.base, &mut differences);
        let mut cost = |bytes: &[u8], transform| {
            let mut planes: Vec<_> = space.chunks_mut(bytes.len() / width).collect();
            crate::simd::transpose::to_planes(kernel, bytes, transform, &mut planes);
            let profiles = planes
                .iter()
                .map(|plane| kernel.primitives().profile(&kernel.primitives().count(plane)));
            profiles.fold((0, 0), |(bits, tables), profile| {
                (bits + profile.entropy() + profile.bias(), tables + profile.overhead())
            })
        };
        let (against, tables) = cost(&differences, false);
        (cost(&self.bytes, true).0, against, tables)
    }
}
