//! Context modelling after the BWT. Calm passages alternate with wild ones far too quickly for
//! segments. So the size of the last few bytes selects a context for the next four, and each context
//! gets codes of its own.

use crate::bits::{put_varint, take_varint};
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params, cluster};
use crate::simd::{BYTE, Histogram};
use crate::{buffer::Buffer, error::Flaw};

/// The bytes that go to one context together.
pub const QUAD: usize = 4;
const LEVELS: usize = 21;

type Quad = [u8; QUAD];

/// A running mean of the bits in a byte. It stays below 16 times [`LEVELS`].
#[derive(Default)]
struct Activity(usize);

impl Activity {
    #[inline(always)]
    fn level(&self) -> usize {
        self.0 / 16
    }

    #[inline(always)]
    fn add(&mut self, quad: Quad) {
        static BITS: [u8; 256] = {
            let (mut bits, mut byte) = ([0; 256], 1usize);
            while byte < 256 {
                bits[byte] = byte.ilog2() as u8 + 1;
                byte += 1;
            }
            bits
        };
        let bits: usize = quad.iter().map(|&byte| usize::from(BITS[usize::from(byte)])).sum();
        self.0 = self.0 * 5 / 8 + bits * 31 / 8;
    }
}

/// Appends a context list for `bytes`, which must be whole quads. `grouped` is as much working memory.
pub fn encode(bytes: &[u8], grouped: &mut [u8], entropy: &mut EntropyEncoder, out: &mut Buffer) {
    let (quads, mut activity) = (bytes.as_chunks::<QUAD>().0, Activity::default());
    let mut counts = vec![[0; 256]; LEVELS];
    let mut levels = vec![0; quads.len()];
    for (&quad, level) in quads.iter().zip(&mut levels) {
        let counts = &mut counts[activity.level()];
        quad.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        *level = activity.level() as u8;
        activity.add(quad);
    }
    let kernel = entropy.kernel();
    let cost = |counts: &Histogram| kernel.primitives().profile(counts).sparse_cost() + 8 * BYTE;
    let clusters = cluster(counts.into_iter().enumerate().collect(), LEVELS, cost);
    let quads_in = |counts: Histogram| counts.iter().sum::<u32>() as usize / QUAD;
    let groups = Vec::from_iter(clusters.into_iter().map(|(first, it)| (first, quads_in(it))));
    let mut context_of = [0; LEVELS];
    let (mut cursors, mut total) = (Vec::new(), 0);
    for (first, len) in &groups {
        context_of[*first..].fill(cursors.len());
        cursors.push(total);
        total += len;
    }
    let grouped = grouped.as_chunks_mut().0;
    for (&quad, level) in quads.iter().zip(levels) {
        let cursor = &mut cursors[context_of[usize::from(level)]];
        grouped[*cursor] = quad;
        *cursor += 1;
    }
    put_varint(out, groups.iter().map(|(first, _)| 1 << first >> 1).sum());
    for ((_, len), end) in groups.into_iter().zip(cursors) {
        put_varint(out, len);
        entropy.encode(grouped[end - len..end].as_flattened(), Params::EVEN, out);
    }
}

/// Fills `out`, which must be whole quads, from the context list at the front of `input`.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    grouped: &mut [u8],
    out: &mut [u8],
) -> Result<(), Flaw> {
    let quads = out.as_chunks_mut::<QUAD>().0;
    let firsts = take_varint(input)? << 1 | 1;
    if firsts >> LEVELS != 0 {
        return Err(Flaw::BwtContexts);
    }
    let grouped: &mut [Quad] = &mut grouped.as_chunks_mut().0[..quads.len()];
    let (mut context_of, mut bounds) = ([0; LEVELS], [0; LEVELS + 1]);
    let count = firsts.count_ones() as usize;
    for (context, first) in (0..LEVELS).filter(|level| firsts >> level & 1 == 1).enumerate() {
        context_of[first..].fill(context);
        bounds[context + 1] = bounds[context] + take_varint(input)?;
        let space =
            grouped.get_mut(bounds[context]..bounds[context + 1]).ok_or(Flaw::BwtContexts)?;
        entropy.decode(input, space.as_flattened_mut())?;
    }
    let (mut cursors, mut activity) = (bounds, Activity::default());
    for quad in quads {
        let cursor = &mut cursors[context_of[activity.level()]];
        *quad = *grouped.get(*cursor).ok_or(Flaw::BwtContexts)?;
        *cursor += 1;
        activity.add(*quad);
    }
    if cursors[..count] == bounds[1..=count] { Ok(()) } else { Err(Flaw::BwtContexts) }
}
