//! Where the best level tries sorting, which is too slow to try everywhere.

use super::encode::{Chunk, Encoder, Passage};
use super::{Level, Split, far_repeats};
use crate::buffer::Buffer;
use crate::select::{Region, RegionKind};

/// One byte in this many is sorted as a trial, in a few pieces.
const SAMPLED: usize = 24;
const PIECES: usize = 2;
const SHORTEST_PIECE: usize = 4 << 10;
/// Up to this size, trying everything takes no time that anyone would notice.
const SMALL_INPUT: usize = 128 << 10;
/// The prospects of what shrinks to a sixth. It has much that repeats, and a sample may miss it all.
const TINY: (Option<usize>, Level) = (Some(0), Level::Best);

impl Encoder {
    /// Joins the neighbouring regions that may gain by sorting, since it gains more on more. One
    /// that is tiny without it is tried alone, or it could cost the others all that they gain.
    pub(super) fn join_for_sorting(
        &mut self,
        chunk: Chunk,
        regions: Vec<Region>,
        out: &mut Buffer,
    ) -> Vec<Passage> {
        let mut passages: Vec<Passage> = Vec::new();
        let mut was_tiny = false;
        for region in regions {
            let (least_sorted, level) = match chunk.bytes.len() {
                ..=SMALL_INPUT => (Some(0), Level::Best),
                _ => self.prospects(chunk.part(&region.range), region.kind, out),
            };
            let is_tiny = chunk.bytes.len() > SMALL_INPUT && (least_sorted, level) == TINY;
            let is_apart = std::mem::replace(&mut was_tiny, is_tiny) || is_tiny;
            match (passages.last_mut().filter(|_| !is_apart), least_sorted) {
                (Some(Passage { range, regions, least_sorted: Some(sum) }), Some(least)) => {
                    (range.end, *sum) = (region.range.end, *sum + least);
                    regions.push((region, level));
                }
                _ => passages.push(Passage { least_sorted, ..Passage::of(region, level) }),
            }
        }
        passages
    }

    /// The least size that sorting may reach, if that beats the default level, and how much its
    /// rivals deserve.
    fn prospects(
        &mut self,
        chunk: Chunk,
        kind: RegionKind,
        out: &mut Buffer,
    ) -> (Option<usize>, Level) {
        // Text nearly always repeats itself, and no other split comes near.
        if kind == RegionKind::Text {
            return (Some(0), Level::Fast);
        }
        let bytes = chunk.bytes;
        let piece = bytes.len().div_ceil(PIECES * SAMPLED).max(SHORTEST_PIECE);
        if bytes.len() < 2 * PIECES * piece {
            return (Some(0), Level::Fast);
        }
        let start = out.len();
        let split = self.encode_at(Level::Fast, chunk, kind, out);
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
            Split::Plan => (fast / 3, sorted - sorted / 4, 64),
            _ => (fast - fast / 8, sorted, 0),
        };
        if 6 * fast < bytes.len() {
            return TINY;
        }
        if least >= sure {
            let repeats = far_repeats::far_share(bytes, piece / 2).saturating_sub(chance);
            least -= least * repeats / (256 - chance);
        }
        let level = if least < sure { Level::Fast } else { Level::Best };
        (Some(least).filter(|&least| least < fast), level)
    }
}
