//! Writes each region of input as the search says.

use super::{Level, Split, plan, planes};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyEncoder, Params};
use crate::select::{self, Candidates, Region, RegionKind, Search, size_in_segments};
use crate::{hints::Hints, simd::Kernel, transform::Record};
use std::ops::Range;

/// Up to a block of the input, and what is known of it.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Where it starts in the input.
    pub position: u64,
    pub hints: &'a Hints,
}

impl<'a> Chunk<'a> {
    pub(super) fn part(self, range: &Range<usize>) -> Self {
        Self {
            bytes: &self.bytes[range.clone()],
            position: self.position + range.start as u64,
            ..self
        }
    }
}

/// Consecutive regions. They become a block each, or else one sorted block.
pub struct Passage {
    pub range: Range<usize>,
    /// Each with how hard to work on it. `Fast` is also for what sorting is sure to win.
    pub regions: Vec<(Region, Level)>,
    /// The least size that sorting may reach, if it is worth a try at all.
    pub least_sorted: Option<usize>,
}

impl Passage {
    pub(super) fn of(region: Region, level: Level) -> Self {
        Self { range: region.range.clone(), regions: vec![(region, level)], least_sorted: None }
    }
}

/// Writes splits, and keeps its working memory from one block to the next.
pub struct Encoder {
    level: Level,
    search: Search,
    pub(super) streams: EntropyEncoder,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level) -> Self {
        Self { level, search: Search::new(kernel), streams: EntropyEncoder::new(kernel, false) }
    }

    /// The chunk for `bytes`, with the hints that count for it.
    pub fn chunk<'a>(&self, bytes: &'a [u8], position: u64, hints: &'a Hints) -> Chunk<'a> {
        /// So short an input gives the same bytes with hints as without, as it did in release 1.1.
        const SHORT: u64 = 4000;
        let counts = self.level.effort().believes_hints || position + bytes.len() as u64 >= SHORT;
        Chunk { bytes, position, hints: if counts { hints } else { &Hints::NONE } }
    }

    /// Cuts a chunk where the kind of data changes. Trials are written past the end of `out`.
    pub fn passages(&mut self, chunk: Chunk, out: &mut Buffer) -> Vec<Passage> {
        let hinted = || select::hinted_region(chunk.hints, chunk.bytes.len());
        let regions = match self.level.effort().believes_hints.then(hinted).flatten() {
            Some(region) => vec![region],
            None => select::regions(self.streams.kernel(), chunk.bytes),
        };
        match self.level {
            Level::Best => self.join_for_sorting(chunk, regions, out),
            level => regions.into_iter().map(|it| Passage::of(it, level)).collect(),
        }
    }

    /// Appends the payload for one region of `chunk`. It is no longer than the region.
    pub fn encode(
        &mut self,
        chunk: Chunk,
        region: &Region,
        level: Level,
        out: &mut Buffer,
    ) -> Split {
        let (chunk, start) = (chunk.part(&region.range), out.len());
        let first = if level == Level::Best { Level::Fast } else { level };
        let mut split = self.encode_at(first, chunk, region.kind, out);
        if level != first {
            split = out
                .keep_shorter(start, |out| self.encode_at(level, chunk, region.kind, out))
                .unwrap_or(split);
        }
        store_unless_shorter(chunk.bytes, start, split, out)
    }

    pub(super) fn encode_at(
        &mut self,
        level: Level,
        chunk: Chunk,
        kind: RegionKind,
        out: &mut Buffer,
    ) -> Split {
        let (start, params) = (out.len(), level.effort().params.for_block(chunk.bytes.len()));
        match kind {
            RegionKind::Text => self.encode_segments(chunk.bytes, params, out),
            RegionKind::Array(period) => self.encode_array(level, chunk, period, out),
            RegionKind::Independent(weights) => {
                let Self { streams, search, .. } = self;
                planes::encode(chunk.bytes, weights, params, streams, &mut search.scratch, out);
                if level != Level::Best {
                    return Split::Planes;
                }
                // Planes decode so much faster that a plan must be clearly shorter. That is too
                // rare to be worth the full search.
                let (middle, width) = (out.len(), weights.width);
                let split = self.encode_array(Level::Fast, chunk, width, out);
                if (out.len() - middle) as u64 * 256 < (middle - start) as u64 * 255 {
                    out.keep_shorter_of(start, middle);
                    return split;
                }
                out.truncate(middle);
                Split::Planes
            }
        }
    }

    /// Appends the shorter of what the bytes show and what the hints say. Both are written, so that
    /// no wrong hint can win by the error of an estimate.
    fn encode_array(
        &mut self,
        level: Level,
        chunk: Chunk,
        period: usize,
        out: &mut Buffer,
    ) -> Split {
        let (Chunk { bytes, position, hints }, start) = (chunk, out.len());
        // This goes through the bytes in order, after which the search finds them in the cache.
        let checksum = plan::checksum(bytes);
        let Candidates { found, hinted } =
            self.search.candidates(level, bytes, period, hints, position);
        let split = self.encode_records(level, chunk, found, checksum, out);
        let rival = hinted.and_then(|record| {
            out.keep_shorter(start, |out| {
                self.encode_records(level, chunk, vec![record], checksum, out)
            })
        });
        rival.unwrap_or(split)
    }

    /// Appends a plan that starts with one of `records`, or segments if those turn out shorter.
    fn encode_records(
        &mut self,
        level: Level,
        Chunk { bytes, hints, .. }: Chunk,
        records: Vec<Record>,
        checksum: [u8; 4],
        out: &mut Buffer,
    ) -> Split {
        /// Within this share of the estimate for segments, only writing both tells which is shorter.
        const DOUBT: usize = 32;
        let Self { search, streams, .. } = self;
        let (start, params) = (out.len(), level.effort().params.for_block(bytes.len()));
        let Some((plan, leaves)) = search.plan(level, bytes, records, hints) else {
            return self.encode_segments(bytes, params, out);
        };
        plan::encode(checksum, &plan, leaves, streams, params, out);
        if level.effort().believes_hints {
            return Split::Plan;
        }
        let plain = size_in_segments(streams.kernel(), bytes);
        let in_doubt = out.len() - start > plain - plain / DOUBT;
        let segments = |out: &mut Buffer| self.encode_segments(bytes, params, out);
        in_doubt.then(|| out.keep_shorter(start, segments)).flatten().unwrap_or(Split::Plan)
    }

    fn encode_segments(&mut self, bytes: &[u8], params: Params, out: &mut Buffer) -> Split {
        match self.streams.encode(bytes, params, out) {
            true => Split::Sparse,
            false => Split::Segments,
        }
    }

    /// Appends the payload for `bytes` sorted, or stored if that is shorter.
    pub fn encode_sorted(&mut self, bytes: &[u8], out: &mut Buffer) -> Split {
        let (Self { streams, search, .. }, start) = (self, out.len());
        let scratch: &mut Scratch = &mut search.scratch;
        super::bwt::encode(bytes, streams, scratch, out);
        store_unless_shorter(bytes, start, Split::Sorted, out)
    }
}

/// Replaces the payload from `start` on by `bytes` themselves, unless it is shorter.
fn store_unless_shorter(bytes: &[u8], start: usize, split: Split, out: &mut Buffer) -> Split {
    if out.len() - start < bytes.len() {
        return split;
    }
    out.truncate(start);
    out.put(bytes);
    Split::Stored
}
