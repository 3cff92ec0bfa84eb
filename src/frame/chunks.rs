//! Turns a chunk of input into blocks: against the base where that helps, and otherwise alone.

use super::HEADER;
use super::blocks::{self, put_block};
use crate::block::{Level, Split};
use crate::delta::{self, Aligner, Files, Match, Part};
use crate::{buffer::Buffer, error::Error, hints::Hints, simd::Kernel};
use std::sync::Arc;

pub struct Encoder {
    alone: blocks::Encoder,
    against: Option<Box<delta::Encoder>>,
    level: Level,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level, base: Option<Arc<dyn Files>>) -> Self {
        let against = base.map(|base| Box::new(delta::Encoder::new(base, kernel, level)));
        Self { alone: blocks::Encoder::new(kernel, level), against, level }
    }

    /// Turns to a new input, of which `hints` speak.
    pub fn start(&mut self, hints: Hints) {
        self.alone.hints = hints;
    }

    /// Aligns and encodes the next chunk. If the base cannot be read, the blocks are still
    /// appended, and do without it.
    pub fn encode_next(
        &mut self,
        aligner: &mut Aligner,
        bytes: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let position = aligner.position();
        let matches = aligner.align(bytes).map_err(Error::Base);
        let encoded = matches.and_then(|matches| self.encode(bytes, position, &matches, out));
        encoded.inspect_err(|_| self.alone.encode(bytes, position, out))
    }

    /// Appends the blocks for 1 to [`BLOCK`](super::BLOCK) bytes from `position` of the input, or
    /// nothing if the base cannot be read. Any thread can make them, and they are complete once
    /// they have passed the sealer.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        position: u64,
        matches: &[Match],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let Self { alone, against, level } = self;
        let parts = against.as_mut().map(|against| against.plan(bytes, matches));
        let parts = parts.transpose()?.unwrap_or_default();
        // A few bytes in common, or mere padding, are not worth making the file depend on the base.
        let pieces = parts.iter().map(|part| &bytes[part.range.clone()]);
        let varied = pieces.filter(|piece| piece[1..] != piece[..piece.len() - 1]);
        let helped: usize = varied.map(<[u8]>::len).sum();
        let Some(against) = against.as_mut().filter(|_| helped > bytes.len() / 32) else {
            alone.encode(bytes, position, out);
            return Ok(());
        };
        let may_trust_sample = *level != Level::Best || parts.iter().all(Part::is_copy);
        let (start, mut done) = (out.len(), 0);
        for part in parts {
            let range = part.range.clone();
            if done < range.start {
                alone.encode(&bytes[done..range.start], position + done as u64, out);
            }
            let (block, mut encoded) = (out.len(), Ok(()));
            put_block(range.len(), out, |out| {
                encoded = against.encode(bytes, part, out);
                Split::Base
            });
            encoded.inspect_err(|_| out.truncate(start))?;
            if out.len() - block < HEADER + range.len() {
                done = range.end;
            } else {
                out.truncate(block);
                done = range.start;
            }
        }
        if done < bytes.len() {
            alone.encode(&bytes[done..], position + done as u64, out);
        }
        let len = out.len() - start;
        if !(may_trust_sample && len < size_alone(alone, bytes, position, out) / 8 * 7) {
            out.keep_shorter(start, |out| alone.encode(bytes, position, out));
        }
        Ok(())
    }
}

/// A low estimate of what `bytes` take without a base, from coding a sample in the space of `out`.
/// It is 0 where the sample would be too large a share to save time.
fn size_alone(alone: &mut blocks::Encoder, bytes: &[u8], position: u64, out: &mut Buffer) -> usize {
    const PIECES: usize = 4;
    const PIECE: usize = 8 << 10;
    /// About what the header and the tables take, which would not grow with the input.
    const FIXED: usize = 512;
    if bytes.len() < 4 * PIECES * PIECE {
        return 0;
    }
    // The pieces start at multiples of the widest number, so that the numbers stay in step.
    let slots = bytes.chunks_exact(bytes.len() / PIECES / 8 * 8);
    let sample =
        slots.map(|slot| &slot[slot.len() / 16 * 8..][..PIECE]).collect::<Vec<_>>().concat();
    let start = out.len();
    alone.encode(&sample, position, out);
    let coded = (out.len() - start).saturating_sub(FIXED);
    out.truncate(start);
    coded * (bytes.len() / sample.len())
}
