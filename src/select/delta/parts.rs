//! Judges each match by a sample, and joins those that help into the parts that become blocks.

use crate::delta::{Extent, MAX_EXTENTS, Match, Numbering};
use crate::select::cost::{self, Cost};
use crate::select::sample::{signed, spread};
use crate::simd::{Kernel, MAX_WIDTH, Number};
use crate::transform::{Field, Record};
use std::ops::Range;

/// Some input that becomes one block of differences.
pub struct DeltaPart {
    pub range: Range<usize>,
    pub extents: Vec<Extent>,
    /// How its bytes are read as numbers. `None` if they are the base's.
    pub record: Option<Record>,
}

impl DeltaPart {
    /// The parts of it between these `cuts` of the chunk.
    pub fn divided(&self, cuts: &[usize]) -> Vec<Self> {
        let Range { start, end } = self.range;
        let inner = cuts.iter().filter(|&&cut| start < cut && cut < end).map(|cut| cut - start);
        let ends = Vec::from_iter([0].into_iter().chain(inner).chain([end - start]));
        let part = |ends: &[usize]| {
            let clipped = |Extent { place, range }: &Extent| {
                let (from, to) = (range.start.max(ends[0]), range.end.min(ends[1]));
                let place = place.after((from - range.start) as u64);
                (from < to).then(|| Extent { place, range: from - ends[0]..to - ends[0] })
            };
            let numbering =
                |it: &Record| Numbering { width: it.size(), lead: it.lead }.after(ends[0]);
            Self {
                range: start + ends[0]..start + ends[1],
                extents: self.extents.iter().filter_map(clipped).collect(),
                record: self.record.as_ref().map(|it| record(numbering(it), ends[1] - ends[0])),
            }
        };
        ends.windows(2).map(part).collect()
    }
}

/// The record for so many bytes of such numbers.
fn record(numbering: Numbering, len: usize) -> Record {
    let Numbering { width, lead } =
        if len >= 2 * numbering.width { numbering } else { Numbering::through(0, 1) };
    Record { lead, fields: vec![Field { width, big_endian: false, count: 1 }] }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Unrelated,
    Same,
    /// The lead counts from the start of the input, so that neighbours can be compared.
    Close(Numbering),
}

/// Matches that follow one another in the input and share a verdict.
struct MatchRun {
    matches: Range<usize>,
    range: Range<usize>,
    verdict: Verdict,
}

/// The parts of `input` that are worth coding against the base. `aligned` has the base's byte for each
/// that has a match.
pub fn find(kernel: Kernel, input: &[u8], matches: &[Match], aligned: &[u8]) -> Vec<DeltaPart> {
    let judged = matches.iter().enumerate().map(|(index, found)| MatchRun {
        matches: index..index + 1,
        range: found.range.clone(),
        verdict: judge(kernel, input, aligned, found),
    });
    let mut runs: Vec<MatchRun> = judged.collect();
    join(&mut runs, |kept, next| kept.verdict == next.verdict);
    join(&mut runs, |kept, next| {
        // Ending a block and starting another costs some hundred bytes, for headers and tables.
        let too_short = if next.verdict == Verdict::Same { 32 << 10 } else { 1 << 10 };
        matches!(kept.verdict, Verdict::Close(_))
            && (kept.verdict == next.verdict || next.range.len() < too_short)
    });
    let mut parts = Vec::new();
    for run in runs.into_iter().filter(|run| run.verdict != Verdict::Unrelated) {
        let joined: Vec<_> = matches[run.matches].chunk_by(Match::runs_into).collect();
        parts.extend(joined.chunks(MAX_EXTENTS).map(|some| part(some, run.verdict)));
    }
    parts
}

/// Where the verdicts of two runs that are joined differ, the numbers of the longer one count.
fn join(runs: &mut Vec<MatchRun>, belongs: impl Fn(&MatchRun, &MatchRun) -> bool) {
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
fn part(joined: &[&[Match]], verdict: Verdict) -> DeltaPart {
    let start = joined[0][0].range.start;
    let extent = |matches: &&[Match]| Extent {
        place: matches[0].from,
        range: matches[0].range.start - start..matches[matches.len() - 1].range.end - start,
    };
    let extents: Vec<_> = joined.iter().map(extent).collect();
    let len = extents[extents.len() - 1].range.end;
    let record = match verdict {
        Verdict::Close(numbering) => Some(record(numbering.after(start), len)),
        _ => None,
    };
    DeltaPart { range: start..start + len, extents, record }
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
        None => likely_numberings(bytes, base).to_vec(),
    };
    let (mut alone, mut best) = (Cost::MAX, (Cost::MAX, numberings[0]));
    for numbering in numberings {
        let [plain, against] = costs(kernel, bytes, base, numbering);
        alone = alone.min(plain);
        // Wider numbers must clearly win, or noise would choose.
        if against < best.0 - best.0 / 32 {
            best = (against, numbering);
        }
    }
    let (against, Numbering { width, lead }) = best;
    // A sample that fell on blank places costs next to nothing either way, and rules nothing out.
    if against < (alone - alone / 64).max(cost::BIT / 4) {
        Verdict::Close(Numbering::through(found.range.start + lead, width))
    } else {
        Verdict::Unrelated
    }
}

/// The pieces of `len` bytes that are looked at. Each starts and ends at a multiple of the widest
/// number.
fn sample(len: usize) -> impl Iterator<Item = Range<usize>> {
    const PIECES: usize = 64;
    const PIECE: usize = 64;
    let (slots, end) = (len.div_ceil(PIECE), len / MAX_WIDTH * MAX_WIDTH);
    spread(PIECES.min(slots), slots).map(move |slot| slot * PIECE..end.min((slot + 1) * PIECE))
}

/// A guess for each width. A number's top byte agrees with the base most often and its lowest byte
/// least, so a number starts where the agreement drops furthest.
fn likely_numberings(bytes: &[u8], base: &[u8]) -> [Numbering; 4] {
    let mut columns = [0; MAX_WIDTH];
    for index in sample(bytes.len()).flatten() {
        columns[index % MAX_WIDTH] += i32::from(bytes[index] == base[index]);
    }
    [1, 2, 4, 8].map(|width| {
        let agreement = |k: usize| columns[k % width..].iter().step_by(width).sum::<i32>();
        let lead = (0..width).min_by_key(|&k| agreement(k) - agreement(k + width - 1));
        Numbering { width, lead: lead.unwrap_or(0) }
    })
}

/// What a byte costs in the planes of the numbers, and in those of their differences from the base.
fn costs(
    kernel: Kernel,
    bytes: &[u8],
    base: &[u8],
    Numbering { width, lead }: Numbering,
) -> [Cost; 2] {
    let (field, mut columns) =
        (Field { width, big_endian: false, count: 1 }, [Vec::new(), Vec::new()]);
    for at in sample(bytes.len() - lead).flat_map(|piece| piece.step_by(width)) {
        let (number, base) = (field.read(bytes, lead + at), field.read(base, lead + at));
        // The sign is rotated away, as it is for weights.
        columns[0].push(number << 1 | number >> (8 * width - 1));
        columns[1].push(signed(number.minus(base), width).cast_unsigned().zigzag());
    }
    columns.map(|it| cost::of_planes(kernel, &it, width, bytes.len() / width) / width as Cost)
}
