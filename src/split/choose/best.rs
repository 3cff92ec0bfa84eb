//! What the best level adds: sorting, and a search that writes each rival in full.

use super::{Encoder, Kind, Passage, Stretch, records, repeats, size_in_segments};
use crate::buffer::Buffer;
use crate::segments::{Grain, Writer};
use crate::split::{Level, Split, format};

/// One byte in this many is sorted as a trial, in a few pieces.
const SAMPLED: usize = 24;
const PIECES: usize = 2;
const SHORTEST_PIECE: usize = 4 << 10;
/// Up to this size, trying everything takes no time that anyone would notice.
const SMALL_INPUT: usize = 128 << 10;

impl Encoder {
    /// Joins the neighbouring stretches that may gain by sorting, since it gains more on more.
    pub(super) fn plan_best(
        &mut self,
        input: &[u8],
        stretches: Vec<Stretch>,
        out: &mut Buffer,
    ) -> Vec<Passage> {
        let mut passages: Vec<Passage> = Vec::new();
        for mut stretch in stretches {
            let bytes = &input[stretch.range.clone()];
            let (least_sorted, level) = match input.len() {
                ..=SMALL_INPUT => (Some(0), Level::Best),
                _ => self.prospects(bytes, stretch.kind, out),
            };
            stretch.level = level;
            match (passages.last_mut(), least_sorted) {
                (Some(Passage { range, stretches, least_sorted: Some(sum) }), Some(least)) => {
                    (range.end, *sum) = (stretch.range.end, *sum + least);
                    stretches.push(stretch);
                }
                _ => passages.push(Passage { least_sorted, ..Passage::of(stretch) }),
            }
        }
        passages
    }

    /// The least size that sorting may reach, if that beats the default level, and how much its
    /// rivals deserve.
    fn prospects(&mut self, bytes: &[u8], kind: Kind, out: &mut Buffer) -> (Option<usize>, Level) {
        // Text nearly always repeats itself, and no other split comes near.
        if kind == Kind::Text {
            return (Some(0), Level::Fast);
        }
        let piece = bytes.len().div_ceil(PIECES * SAMPLED).max(SHORTEST_PIECE);
        if bytes.len() < 2 * PIECES * piece {
            return (Some(0), Level::Fast);
        }
        let start = out.len();
        let split = self.encode_fast(bytes, kind, out);
        let fast = (out.len() - start).min(bytes.len());
        let slots = bytes.chunks(bytes.len().div_ceil(PIECES));
        let sample = slots
            .map(|slot| &slot[(slot.len() - piece) / 2..][..piece])
            .collect::<Vec<_>>()
            .concat();
        out.truncate(start);
        self.encode_sorted(&sample, out);
        let sorted =
            ((out.len() - start) as u64 * bytes.len() as u64 / sample.len() as u64) as usize;
        out.truncate(start);
        // Numbers that depend on their neighbours sort better in a whole block than in a sample.
        // Up to a quarter of them recur by chance, which gains no more than that.
        let (sure, mut least, chance) = match split {
            Split::Records => (fast / 3, sorted - sorted / 4, 64),
            _ => (fast - fast / 8, sorted, 0),
        };
        if least >= sure {
            let repeats = repeats::far_share(bytes, piece / 2).saturating_sub(chance);
            least -= least * repeats / (256 - chance);
        }
        let level = if least < sure { Level::Fast } else { Level::Best };
        (Some(least).filter(|&least| least < fast), level)
    }

    /// Appends the payload for `bytes` sorted, or stored if that is shorter.
    pub fn encode_sorted(&mut self, bytes: &[u8], out: &mut Buffer) -> Split {
        let Self { cutter, streams, scratch, .. } = self;
        let start = out.len();
        format::sorted::encode(
            bytes,
            &mut Writer { cutter, streams, grain: Grain::EVEN },
            scratch,
            out,
        );
        super::store_unless_shorter(bytes, start, Split::Sorted, out)
    }

    /// Replaces the payload from `start` on, which is of `split`, by the shortest of its rivals.
    pub(super) fn improve(
        &mut self,
        bytes: &[u8],
        kind: Kind,
        mut split: Split,
        start: usize,
        out: &mut Buffer,
    ) -> Split {
        let Self { cutter, streams, records, scratch, .. } = self;
        let (size, level) = match kind {
            Kind::Text => (None, Level::Fast),
            Kind::Independent(format) => {
                let planes = |out: &mut Buffer| {
                    format::planes::encode(
                        bytes,
                        format,
                        Grain::FINE,
                        cutter,
                        streams,
                        scratch,
                        out,
                    )
                };
                split = out.keep_shorter(start, planes).map_or(split, |()| Split::Planes);
                (Some(format.numbers.width), Level::Fast)
            }
            Kind::Array(size) => (Some(size), Level::Best),
        };
        let grain = if level == Level::Best { Grain::FINE } else { Grain::COARSE };
        let writer = &mut Writer { cutter, streams, grain };
        for layout in size.into_iter().flat_map(|size| records::layouts(bytes, size, level)) {
            let (middle, aim) = (out.len(), records::Aim { level, size: bytes.len() });
            if records.encode(bytes, layout, aim, writer, scratch, out)
                && out.keep_shorter_of(start, middle)
            {
                split = Split::Records;
            }
        }
        let plain = size_in_segments(streams.kernel(), bytes);
        if out.len() - start < plain - plain / 16 && matches!(split, Split::Planes | Split::Records)
        {
            return split;
        }
        out.keep_shorter(start, |out| self.encode_segments(bytes, Grain::FINE, out))
            .unwrap_or(split)
    }
}
