//! Makes the text blocks for one rule.

use super::columns::Columns;
use super::holes::{Filling, Holes};
use crate::block::{Columnar, Encoding};
use crate::buffer::Buffer;
use crate::select::{Block, Parsers, PlanFinder, SHORT_STRETCH, Selector, Settings};
use crate::simd::{Kernel, crc::crc32c};
use crate::text::{Cut, Head, MAX_COLUMNS, Preamble, Rule, Span, most_strings};
use memchr::{memchr_iter, memchr2_iter};
use std::mem;

/// A text with more rows is divided, which bounds the memory for its columns.
const MOST_ROWS: usize = 64 << 10;
/// The shortest text may have so many columns.
const FEW_COLUMNS: usize = 32;

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct TextFinder {
    cut: Cut,
    holes: Holes,
    columns: Columns,
    /// The head and all strings.
    joined: Buffer,
    /// Whether the other finders have made room for it.
    has_room: bool,
}

impl TextFinder {
    /// How many values `rule` finds in `bytes`.
    pub(super) fn count_values(&mut self, kernel: Kernel, bytes: &[u8], rule: Rule) -> usize {
        self.cut.fill(kernel, bytes, rule.values);
        self.cut.values.len()
    }
}

impl Selector<'_> {
    /// The blocks for `bytes` that are cut by `rule`. `None` if one would be past a limit.
    pub(super) fn columns<'a>(
        &mut self,
        bytes: &'a [u8],
        rule: Rule,
        settings: &'static Settings,
    ) -> Option<Vec<Block<'a>>> {
        self.make_room(bytes.len());
        let count = |end| memchr_iter(end, bytes).count();
        let rows = count(b'\n') + if rule.row_end == b'\n' { 0 } else { count(rule.row_end) };
        let (parts, mut ends) =
            (rows.div_ceil(MOST_ROWS), memchr2_iter(b'\n', rule.row_end, bytes));
        let (mut blocks, mut start) = (Vec::new(), 0);
        for _ in 1..parts {
            let end = ends.nth(rows / parts - 1)? + 1;
            blocks.push(self.text_block(
                &bytes[mem::replace(&mut start, end)..end],
                rule,
                settings,
            )?);
        }
        blocks.push(self.text_block(&bytes[start..], rule, settings)?);
        Some(blocks)
    }

    /// Frees the memory of the other finders, before the first long text of a series.
    fn make_room(&mut self, len: usize) {
        // Whether that happens depends on the thread, so the parsers must start afresh in any case.
        self.parsers.forget();
        if len > SHORT_STRETCH
            && !mem::replace(&mut self.text.get_or_insert_default().has_room, true)
        {
            let kernel = self.writer.kernel();
            (*self.plans, *self.parsers) = (PlanFinder::new(kernel), Parsers::new(kernel));
            (self.free_window)();
        }
    }

    fn text_block<'a>(
        &mut self,
        bytes: &'a [u8],
        rule: Rule,
        settings: &'static Settings,
    ) -> Option<Block<'a>> {
        let TextFinder { cut, holes, columns, joined, .. } =
            &mut **self.text.get_or_insert_default();
        let (kernel, search) = (self.writer.kernel(), settings.text.as_ref()?);
        cut.fill(kernel, bytes, rule.values);
        if bytes.is_empty() || cut.values.len() > bytes.len() {
            return None;
        }
        let most_columns = (bytes.len() / search.bytes_per_column).clamp(FEW_COLUMNS, MAX_COLUMNS);
        holes.fill(kernel, cut, rule, most_columns)?;
        // The skeleton has done its work, and lends its memory to the strings of the columns.
        let mut strings = mem::take(&mut cut.skeleton);
        strings.clear();
        let steps = self.plans.for_columns(search.steps, bytes);
        let mut finder = columns.start(search, steps, cut.text(), &mut strings);
        let (rows, templates) =
            (holes.rows.len(), finder.templates(&mut holes.rows, holes.templates)?);
        let (mut columns, mut fillings) = (Vec::new(), Vec::new());
        for values in holes.columns() {
            fillings.push(match constant(cut.text(), values) {
                Some(value) => Filling::Constant(value),
                None => {
                    columns.push(finder.column(values)?);
                    Filling::Column(columns.len() - 1)
                }
            });
        }

        let (checksum, escapes) = (crc32c(cut.escaped()), cut.escaped().len() - bytes.len());
        let mut joined = mem::take(joined);
        joined.clear();
        Head { rows, templates, columns }.write(&mut joined);
        holes.write_templates(&fillings, &mut joined);
        joined.put(&strings);
        cut.skeleton = strings;
        if joined.len() > most_strings(bytes.len()) {
            return None;
        }
        let payload = self.strings_payload(&joined, settings);
        let (preamble, leaves) =
            (Preamble { checksum, escapes, strings: joined.len() }, self.plans.leaves());
        let columnar = Columnar { preamble, strings: &payload, leaves, params: settings.entropy };
        let draft = self.writer.draft(bytes, Encoding::Text(columnar));
        self.text.get_or_insert_default().joined = joined;
        Some(Block { bytes, encoding: Encoding::Draft(draft) })
    }
}

/// The one string that all `values` are.
fn constant<'a>(text: &'a [u8], values: &[Span]) -> Option<&'a [u8]> {
    let first = values[0];
    values.iter().all(|it| it.equals(first, text)).then(|| first.of(text))
}
