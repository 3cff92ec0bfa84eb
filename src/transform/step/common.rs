//! Common: the numbers that are as expected are taken out. A list of marks says where the others are.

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

    fn widths(&self, width: usize) -> Vec<usize> {
        vec![1, width]
    }

    fn growth(&self, width: usize) -> usize {
        1 + width
    }

    fn split<'a, N: Number>(
        &self,
        numbers: &[N],
        _: &[List],
        splitter: &mut Splitter,
        room: &mut Room<'a>,
    ) -> Option<Vec<List<'a>>> {
        let (kernel, &first) = (splitter.kernel, numbers.first()?);
        let bitmap = room.numbers::<u8>(numbers.len().div_ceil(8));
        match *self {
            Self::Value(value) => marks::mark(
                kernel,
                numbers,
                numbers,
                move |number, _| number != N::cut(value),
                bitmap,
            ),
            Self::Previous => {
                // The first byte is done apart, since its first number has none before it.
                let (head, rest) = numbers.split_at(numbers.len().min(8));
                let changes =
                    head.windows(2).rfold(0, |bits, two| bits << 1 | u8::from(two[0] != two[1]));
                bitmap[0] = changes << 1 | u8::from(first != N::ZERO);
                marks::mark(
                    kernel,
                    rest,
                    &numbers[head.len() - 1..],
                    |number, before| number != before,
                    &mut bitmap[1..],
                );
            }
        }
        let others =
            room.filled(numbers.len(), |others| marks::select(kernel, numbers, bitmap, others));
        Some(vec![List::of(bitmap), others])
    }

    fn join<N: Number>(
        &self,
        children: &[Node],
        _: &[List],
        joiner: &mut Joiner,
        mut room: Room,
        out: &mut [N],
    ) -> Result<(), Flaw> {
        let bitmap = joiner.numbers::<u8>(&children[0], out.len().div_ceil(8), &mut room)?;
        let count = marks::ones(joiner.kernel, bitmap, out.len())?;
        let others = joiner.numbers::<N>(&children[1], count, &mut room)?;
        match *self {
            Self::Value(value) => {
                out.fill(N::cut(value));
                marks::place(joiner.kernel, others, bitmap, out);
            }
            Self::Previous => vectorized!(joiner.kernel, {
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
                eights.iter_mut().zip(bitmap).for_each(|(eight, &bits)| spread(eight, bits));
                spread(rest, bitmap.last().map_or(0, |&bits| bits));
            }),
        }
        Ok(())
    }
}
