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
    /// The least size that sorting may reach, if it is worth a try at all.
    pub least_sorted: Option<usize>,
}

impl Passage {
    fn of(stretch: Stretch) -> Self {
        Self { range: stretch.range.clone(), stretches: vec![stretch], least_sorted: None }
    }
}

/// Chooses and writes splits, and keeps its working memory from one block to the next.
pub struct Encoder {
    level: Level,
    streams: stream::Encoder,
    cutter: Cutter,
    records: records::Encoder,
    scratch: Scratch,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level) -> Self {
        Self {
            level,
            streams: stream::Encoder::new(kernel),
            cutter: Cutter::default(),
            records: records::Encoder::default(),
            scratch: Scratch::default(),
        }
    }

    /// Cuts `bytes` where the kind of data changes. Trials are written past the end of `out`.
    pub fn plan(&mut self, bytes: &[u8], out: &mut Buffer) -> Vec<Passage> {
        let stretches = plan::plan(self.streams.kernel(), bytes);
        match self.level {
            Level::Fast => stretches.into_iter().map(Passage::of).collect(),
            Level::Best => self.plan_best(bytes, stretches, out),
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
        let Self { cutter, streams, scratch, .. } = self;
        match kind {
            Kind::Text => None,
            Kind::Independent(format) => {
                format::planes::encode(bytes, format, Grain::HASTY, cutter, streams, scratch, out);
                Some(Split::Planes)
            }
            Kind::Array(size) => self.encode_array(bytes, size, out),
        }
        .unwrap_or_else(|| self.encode_segments(bytes, Grain::HASTY, out))
    }

    /// Appends records of `size` bytes, or segments if those turn out shorter. Appends nothing if
    /// records promise no gain.
    fn encode_array(&mut self, bytes: &[u8], size: usize, out: &mut Buffer) -> Option<Split> {
        let Self { cutter, streams, records, scratch, .. } = self;
        if size == 1 && !records.are_samples(streams.kernel(), bytes) {
            return None;
        }
        let layout = records::layouts(bytes, size, Level::Fast).pop()?;
        let (start, plain) = (out.len(), size_in_segments(streams.kernel(), bytes));
        let writer = &mut Writer { cutter, streams, grain: Grain::HASTY };
        let aim = records::Aim { level: Level::Fast, size: plain };
        if !records.encode(bytes, layout, aim, writer, scratch, out) {
            return None;
        }
        // A difference undoes a drift in the bytes, and so may segments.
        let in_doubt = out.len() - start > plain - plain / 64;
        let segments = |out: &mut Buffer| self.encode_segments(bytes, Grain::HASTY, out);
        in_doubt.then(|| out.keep_shorter(start, segments)).flatten().or(Some(Split::Records))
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
