//! Subtract: each number less its counterpart in the channel before, zigzagged. In a block that
//! differs from a base, that channel is the base.
//!
//! Training moves large and small weights by about the same amount. That is many units in the last
//! place of a small float, and few in that of a large one. So the counterpart's exponent may select
//! a context for the difference.

use super::contexts::{Cursors, MAX_CONTEXTS, columns, decode_columns};
use super::*;
use crate::bits::take;
use crate::simd::{Kernel, vectorized};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subtract {
    /// The lowest exponent of each context but the first, ascending.
    pub bounds: Vec<u8>,
}

/// The eight bits below a number's top bit: the exponent of a BF16 or an F32.
#[inline(always)]
pub fn exponent<N: Number>(number: N) -> u8 {
    (number << 1 >> (N::BITS - 8)).wide() as u8
}

impl Subtract {
    /// The context that each of the `counterparts` selects, and how many select each.
    fn contexts<'a, N: Number>(
        &self,
        kernel: Kernel,
        counterparts: &[N],
        arena: &mut Arena<'a>,
    ) -> (&'a [u8], Vec<usize>) {
        let context_of: [u8; 256] = std::array::from_fn(|it| {
            self.bounds.partition_point(|&low| usize::from(low) <= it) as u8
        });
        let contexts = arena.numbers(counterparts.len());
        for (context, &number) in contexts.iter_mut().zip(counterparts) {
            *context = context_of[usize::from(exponent(number))];
        }
        let histogram = kernel.primitives().count(contexts);
        (contexts, histogram[..=self.bounds.len()].iter().map(|&len| len as usize).collect())
    }
}

impl Reversible for Subtract {
    fn write(&self, out: &mut Buffer) {
        out.put(&[self.bounds.len() as u8]);
        out.put(&self.bounds);
    }

    fn read(input: &mut &[u8], _: usize) -> Result<Self, Flaw> {
        let count = take_byte(input)?.into();
        require(count < MAX_CONTEXTS)?;
        let bounds = take(input, count)?.to_vec();
        require(bounds.is_sorted_by(|a, b| a < b)).map(|()| Self { bounds })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        vec![Content::Edits.of_width(width); self.bounds.len() + 1]
    }

    fn growth(&self, width: usize) -> usize {
        width + 1
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { channels, encoder, arena } = with;
        let (counterparts, grouped) = (channels.last()?.numbers(), arena.numbers(numbers.len()));
        let differences = numbers.iter().zip(counterparts).map(|(a, &b)| a.minus(b).zigzag());
        if self.bounds.is_empty() {
            let slots = grouped.iter_mut();
            vectorized!(encoder.kernel, slots.zip(differences).for_each(|(slot, it)| *slot = it));
            return Some(vec![Column::of(grouped)]);
        }
        let (contexts, lens) = self.contexts(encoder.kernel, counterparts, &mut arena.inner());
        let mut cursors = Cursors::at_starts(&lens);
        for (difference, &context) in differences.zip(contexts) {
            grouped[cursors.advance(context, 1)] = difference;
        }
        Some(columns(grouped, &lens).collect())
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, channels, decoder, mut arena } = with;
        let counterparts: &[N] = channels.last().ok_or(Flaw::NoChannel)?.numbers();
        if let [child] = children {
            decoder.fill(child, &[], arena, ColumnMut::of(out))?;
        } else {
            let (contexts, lens) = self.contexts(decoder.kernel, counterparts, &mut arena);
            let grouped = decode_columns(children, &lens, decoder, &mut arena)?;
            let mut cursors = Cursors::at_starts(&lens);
            for (difference, &context) in out.iter_mut().zip(contexts) {
                *difference = grouped[cursors.advance(context, 1)];
            }
        }
        vectorized!(decoder.kernel, {
            for (number, counterpart) in out.iter_mut().zip(counterparts) {
                *number = counterpart.plus(number.unzigzag());
            }
        });
        Ok(())
    }
}
