//! Contexts: each byte goes to the stream that the two bytes before it select. Release 1.0 wrote
//! these blocks. Sorting has outdone them, so they are only read.
//!
//! Joining the streams again is serial, since a byte tells where to find the next. So a block is
//! cut into lanes that take turns, which gives the processor that many chains to work on at once.

mod map;

use crate::{bits::take_varint, buffer::Scratch, entropy::EntropyDecoder, error::Flaw};
use map::{CONTEXTS, ContextMap, MAX_STREAMS};

const LANES: usize = 8;

/// The byte before a position, above the byte before that. A lane starts with zeros.
type BytePair = u16;

/// This shifts in 32 bits, because x86 is slow at the double shift that 16 would compile to.
#[inline(always)]
fn after(context: u32, byte: u8) -> u32 {
    context >> 8 | u32::from(byte) << 8
}

/// Fills `out` in the order in which the streams hold the bytes: the first byte of every lane, then
/// the second, and so on. What is left over continues the last lane.
#[inline(always)]
fn fill(out: &mut [u8], mut next: impl FnMut(BytePair) -> u8) {
    /// Lanes are a power of two apart and share a set of the cache, so they are written in batches.
    const BATCH: usize = 64;
    let len = out.len() / LANES;
    let mut contexts = [0; LANES];
    let mut step = |context: &mut u32| {
        let byte = next(*context as BytePair);
        *context = after(*context, byte);
        byte
    };
    let mut batch = [[0; BATCH]; LANES];
    for start in (0..len).step_by(BATCH) {
        let count = BATCH.min(len - start);
        for index in 0..count {
            for (context, bytes) in contexts.iter_mut().zip(&mut batch) {
                bytes[index] = step(context);
            }
        }
        for (lane, bytes) in batch.iter().enumerate() {
            out[lane * len + start..][..count].copy_from_slice(&bytes[..count]);
        }
    }
    for byte in &mut out[LANES * len..] {
        *byte = step(&mut contexts[LANES - 1]);
    }
}

#[inline(never)] // Its arrays stay off the stack while other kinds are decoded.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let map = ContextMap::read(input)?;
    let space = scratch.take(out.len().next_power_of_two());
    let grouped = &mut space[..out.len()];
    let mut starts = [0u32; MAX_STREAMS + 1];
    for index in 0..map.streams {
        let (start, len) = (starts[index] as usize, take_varint(input)?);
        let stream =
            grouped[start..].get_mut(..len).filter(|_| len > 0).ok_or(Flaw::StreamLengths)?;
        entropy.decode_stream(input, 0, stream)?;
        starts[index + 1] = (start + len) as u32;
    }
    if starts[map.streams] as usize != out.len() {
        return Err(Flaw::StreamLengths);
    }

    let (stream_of, mut cursors) = (map.spelled_out(), starts);
    join(&stream_of, &mut cursors, space, out);
    if cursors[..map.streams] == starts[1..=map.streams] {
        Ok(())
    } else {
        Err(Flaw::StreamDrained)
    }
}

/// Takes each byte of `out` from the stream that its context selects. A cursor that leaves its
/// stream only wraps around in `grouped`, whose length is a power of two: the caller finds that out.
#[inline(never)]
fn join(
    stream_of: &[u16; CONTEXTS],
    cursors: &mut [u32; MAX_STREAMS + 1],
    grouped: &[u8],
    out: &mut [u8],
) {
    let Some(mask) = grouped.len().checked_sub(1) else {
        return;
    };
    fill(out, |context| {
        let cursor = &mut cursors[usize::from(stream_of[usize::from(context)]) % MAX_STREAMS];
        let place = *cursor as usize & mask;
        *cursor += 1;
        grouped[place]
    });
}
