//! Differences: each number less an earlier one, up to three times over, and zigzagged.

use super::*;
use crate::bits::{put_varint, take_varint};
use crate::simd::{sums, vectorized};

const MAX_DISTANCES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// How far back each difference reaches. Numbers with nothing that far back stay as they are.
    pub distances: Vec<usize>,
}

impl Reversible for Difference {
    fn write(&self, out: &mut Buffer) {
        out.put(&[self.distances.len() as u8]);
        self.distances.iter().for_each(|&distance| put_varint(out, distance));
    }

    fn read(input: &mut &[u8], _: usize) -> Result<Self, Flaw> {
        let count = take_byte(input)?.into();
        require((1..=MAX_DISTANCES).contains(&count))?;
        let distances = (0..count).map(|_| take_varint(input)).collect::<Result<Vec<_>, _>>()?;
        require(!distances.contains(&0)).map(|()| Self { distances })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        let row = self.distances.iter().copied().find(|&distance| distance >= lpc::MIN_ROW);
        vec![Content::Residuals { row: row.unwrap_or(0) }.of_width(width)]
    }

    fn growth(&self, width: usize) -> usize {
        width * self.distances.len().min(2)
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder, arena, .. } = with;
        let (kernel, out) = (encoder.kernel, arena.numbers(numbers.len()));
        let mut arena = arena.inner();
        let source = match self.distances[..] {
            [_] => numbers,
            ref distances => {
                let (mut source, spare) = (numbers, arena.numbers(numbers.len()));
                if let [first, _, _] = *distances {
                    subtract(kernel, numbers, first, |number| number, out);
                    source = out;
                }
                subtract(kernel, source, distances[distances.len() - 2], |number| number, spare);
                spare
            }
        };
        subtract(kernel, source, self.distances[self.distances.len() - 1], N::zigzag, out);
        Some(vec![Column::of(out)])
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, arena, .. } = with;
        decoder.fill(&children[0], &[], arena, ColumnMut::of(out))?;
        let (kernel, numbers) = (decoder.kernel, &mut *out);
        vectorized!(kernel, numbers.iter_mut().for_each(|number| *number = number.unzigzag()));
        for &distance in &self.distances {
            match (distance, &mut *out) {
                (1, out) => sums::add_up(kernel, out),
                (_, out) => vectorized!(kernel, add_up(out, distance)),
            }
        }
        Ok(())
    }
}

fn subtract<N: Number>(
    kernel: crate::simd::Kernel,
    numbers: &[N],
    distance: usize,
    finish: impl Fn(N) -> N,
    out: &mut [N],
) {
    let (head, rest) = out.split_at_mut(distance.min(numbers.len()));
    vectorized!(kernel, {
        head.iter_mut().zip(numbers).for_each(|(out, &number)| *out = finish(number));
        for ((out, &number), &earlier) in rest.iter_mut().zip(&numbers[head.len()..]).zip(numbers) {
            *out = finish(number.minus(earlier));
        }
    });
}

#[inline(always)]
fn add_up<N: Number>(numbers: &mut [N], distance: usize) {
    /// From this many bytes on, a whole vector can be added at once.
    const FAR: usize = 32;
    if distance * N::WIDTH < FAR {
        for index in distance..numbers.len() {
            numbers[index] = numbers[index].plus(numbers[index - distance]);
        }
    } else {
        let mut above: &[N] = &[];
        for row in numbers.chunks_mut(distance) {
            row.iter_mut().zip(above).for_each(|(number, &above)| *number = number.plus(above));
            above = row;
        }
    }
}
