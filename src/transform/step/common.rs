//! Common: the numbers that are as expected are taken out. A bitmask says where the others are.

use super::*;
use crate::bits::{put_long, take_long};
use crate::simd::vectorized;

/// What is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Common {
    Value(u64),
    /// The number before, or 0 at the start.
    Previous,
}

impl Reversible for Common {
    fn write(&self, out: &mut Buffer) {
        out.put(&[u8::from(*self == Self::Previous)]);
        if let Self::Value(value) = *self {
            put_long(out, value);
        }
    }

    fn read(input: &mut &[u8], _: usize) -> Result<Self, Flaw> {
        Ok(if take_flag(input)? { Self::Previous } else { Self::Value(take_long(input)?) })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        vec![Content::Flags.of_width(1), Content::Picked { channels: 1 }.of_width(width)]
    }

    fn growth(&self, width: usize) -> usize {
        1 + width
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder, arena, .. } = with;
        let (kernel, &first) = (encoder.kernel, numbers.first()?);
        let bitmask = arena.numbers::<u8>(numbers.len().div_ceil(8));
        match *self {
            Self::Value(value) => bitmask::mark(
                kernel,
                numbers,
                numbers,
                move |number, _| number != N::cut(value),
                bitmask,
            ),
            Self::Previous => {
                // The first byte is done apart, since its first number has none before it.
                let (head, rest) = numbers.split_at(numbers.len().min(8));
                let changes =
                    head.windows(2).rfold(0, |bits, two| bits << 1 | u8::from(two[0] != two[1]));
                bitmask[0] = changes << 1 | u8::from(first != N::ZERO);
                bitmask::mark(
                    kernel,
                    rest,
                    &numbers[head.len() - 1..],
                    |number, before| number != before,
                    &mut bitmask[1..],
                );
            }
        }
        let others =
            arena.filled(numbers.len(), |others| bitmask::select(kernel, numbers, bitmask, others));
        Some(vec![Column::of(bitmask), others])
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, mut arena, .. } = with;
        let bitmask = decoder.numbers::<u8>(&children[0], out.len().div_ceil(8), &mut arena)?;
        let count = bitmask::ones(decoder.kernel, bitmask, out.len())?;
        let others = decoder.numbers::<N>(&children[1], count, &mut arena)?;
        match *self {
            Self::Value(value) => {
                out.fill(N::cut(value));
                bitmask::place(decoder.kernel, others, bitmask, out);
            }
            Self::Previous => vectorized!(decoder.kernel, {
                let (mut taken, mut last) = (0, N::ZERO);
                let (eights, rest) = out.as_chunks_mut::<8>();
                let mut spread = |out: &mut [N], bits: u8| {
                    if bits == 0 {
                        return out.fill(last);
                    }
                    for (k, number) in out.iter_mut().enumerate() {
                        taken += usize::from(bits >> k & 1);
                        last = others.get(taken.wrapping_sub(1)).map_or(N::ZERO, |&it| it);
                        *number = last;
                    }
                };
                eights.iter_mut().zip(bitmask).for_each(|(eight, &bits)| spread(eight, bits));
                spread(rest, bitmask.last().map_or(0, |&bits| bits));
            }),
        }
        Ok(())
    }
}
