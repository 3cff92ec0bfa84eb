//! Tokens: a number's low bits are noise and are stored raw, and the bits above them make one byte.
//! Where those do not fit, the byte is an escape, and the excess goes to a column of its own.

use super::*;
use crate::bits::{BitReader, BitWriter, put_long, take, take_long};
use crate::simd::{Kernel, vectorized};
use crate::transform::Leaf;
use bytemuck::{bytes_of, pod_read_unaligned};

pub const ESCAPE: u8 = 255;
/// The numbers whose low bits are packed together. They fill [`VECTOR`] bytes for each bit.
const GROUP: usize = 256;
const VECTOR: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tokens {
    /// What is subtracted from each number first.
    pub offset: u64,
    /// How many low bits are raw. They are fewer than a number has.
    pub shift: u32,
}

impl Reversible for Tokens {
    fn write(&self, out: &mut Buffer) {
        out.put(&[self.shift as u8]);
        put_long(out, self.offset);
    }

    fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw> {
        let (shift, offset) = (take_byte(input)?.into(), take_long(input)?);
        require(shift < 8 * width as u32).map(|()| Self { offset, shift })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        vec![Content::Escapes.of_width(width)]
    }

    fn growth(&self, width: usize) -> usize {
        width
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder: PlanEncoder { kernel, leaves, .. }, arena, .. } = with;
        let (offset, shift) = (N::cut(self.offset), self.shift);
        let tokens = leaves.add(Leaf::Even, 1, numbers.len());
        let escapes = arena.filled(numbers.len(), |escapes| {
            tokenize(*kernel, numbers, offset, shift, tokens, escapes)
        });
        leaves.add_raw(|out| {
            let (groups, rest) = numbers.as_chunks::<GROUP>();
            let len = groups.len() * VECTOR * shift as usize;
            let packed = out.spare(len);
            vectorized!(kernel, pack(groups, offset, shift, packed));
            out.advance(len);
            let mut bits = BitWriter::new(out);
            rest.iter().for_each(|number| bits.put_low(number.minus(offset).wide(), shift));
            bits.finish();
        });
        Some(vec![escapes])
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, mut arena, .. } = with;
        let (kernel, offset, shift) = (decoder.kernel, N::cut(self.offset), self.shift);
        let tokens = arena.numbers::<u8>(out.len());
        decoder.leaf(tokens)?;
        let (groups, rest) = out.as_chunks_mut::<GROUP>();
        let packed = take(decoder.input, groups.len() * VECTOR * shift as usize)?;
        let (token_groups, last_tokens) = tokens.as_chunks();
        vectorized!(kernel, unpack(token_groups, packed, offset, shift, groups));
        let mut bits = BitReader::new(decoder.input);
        for (number, &token) in rest.iter_mut().zip(last_tokens) {
            *number = (N::cut(token.into()) << shift | N::cut(bits.take_low(shift)?)).plus(offset);
        }
        *decoder.input = bits.finish();

        let count = bitmask::count(kernel, tokens, ESCAPE);
        let mut escapes = decoder.numbers::<N>(&children[0], count, &mut arena)?.iter();
        if count > 0 {
            bitmask::for_each(kernel, tokens, ESCAPE, |index| {
                out[index] =
                    out[index].plus(escapes.next().map_or(N::ZERO, |&excess| excess << shift));
            });
        }
        Ok(())
    }
}

/// Fills `tokens`, and returns how many `escapes` it wrote.
fn tokenize<N: Number>(
    kernel: Kernel,
    numbers: &[N],
    offset: N,
    shift: u32,
    tokens: &mut [u8],
    escapes: &mut [N],
) -> usize {
    /// So many numbers are still in the cache when their escapes are picked.
    const BATCH: usize = 2048;
    let (escape, mut count) = (N::cut(ESCAPE.into()), 0);
    for (numbers, tokens) in numbers.chunks(BATCH).zip(tokens.chunks_mut(BATCH)) {
        let out = &mut *tokens;
        vectorized!(
            kernel,
            for (token, number) in out.iter_mut().zip(numbers) {
                *token = (number.minus(offset) >> shift).min(escape).wide() as u8;
            }
        );
        bitmask::for_each(kernel, tokens, ESCAPE, |index| {
            escapes[count] = (numbers[index].minus(offset) >> shift).minus(escape);
            count += 1;
        });
    }
    count
}

/// A group is rows of one vector each. The low bits of each lane's numbers are strung together,
/// and each time that they fill the lane, the vector is stored.
#[inline(always)]
fn pack<N: Number>(groups: &[[N; GROUP]], offset: N, shift: u32, packed: &mut [u8]) {
    if shift == 0 {
        return;
    }
    let (lanes, mask) = (VECTOR / N::WIDTH, !(!N::ZERO << shift));
    let (mut words, mut filled) = ([N::ZERO; VECTOR], 0);
    let mut vectors = packed.as_chunks_mut::<VECTOR>().0.iter_mut();
    for row in groups.as_flattened().chunks_exact(lanes) {
        let mut lows = [N::ZERO; VECTOR];
        for lane in 0..lanes {
            lows[lane] = row[lane].minus(offset) & mask;
            words[lane] = words[lane] | lows[lane] << filled;
        }
        filled += shift;
        if filled >= N::BITS {
            filled -= N::BITS;
            let vector = vectors.next().expect("a vector for each bit");
            for lane in 0..lanes {
                vector[lane * N::WIDTH..][..N::WIDTH]
                    .copy_from_slice(bytes_of(&words[lane].in_order(false)));
                words[lane] = lows[lane] >> (shift - filled);
            }
        }
    }
}

/// Undoes [`pack`], and puts the tokens on top.
#[inline(always)]
fn unpack<N: Number>(
    tokens: &[[u8; GROUP]],
    packed: &[u8],
    offset: N,
    shift: u32,
    out: &mut [[N; GROUP]],
) {
    let (tokens, out) = (tokens.as_flattened(), out.as_flattened_mut());
    if shift == 0 {
        for (number, &token) in out.iter_mut().zip(tokens) {
            *number = N::cut(token.into()).plus(offset);
        }
        return;
    }
    let (lanes, mask) = (VECTOR / N::WIDTH, !(!N::ZERO << shift));
    let (vectors, mut position) = (packed.as_chunks::<VECTOR>().0, 0);
    for (row, tokens) in out.chunks_exact_mut(lanes).zip(tokens.chunks_exact(lanes)) {
        // If the bits end in the first vector, the second adds only what the mask takes away.
        let (first, second) = (position / N::BITS, (position + shift - 1) / N::BITS);
        let (first, second) = (vectors[first as usize], vectors[second as usize]);
        let used = position % N::BITS;
        let mut numbers = [N::ZERO; VECTOR];
        for lane in 0..lanes {
            let word = |vector: &[u8; VECTOR]| {
                pod_read_unaligned::<N>(&vector[lane * N::WIDTH..][..N::WIDTH]).in_order(false)
            };
            let low = word(&first) >> used | word(&second) << 1 << (N::BITS - 1 - used);
            numbers[lane] = (N::cut(tokens[lane].into()) << shift | low & mask).plus(offset);
        }
        row.copy_from_slice(&numbers[..lanes]);
        position += shift;
    }
}
