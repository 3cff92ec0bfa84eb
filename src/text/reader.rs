//! Reads the values of one column after another, from the leaves and the strings of a text block.

use super::format::{MAX_FORMAT, MAX_PLACES, places};
use super::print::{Pool, Printer, Unprinted};
use super::templates::Strings;
use super::{Coding, ColumnHead, Indices, Numbers, Prediction, Predictor, Span, Symbols};
use crate::simd::{Number, vectorized, with_number};
use crate::transform::{Arena, PlanDecoder};
use crate::{buffer::at_least, error::Flaw};

/// Memory for the column at hand.
#[derive(Default)]
pub struct Space {
    /// Those of a dictionary, and their integers.
    entries: Vec<Span>,
    integers: Vec<u64>,
    numbers: NumberSpace,
}

#[derive(Default)]
struct NumberSpace {
    /// The strings, and whether each is a format.
    formats: Vec<(Span, bool)>,
    indices: Vec<u64>,
    printer: Printer,
}

pub struct Reader<'a, 'd, 'i> {
    pub decoder: &'a mut PlanDecoder<'d, 'i>,
    pub arena: Arena<'a>,
    pub predictor: &'a mut Predictor,
    pub strings: Strings<'a>,
    pub pool: Pool<'a>,
}

/// Lends the codes of the column that lies so far back, if it has so many.
type Others<'a> = dyn Fn(usize, usize) -> Option<&'a [u64]> + 'a;

impl Reader<'_, '_, '_> {
    /// Fills in the `codes` of a column, and where its `values` lie in the pool.
    pub fn column(
        &mut self,
        head: &ColumnHead,
        others: &Others,
        Space { entries, integers, numbers }: &mut Space,
        (codes, values): (&mut [u64], &mut [Span]),
    ) -> Result<(), Flaw> {
        if let (None, Some(head)) = (&head.indices, &head.numbers) {
            return self.numbers(head, others, numbers, (codes, values));
        }
        let count = self.indices(head.indices.as_ref(), others, codes)?;
        let entries = at_least(entries, count);
        match &head.numbers {
            Some(head) => {
                self.numbers(head, others, numbers, (at_least(integers, count), entries))?
            }
            None => {
                for entry in &mut *entries {
                    *entry = self.strings.entry(self.pool.bytes)?;
                }
            }
        }
        values.iter_mut().zip(codes).for_each(|(value, index)| *value = entries[*index as usize]);
        Ok(())
    }

    /// Fills `integers`, and `out` with where they have been printed.
    fn numbers(
        &mut self,
        head: &Numbers,
        others: &Others,
        NumberSpace { formats, indices, printer }: &mut NumberSpace,
        (integers, out): (&mut [u64], &mut [Span]),
    ) -> Result<(), Flaw> {
        let indices = at_least(indices, out.len());
        formats.clear();
        for _ in 0..self.indices(head.formats.as_ref(), others, indices)? {
            let string = self.strings.entry(self.pool.bytes)?;
            formats.push((string, is_format(string.of(self.pool.bytes))?));
        }
        self.integers(head, others, (formats, indices), integers)?;
        let column = Unprinted { entries: formats, indices, numbers: integers };
        match self.decoder.is_reference {
            true => self.pool.print_plainly(column, out),
            false => printer.print(self.decoder.kernel, &mut self.pool, column, out),
        }
    }

    /// Fills `out` from the next leaves.
    fn leaves(&mut self, Coding { width, node, .. }: &Coding, out: &mut [u64]) -> Result<(), Flaw> {
        let (kernel, arena) = (self.decoder.kernel, &mut self.arena.inner());
        with_number!(*width, N => {
            let numbers = self.decoder.numbers::<N>(node, out.len(), arena)?;
            vectorized!(kernel, out.iter_mut().zip(numbers).for_each(|(out, it)| *out = it.wide()));
        });
        Ok(())
    }

    /// Fills `out` with indices, and returns how many strings they need.
    pub fn indices(
        &mut self,
        head: Option<&Indices>,
        others: &Others,
        out: &mut [u64],
    ) -> Result<usize, Flaw> {
        let Some(&Indices { ref coding, counts_back }) = head else {
            out.fill(0);
            return Ok(1);
        };
        let other = other(coding.prediction, out.len(), others)?;
        self.leaves(coding, out)?;
        let (kernel, predictor) = (self.decoder.kernel, &mut *self.predictor);
        vectorized!(kernel, {
            let (mut symbols, mut is_valid) = (Symbols { counts_back, entries: 0 }, true);
            predictor.run(
                (coding.prediction, 0),
                other,
                out,
                #[inline(always)]
                |symbol, predicted| {
                    let index = symbols.index(symbol, predicted);
                    is_valid &= index < symbols.entries;
                    index
                },
            );
            if is_valid { Ok(symbols.entries as usize) } else { Err(Flaw::Index) }
        })
    }

    /// Fills `out` with integers. A value that has no format has no residual, and gets its prediction.
    fn integers(
        &mut self,
        &Numbers { ref coding, base, .. }: &Numbers,
        others: &Others,
        (entries, indices): (&[(Span, bool)], &[u64]),
        out: &mut [u64],
    ) -> Result<(), Flaw> {
        let other = other(coding.prediction, out.len(), others)?;
        let has_format = |index: &u64| entries[*index as usize].1;
        if entries.iter().all(|&(_, is_format)| is_format) {
            self.leaves(coding, out)?;
        } else {
            let mut left = indices.iter().filter(|it| has_format(it)).count();
            self.leaves(coding, &mut out[..left])?;
            for (at, index) in indices.iter().enumerate().rev() {
                left -= usize::from(has_format(index));
                out[at] = out[left] * u64::from(has_format(index));
            }
        }
        let (kernel, predictor) = (self.decoder.kernel, &mut *self.predictor);
        vectorized!(
            kernel,
            predictor.run(
                (coding.prediction, base),
                other,
                out,
                #[inline(always)]
                |residual, predicted| {
                    predicted.wrapping_add(if coding.prediction == Prediction::Constant {
                        residual
                    } else {
                        residual.unzigzag()
                    })
                }
            )
        );
        Ok(())
    }
}

fn is_format(string: &[u8]) -> Result<bool, Flaw> {
    match places(string) {
        0 => Ok(false),
        ..=MAX_PLACES if string.len() <= MAX_FORMAT => Ok(true),
        _ => Err(Flaw::TextFormat),
    }
}

fn other<'a>(prediction: Prediction, count: usize, others: &Others<'a>) -> Result<&'a [u64], Flaw> {
    prediction.reach().map_or(Some(&[][..]), |back| others(back, count)).ok_or(Flaw::TextReference)
}
