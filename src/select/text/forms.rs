//! Gives a column its form: a dictionary of strings, a dictionary of numbers, or a number for each value.

use super::codings::Coder;
use super::predictions::{Choice, Judge, Other};
use super::style;
use crate::buffer::{Buffer, at_least};
use crate::select::cost::{BIT, Cost};
use crate::select::numeric::ColumnFinder;
use crate::select::settings::TextSearch;
use crate::simd::{Kernel, vectorized};
use crate::text::marks::END;
use crate::text::{ColumnHead, Dictionary, Indices, NumberParser, Numbers, Span};
use std::ops::Range;

/// The codes of earlier columns are kept in a ring of about so many, which stays in the cache.
const KEPT: usize = 144 << 10;

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct Forms {
    codes: Vec<u64>,
    earlier: Vec<Earlier>,
    reader: Reader,
    judge: Judge,
    left: Vec<u64>,
}

struct Earlier {
    /// Where its codes lie. That is nowhere once they have been overwritten.
    codes: Range<usize>,
    has_integers: bool,
}

/// Reads the values of a column as strings or as numbers.
#[derive(Default)]
struct Reader {
    dictionary: Dictionary,
    /// The distinct values.
    entries: Vec<Span>,
    parser: NumberParser,
    /// The format of each number, and the integer of each entry.
    formats: Vec<u64>,
    integers: Vec<u64>,
}

/// With the predictions for its indices, its formats and its integers.
enum Form {
    Strings(Option<Choice>),
    Numbers(Option<Choice>, Choice),
    IndexedNumbers(Choice, Option<Choice>, Choice),
}

/// The search through the columns of one block.
pub struct FormFinder<'a> {
    forms: &'a mut Forms,
    search: &'a TextSearch,
    steps: ColumnFinder<'a>,
    text: &'a [u8],
    strings: &'a mut Buffer,
    /// Where the next codes go.
    start: usize,
}

impl Forms {
    /// Starts on the values of `text`. Their strings will be appended to `strings`.
    pub fn start<'a>(
        &'a mut self,
        search: &'a TextSearch,
        steps: ColumnFinder<'a>,
        text: &'a [u8],
        strings: &'a mut Buffer,
    ) -> FormFinder<'a> {
        self.earlier.clear();
        self.judge.start(steps.kernel(), search);
        FormFinder { forms: self, search, steps, text, strings, start: 0 }
    }
}

/// Each of its methods gives `None` if the block has no room for more columns.
impl FormFinder<'_> {
    /// For `rows` that have so many templates.
    pub fn templates(&mut self, rows: &mut [u64], count: usize) -> Option<Option<Indices>> {
        let Forms { judge, left, .. } = self.forms;
        let choice = judge.for_indices(rows, count, &[]);
        let mut coder =
            Coder { steps: &mut self.steps, predictor: &mut judge.predictor, left, others: &[] };
        coded(&mut coder, rows, choice)
    }

    pub fn column(&mut self, values: &[Span]) -> Option<ColumnHead> {
        let Self {
            forms: Forms { codes, earlier, reader, judge, left },
            search,
            steps,
            text,
            strings,
            start,
        } = self;
        let len = values.len();
        *start = if *start + len > KEPT.max(2 * len) { 0 } else { *start };
        let own = *start..*start + len;
        for it in
            earlier.iter_mut().filter(|it| it.codes.start < own.end && own.start < it.codes.end)
        {
            it.codes = 0..0;
        }
        at_least(codes, own.end);
        let (before, rest) = codes.split_at_mut(own.start);
        let (codes, after) = rest.split_at_mut(len);
        let other = |(it, back): (&Earlier, u8)| {
            let codes = it
                .codes
                .start
                .checked_sub(own.end)
                .map_or_else(|| &before[it.codes.start..], |at| &after[at..]);
            Other { back, codes: &codes[..len], has_integers: it.has_integers }
        };
        let others = earlier.iter().rev().zip(1..=u8::MAX).filter(|(it, _)| it.codes.len() == len);
        let others: Vec<_> = others.map(other).take(search.keys).collect();

        let form = reader.form(steps.kernel(), (text, values), (judge, &others), codes);
        let coder = &mut Coder { steps, predictor: &mut judge.predictor, left, others: &others };
        let Reader { entries, parser, formats, integers, .. } = reader;
        let mut put = |string: &[u8]| {
            strings.put(string);
            strings.put(&[END]);
        };
        let mut numbers = |coder: &mut Coder, integers: &mut [u64], of_formats, choice: Choice| {
            parser.entries.iter().for_each(|(string, _)| put(string));
            let indices = &mut formats[..integers.len()];
            let formats = coded(coder, indices, of_formats)?;
            let (coding, base) = match parser.entries.iter().all(|&(_, is_format)| is_format) {
                true => coder.numbers(integers, choice.prediction, |_| true),
                false => coder.numbers(integers, choice.prediction, |at| {
                    parser.entries[indices[at] as usize].1
                }),
            }?;
            Some(Numbers { formats, coding, base })
        };
        let head = match form {
            Form::Strings(choice) => {
                entries.iter().for_each(|entry| put(entry.of(text)));
                ColumnHead { indices: coded(coder, codes, choice)?, numbers: None }
            }
            Form::Numbers(of_formats, choice) => ColumnHead {
                indices: None,
                numbers: Some(numbers(coder, codes, of_formats, choice)?),
            },
            Form::IndexedNumbers(of_indices, of_formats, choice) => ColumnHead {
                indices: Some(coder.indices(codes, of_indices)?),
                numbers: Some(numbers(coder, &mut integers[..entries.len()], of_formats, choice)?),
            },
        };
        *start = own.end;
        earlier.push(Earlier { codes: own, has_integers: head.indices.is_none() });
        Some(head)
    }
}

/// Among so many values. Each takes long to find, and with more the values are hardly numbers.
fn most_formats(values: usize) -> usize {
    2 * values.isqrt()
}

/// Without a `choice` all `indices` are 0, and need no coding.
fn coded(
    coder: &mut Coder,
    indices: &mut [u64],
    choice: Option<Choice>,
) -> Option<Option<Indices>> {
    choice.map_or(Some(None), |choice| coder.indices(indices, choice).map(Some))
}

impl Reader {
    /// The cheapest form for some `values`, whose `codes` it fills.
    fn form(
        &mut self,
        kernel: Kernel,
        (text, values): (&[u8], &[Span]),
        (judge, others): (&mut Judge, &[Other]),
        codes: &mut [u64],
    ) -> Form {
        /// So many values show whether any repeat.
        const FIRST: usize = 512;
        /// So many distinct values are not worth reading as numbers, and so many are best stored as strings.
        const FEW: (usize, usize) = (4, 48);
        let Self { dictionary, entries, parser, formats, integers } = self;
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
        let count = entries.len();
        let Some(of_indices) = judge.for_indices(codes, count, others) else {
            return Form::Strings(None);
        };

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
