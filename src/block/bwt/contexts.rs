//! Context modelling after the BWT. Calm passages alternate with wild ones far too quickly for
//! segments. So the size of the last few bytes selects a context for the next four, and each context
//! gets codes of its own.

use crate::bits::{put_varint, take_varint};
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params};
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
pub fn encode(bytes: &[u8], grouped: &mut [u8], writer: &mut EntropyEncoder, out: &mut Buffer) {
    let (quads, mut activity) = (bytes.as_chunks::<QUAD>().0, Activity::default());
    let mut counts = vec![[0; 256]; LEVELS];
    let mut levels = vec![0; quads.len()];
    for (&quad, level) in quads.iter().zip(&mut levels) {
        let counts = &mut counts[activity.level()];
        quad.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        *level = activity.level() as u8;
        activity.add(quad);
    }
    let groups = cluster_levels(&counts, writer);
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
        writer.encode(grouped[end - len..end].as_flattened(), Params::EVEN, out);
    }
}

/// Joins the neighbouring levels that gain least by a table of their own, for as long as that pays.
/// Returns the first level of each context, and its quads.
fn cluster_levels(counts: &[Histogram], writer: &EntropyEncoder) -> Vec<(usize, usize)> {
    let cost =
        |counts: &Histogram| writer.kernel().primitives().profile(counts).sparse_cost() + 8 * BYTE;
    let mut grouped: Vec<_> =
        counts.iter().enumerate().map(|(level, counts)| (level, *counts, cost(counts))).collect();
    loop {
        let gains =
            grouped.windows(2).map(|two| two[0].2 + two[1].2 - cost(&joined(&two[0].1, &two[1].1)));
        let Some((gain @ 0.., index)) = gains.zip(0..).max() else {
            let quads = |counts: Histogram| counts.iter().sum::<u32>() as usize / QUAD;
            return grouped.into_iter().map(|(first, counts, _)| (first, quads(counts))).collect();
        };
        let (_, counts, cost) = grouped.remove(index + 1);
        grouped[index].1 = joined(&grouped[index].1, &counts);
        grouped[index].2 += cost - gain;
    }
}

fn joined(a: &Histogram, b: &Histogram) -> Histogram {
    std::array::from_fn(|byte| a[byte] + b[byte])
}

/// Fills `out`, which must be whole quads, from the context list at the front of `input`.
pub fn decode(
    input: &mut &[u8],
    streams: &mut EntropyDecoder,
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
        streams.decode(input, space.as_flattened_mut())?;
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
