//! Turns the strings and the leaves of a text block into its text.

use super::marks::{self, END, HOLE};
use super::print::Pool;
use super::reader::{Reader, Space};
use super::templates::{Strings, Templates};
use super::{Head, MAX_VALUES, Predictor, STRIDE, Span};
use crate::buffer::{Scratch, at_least};
use crate::transform::{self, Arena, PlanDecoder};
use crate::{entropy::EntropyDecoder, error::Flaw, simd::crc::crc32c};
use std::ops::Range;

/// What a payload states before its strings.
#[derive(Clone, Copy)]
pub struct Preamble {
    /// That of the escaped text.
    pub checksum: u32,
    /// How many bytes of the text were escaped.
    pub escapes: usize,
    /// The length of the head and the strings.
    pub strings: usize,
}

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct TextDecoder {
    /// The head, the strings, and the numbers that have been printed.
    pool: Scratch,
    escaped: Scratch,
    marks: Vec<u32>,
    pub(super) templates: Templates,
    /// The template of each row.
    pub(super) rows: Vec<u64>,
    /// Those of the columns that others refer to, and then those of the column at hand.
    codes: Vec<u64>,
    /// Those of all columns, one column after another.
    pub(super) values: Vec<Span>,
    /// Where each column starts, and where the last ends.
    pub(super) starts: Vec<Start>,
    predictor: Predictor,
    space: Space,
}

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub value: usize,
    pub string: usize,
    /// How much of the payload is left there.
    pub unread: usize,
}

impl TextDecoder {
    /// The pool for a block of `size` bytes. It starts with the head and the strings.
    pub fn pool(&mut self, preamble: Preamble, size: usize) -> &mut [u8] {
        self.pool.take(preamble.strings + size + preamble.escapes + STRIDE)
    }

    /// The head, and where the strings lie in the pool.
    pub(super) fn head(&mut self, preamble: Preamble) -> Result<(Head, Range<usize>), Flaw> {
        let mut rest = &*self.pool.take(preamble.strings);
        let head = Head::read(&mut rest)?;
        Ok((head, preamble.strings - rest.len()..preamble.strings))
    }

    /// Fills `out`, once the head and the strings are in the pool.
    pub fn decode(
        &mut self,
        (input, entropy, scratch): (&mut &[u8], &mut EntropyDecoder, &mut Scratch),
        preamble: Preamble,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let ((head, strings), kernel, size) = (self.head(preamble)?, entropy.kernel, out.len());
        let pool = strings.start..self.pool(preamble, size).len();
        let nodes = head.codings().map(|coding| &coding.node);
        transform::decode_columns(
            (input, entropy, scratch),
            nodes,
            (size, false),
            |decoder, arena| {
                self.read_values(&head, (pool.clone(), strings.len()), size, (decoder, arena))
            },
        )?;

        let Self { escaped, templates, rows, values, starts, .. } = self;
        let pool = &self.pool.take(pool.end)[pool];
        let mut cursors: Vec<_> = starts.iter().map(|it| it.value as u32).collect();
        let is_escaped = preamble.escapes > 0;
        let text = if is_escaped { escaped.take(size + preamble.escapes) } else { &mut *out };
        templates
            .fill(kernel, (pool, &rows[..head.rows]), (values, &mut cursors), text)
            .ok_or(Flaw::TextSize)?;
        if crc32c(text) != preamble.checksum {
            return Err(Flaw::Content);
        }
        if is_escaped {
            marks::unescape(escaped.take(size + preamble.escapes), out)
        } else {
            Ok(())
        }
    }

    /// Finds the rows and all values of a block of `size` bytes. The part of the `pool` after the head
    /// starts with `len` bytes of strings.
    fn read_values(
        &mut self,
        head: &Head,
        (pool, len): (Range<usize>, usize),
        size: usize,
        (decoder, mut arena): (&mut PlanDecoder, Arena),
    ) -> Result<(), Flaw> {
        let Self { marks, templates, rows, codes, values, starts, predictor, space, .. } = self;
        let pool = Pool { bytes: &mut self.pool.take(pool.end)[pool], len };
        marks::find(decoder.kernel, &pool.bytes[..len], [END, HOLE], marks);
        let strings = Strings { start: 0, marks };
        let mut reader = Reader { decoder, arena: arena.inner(), predictor, strings, pool };

        if !(1..=size.min(MAX_VALUES)).contains(&head.rows) {
            return Err(Flaw::TextCount);
        }
        let (rows, columns) = (at_least(rows, head.rows), head.columns.len());
        let count = reader.indices(head.templates.as_ref(), &|_, _| None, rows)?;
        templates.read((&reader.pool.bytes[..len], &mut reader.strings), count, columns)?;
        let counts = templates.count_values(rows, columns);
        let total = counts.iter().sum::<u64>();
        if total > size as u64
            || counts.iter().any(|count| !(1..=MAX_VALUES as u64).contains(count))
        {
            return Err(Flaw::TextCount);
        }
        let (values, mut value) = (at_least(values, total as usize), 0);

        let start_at = |value, reader: &Reader| Start {
            value,
            string: reader.strings.start,
            unread: reader.decoder.input.len(),
        };
        let mut kept = Vec::<Range<usize>>::new();
        starts.clear();
        for ((column, count), is_kept) in head.columns.iter().zip(counts).zip(head.referred_to()) {
            starts.push(start_at(value, &reader));
            let (count, start) = (count as usize, kept.last().map_or(0, |it| it.end));
            let (earlier, codes) = at_least(codes, start + count).split_at_mut(start);
            let others = |back: usize, count: usize| {
                let range = kept.get(kept.len().checked_sub(back)?)?;
                Some(&earlier[range.clone()]).filter(|it| it.len() == count)
            };
            reader.column(column, &others, space, (codes, &mut values[value..][..count]))?;
            kept.push(start..start + if is_kept { count } else { 0 });
            value += count;
        }
        starts.push(start_at(value, &reader));
        if reader.strings.start == len { Ok(()) } else { Err(Flaw::TextStrings) }
    }
}
