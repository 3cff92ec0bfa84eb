//! Chooses the split for each stretch of input, and has it written.

mod best;
mod plan;
mod planes;
mod records;
mod repeats;
mod spread;

use super::{Level, Split, format};
use crate::buffer::{Buffer, Scratch};
use crate::kernel::{Kernel, Primitives};
use crate::segments::{Cutter, Grain, Writer};
use crate::stream;
use crate::stream::cost::BYTE;
use plan::{Kind, Stretch};
use std::ops::Range;

/// Consecutive stretches. They become a block each, or else one sorted block.
pub struct Passage {
    pub range: Range<usize>,
    pub stretches: Vec<Stretch>,
    pub is_worth_sorting: bool,
}

impl Passage {
    fn of(stretch: Stretch) -> Self {
        Self { range: stretch.range.clone(), stretches: vec![stretch], is_worth_sorting: false }
    }
}

/// Chooses and writes splits, and keeps its working memory from one block to the next.
pub struct Encoder {
    level: Level,
    streams: stream::Encoder,
    cutter: Cutter,
    records: records::Encoder,
    sorter: format::sorted::Sorter,
    scratch: Scratch,
    /// For payloads of which only the size matters.
    trial: Buffer,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level) -> Self {
        Self {
            level,
            streams: stream::Encoder::new(kernel),
            cutter: Cutter::default(),
            records: records::Encoder::default(),
            sorter: Default::default(),
            scratch: Scratch::default(),
            trial: Buffer::default(),
        }
    }

    /// Cuts `bytes` where the kind of data changes.
    pub fn plan(&mut self, bytes: &[u8]) -> Vec<Passage> {
        let stretches = plan::plan(self.streams.kernel(), bytes);
        match self.level {
            Level::Fast => stretches.into_iter().map(Passage::of).collect(),
            Level::Best => self.plan_best(bytes, stretches),
        }
    }

    /// Appends the payload for one stretch of `input`. It is no longer than the stretch.
    pub fn encode(&mut self, input: &[u8], stretch: &Stretch, out: &mut Buffer) -> Split {
        let (bytes, start) = (&input[stretch.range.clone()], out.len());
        let mut split = self.encode_fast(bytes, stretch.kind, out);
        if stretch.level == Level::Best {
            split = self.improve(bytes, stretch.kind, split, start, out);
        }
        store_unless_shorter(bytes, start, split, out)
    }

    fn encode_fast(&mut self, bytes: &[u8], kind: Kind, out: &mut Buffer) -> Split {
        let start = out.len();
        let Some(split) = self.encode_numbers(bytes, kind, out) else {
            return self.encode_segments(bytes, Grain::COARSE, out);
        };
        // A difference undoes a drift in the bytes, and so may segments.
        let in_doubt = split == Split::Records && {
            let plain = size_in_segments(self.streams.kernel(), bytes);
            out.len() - start > plain - plain / 64
        };
        let segments = |out: &mut Buffer| self.encode_segments(bytes, Grain::COARSE, out);
        in_doubt.then(|| out.keep_shorter(start, segments)).flatten().unwrap_or(split)
    }

    /// Appends planes or records, if either suits the `kind` of data.
    fn encode_numbers(&mut self, bytes: &[u8], kind: Kind, out: &mut Buffer) -> Option<Split> {
        let Self { cutter, streams, records, scratch, .. } = self;
        match kind {
            Kind::Text => None,
            Kind::Independent(format) => {
                format::planes::encode(bytes, format, Grain::COARSE, cutter, streams, scratch, out);
                Some(Split::Planes)
            }
            Kind::Array(size) => {
                let layout = records::layouts(bytes, size, Level::Fast).pop()?;
                let writer = &mut Writer { cutter, streams, grain: Grain::COARSE };
                records
                    .encode(bytes, layout, Level::Fast, writer, scratch, out)
                    .then_some(Split::Records)
            }
        }
    }

    fn encode_segments(&mut self, bytes: &[u8], grain: Grain, out: &mut Buffer) -> Split {
        match self.cutter.encode(bytes, grain, &mut self.streams, out) {
            true => Split::Sparse,
            false => Split::Segments,
        }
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

/// About how many bytes `bytes` would take in segments, judged by a few unbroken pieces.
fn size_in_segments(kernel: &dyn Primitives, bytes: &[u8]) -> usize {
    const PIECES: usize = 8;
    const PIECE: usize = 2 << 10;
    let mut cost = 0;
    for slot in bytes.chunks(bytes.len().div_ceil(PIECES).max(PIECE)) {
        let piece = &slot[slot.len().saturating_sub(PIECE) / 2..][..slot.len().min(PIECE)];
        cost += kernel.profile(&kernel.count(piece)).scaled_cost(slot.len());
    }
    (cost / BYTE) as usize
}
