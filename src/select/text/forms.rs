//! Gives a column its form: a dictionary of strings, a dictionary of numbers, or a number for each value.

use super::predictions::{Choice, Judge, Other};
use super::style;
use crate::buffer::at_least;
use crate::select::cost::{BIT, Cost};
use crate::simd::{Kernel, vectorized};
use crate::text::{Dictionary, NumberParser, Span};

/// Reads the values of a column as strings or as numbers.
#[derive(Default)]
pub struct Reader {
    dictionary: Dictionary,
    /// The distinct values.
    pub entries: Vec<Span>,
    pub parser: NumberParser,
    /// The format of each number, and the integer of each entry.
    pub formats: Vec<u64>,
    pub integers: Vec<u64>,
}

/// With the predictions for its indices, its formats and its integers.
pub enum Form {
    Strings(Option<Choice>),
    Numbers(Option<Choice>, Choice),
    IndexedNumbers(Choice, Option<Choice>, Choice),
}

impl Reader {
    /// The cheapest form for some `values`, whose `codes` it fills.
    pub fn form(
        &mut self,
        kernel: Kernel,
        (text, values): (&[u8], &[Span]),
        (judge, others): (&mut Judge, &[Other]),
        codes: &mut [u64],
    ) -> Form {
        /// So many values show whether any repeat.
        const FIRST: usize = 512;
        let Self { dictionary, entries, parser, formats, .. } = self;
        let (len, first) = (values.len(), values.len().min(FIRST));
        let formats = at_least(formats, len);
        let index = |dictionary: &mut Dictionary, codes: &mut [u64], values: &[Span]| {
            let strings = values.iter().enumerate().map(|(at, value)| {
                Span::prefetch_ahead(text, values, at);
                (value.start(), value.len())
            });
            vectorized!(kernel, dictionary.index(text, strings, codes));
        };
        dictionary.clear(len);
        index(dictionary, codes, &values[..first]);
        // Numbers that hardly ever repeat need no dictionary.
        if 10 * dictionary.entries().len() > 9 * first
            && let Some(style) = style::of(text, values)
        {
            if parser
                .parse(kernel, (text, values), (style, most_formats(len)), formats, codes)
                .is_some()
            {
                let of_formats = judge.for_indices(formats, parser.entries.len(), others);
                return Form::Numbers(of_formats, judge.for_numbers(len, |at| codes[at], others));
            }
            dictionary.clear(len);
            index(dictionary, codes, &values[..first]);
        }
        index(dictionary, &mut codes[first..], &values[first..]);
        entries.clear();
        entries.extend(dictionary.entries().map(|it| Span::new(it.start, it.len())));
        match judge.for_indices(codes, entries.len(), others) {
            Some(of_indices) => self.or_numbers(kernel, text, (judge, others), (codes, of_indices)),
            None => Form::Strings(None),
        }
    }

    /// The cheapest form for a column whose `codes` are the indices of [`Self::entries`] so far.
    fn or_numbers(
        &mut self,
        kernel: Kernel,
        text: &[u8],
        (judge, others): (&mut Judge, &[Other]),
        (codes, of_indices): (&mut [u64], Choice),
    ) -> Form {
        /// So many distinct values are not worth reading as numbers, and so many are best stored as strings.
        const FEW: (usize, usize) = (4, 48);
        let Self { entries, parser, formats, integers, .. } = self;
        let (len, count) = (codes.len(), entries.len());
        let formats = &mut formats[..len];
        let (kinds, integers) = (&mut formats[..count], at_least(integers, count));
        let style = (count > FEW.0).then(|| style::of(text, entries)).flatten();
        let parsed = style.and_then(|it| {
            parser.parse(kernel, (text, entries), (it, most_formats(count)), kinds, integers)
        });
        if parsed.is_none() {
            return Form::Strings(Some(of_indices));
        }
        // All costs are for the whole column. Strings take about three bits for each byte.
        let stored = |bytes: usize| bytes as Cost * 3 * BIT;
        let all = |count: usize, formats: Option<Choice>, integers: Choice| {
            let strings = stored(parser.entries.iter().map(|(string, _)| string.len() + 1).sum());
            strings + count as Cost * (integers.cost + formats.map_or(0, |it| it.cost))
        };
        let as_strings = stored(entries.iter().map(|it| it.len() + 1).sum());
        let indexed = (count > FEW.1).then(|| {
            (
                judge.for_indices(kinds, parser.entries.len(), &[]),
                judge.for_numbers(count, |at| integers[at], &[]),
            )
        });
        let indexed =
            indexed.filter(|&(formats, integers)| all(count, formats, integers) < as_strings);
        let dictionary =
            indexed.map_or(as_strings, |(formats, integers)| all(count, formats, integers));
        let in_dictionary = dictionary + len as Cost * of_indices.cost;
        // A dictionary is quicker to decode, so numbers must be clearly cheaper.
        let bound = in_dictionary - in_dictionary / 32;
        let of_integers = judge.for_numbers(len, |at| integers[codes[at] as usize], others);
        if all(len, None, of_integers) < bound {
            let kinds = kinds.to_vec();
            formats
                .iter_mut()
                .zip(&*codes)
                .for_each(|(format, &index)| *format = kinds[index as usize]);
            let of_formats = judge.for_indices(formats, parser.entries.len(), others);
            if all(len, of_formats, of_integers) < bound {
                codes.iter_mut().for_each(|code| *code = integers[*code as usize]);
                return Form::Numbers(of_formats, of_integers);
            }
            formats[..count].copy_from_slice(&kinds);
        }
        match indexed {
            Some((of_formats, of_integers)) => {
                Form::IndexedNumbers(of_indices, of_formats, of_integers)
            }
            None => Form::Strings(Some(of_indices)),
        }
    }
}

/// Among so many values. Each takes long to find, and with more the values are hardly numbers.
fn most_formats(values: usize) -> usize {
    2 * values.isqrt()
}
