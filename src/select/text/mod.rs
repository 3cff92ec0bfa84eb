//! Finds the text that is shorter as columns.
//!
//! | file | finds |
//! |---|---|
//! | `stretches` | where a chunk holds text |
//! | `lines` | the rule by which to cut that |
//! | `trial` | from a sample, whether columns are worth their time |
//! | `block` | the block for one rule, with the help of the following |
//! | `holes` | the templates, and the column of each hole |
//! | `columns` | the head of each column, and the earlier ones that it may refer to |
//! | `forms` | whether a column holds strings or numbers, whose `style` says how they are written |
//! | `predictions` | what to expect of each value |
//! | `codings` | the steps for what a prediction leaves |

mod block;
mod codings;
mod columns;
mod forms;
mod holes;
mod lines;
mod predictions;
mod stretches;
mod style;
#[cfg(test)]
mod tests;
mod trial;

pub use block::TextFinder;

use super::{Block, Chunk, Selector, Settings};
use lines::Lines;
use std::ops::Range;
use trial::Promise;

/// Columns are slower to decode, so they must save one part in so many.
const LEAD: usize = 16;
/// Unless it is a table, a text needs a digit in so many printed bytes. A thorough search takes half as many.
const DIGITS: usize = 24;

impl Selector<'_> {
    /// The parts of `chunk` that were worth a try as columns, with their blocks.
    pub(super) fn texts<'a>(
        &mut self,
        chunk: Chunk<'a>,
        settings: &'static Settings,
    ) -> Vec<(Range<usize>, Vec<Block<'a>>)> {
        let first = settings.rivals.floor.unwrap_or(settings);
        let Some(search) = first.text.as_ref().filter(|_| chunk.hints.dtype.is_none()) else {
            return Vec::new();
        };
        let least = search.shortest.max(chunk.bytes.len() / 16);
        let stretches = stretches::find(self.writer.kernel(), chunk.bytes, least);
        let with_blocks = |range: Range<usize>| {
            let text = chunk.part(range.clone());
            let mut blocks = self.text(text, first)?;
            if settings.rivals.floor.is_some() {
                blocks = self.or_any_columns(blocks, text, settings);
                // The BWT seldom halves what LZ77 takes.
                let mut quick = self.without_columns(text, first);
                if 2 * self.total_size(&mut blocks) > self.total_size(&mut quick) {
                    let rival = self.without_columns(text, settings);
                    blocks = self.shorter(blocks, rival);
                }
            }
            Some((range, blocks))
        };
        stretches.into_iter().filter_map(with_blocks).collect()
    }

    /// The blocks for a `text`, if a sample of it has promise.
    fn text<'a>(&mut self, text: Chunk<'a>, settings: &'static Settings) -> Option<Vec<Block<'a>>> {
        let rule = Lines::of(text.bytes)?.rules(DIGITS).next()?;
        let Promise { sure, has_far_repeats } = self.trial(text, rule, settings)?;
        let mut blocks = self.columns(text.bytes, rule, settings)?;
        let size = self.total_size(&mut blocks);
        if size <= sure {
            return Some(blocks);
        }
        // Matches in the history take time and memory to find, and seldom save a quarter.
        let mut alone = self.without_columns(Chunk { history: None, ..text }, settings);
        let bound = self.total_size(&mut alone);
        let has_history = text.history.is_some_and(|it| it.len > 0);
        let mut rival = match has_history && (size > bound - bound / 4 || has_far_repeats) {
            true => self.without_columns(text, settings),
            false => alone,
        };
        let bound = self.total_size(&mut rival);
        Some(if size < bound - bound / LEAD { blocks } else { rival })
    }

    /// `blocks`, unless all of their `text` is shorter as columns by any rule. Only a thorough search asks.
    pub(super) fn or_any_columns<'a>(
        &mut self,
        mut blocks: Vec<Block<'a>>,
        Chunk { bytes, hints, .. }: Chunk<'a>,
        settings: &'static Settings,
    ) -> Vec<Block<'a>> {
        let (Some(search), Some(floor), None) =
            (&settings.text, settings.rivals.floor, hints.dtype)
        else {
            return blocks;
        };
        if stretches::find(self.writer.kernel(), bytes, bytes.len().max(search.shortest)).is_empty()
        {
            return blocks;
        }
        let rules = Lines::of(bytes).into_iter().flat_map(|lines| lines.rules(2 * DIGITS));
        let sized = rules.filter_map(|rule| {
            let mut blocks = self.columns(bytes, rule, floor)?;
            let size = self.total_size(&mut blocks);
            self.discard(&blocks);
            Some((size, rule))
        });
        // The thorough search seldom saves a third.
        let best = sized.min_by_key(|&(size, _)| size);
        let close = best.filter(|&(size, _)| size - size / 3 < self.total_size(&mut blocks));
        match close.and_then(|(_, rule)| self.columns(bytes, rule, settings)) {
            Some(rival) => self.shorter(blocks, rival),
            None => blocks,
        }
    }
}
