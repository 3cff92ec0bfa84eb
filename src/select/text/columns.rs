//! Goes through the columns of a block, and keeps the codes of each for later ones to refer to.

use super::codings::Coder;
use super::forms::{Form, Reader};
use super::predictions::{Choice, Judge, Other};
use crate::buffer::{Buffer, at_least};
use crate::select::numeric::ColumnFinder;
use crate::select::settings::TextSearch;
use crate::text::marks::END;
use crate::text::{ColumnHead, Indices, Numbers, Span};
use std::ops::Range;

/// The codes of earlier columns are kept in a ring of about so many, which stays in the cache.
const KEPT: usize = 144 << 10;

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct Columns {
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

/// The search through the columns of one block.
pub struct ColumnWalk<'a> {
    columns: &'a mut Columns,
    search: &'a TextSearch,
    steps: ColumnFinder<'a>,
    text: &'a [u8],
    strings: &'a mut Buffer,
    /// Where the next codes go.
    start: usize,
}

impl Columns {
    /// Starts on the values of `text`. Their strings will be appended to `strings`.
    pub fn start<'a>(
        &'a mut self,
        search: &'a TextSearch,
        steps: ColumnFinder<'a>,
        text: &'a [u8],
        strings: &'a mut Buffer,
    ) -> ColumnWalk<'a> {
        self.earlier.clear();
        self.judge.start(steps.kernel(), search);
        ColumnWalk { columns: self, search, steps, text, strings, start: 0 }
    }
}

/// Each of its methods gives `None` if the block has no room for more columns.
impl ColumnWalk<'_> {
    /// For `rows` that have so many templates.
    pub fn templates(&mut self, rows: &mut [u64], count: usize) -> Option<Option<Indices>> {
        let Columns { judge, left, .. } = self.columns;
        let choice = judge.for_indices(rows, count, &[]);
        let mut coder =
            Coder { steps: &mut self.steps, predictor: &mut judge.predictor, left, others: &[] };
        coded(&mut coder, rows, choice)
    }

    pub fn column(&mut self, values: &[Span]) -> Option<ColumnHead> {
        let Self {
            columns: Columns { codes, earlier, reader, judge, left },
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

/// Without a `choice` all `indices` are 0, and need no coding.
fn coded(
    coder: &mut Coder,
    indices: &mut [u64],
    choice: Option<Choice>,
) -> Option<Option<Indices>> {
    choice.map_or(Some(None), |choice| coder.indices(indices, choice).map(Some))
}
