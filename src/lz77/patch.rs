//! The parser for a window whose history is a part of a base.
//!
//! The long matches there are known already, as *seeds*. Only the gaps between them are parsed, and
//! only the bytes around each gap and around its old form are entered in the hash table.

use super::Match;
use super::finder::{LEAST_CAPACITY, Parser, Table};
use crate::simd::{Kernel, crc::crc32c, window::Window};
use std::ops::Range;

/// So many positions of a dictionary are entered at most.
const MOST_ENTRIES: usize = 128 << 10;
/// So many bytes before a gap are entered. New lines of a log resemble those just before them.
const LEAD_IN: usize = 512;
/// So many are entered at each end of its old form, at most.
const MOST_REACH: usize = 4 << 10;
/// A shorter gap has no room for a match that pays.
const SHORTEST_GAP: usize = 8;

/// Keeps its tables from one call to the next.
pub struct PatchParser {
    kernel: Kernel,
    parser: Parser,
    table: Table,
    /// The table as it was with only the last dictionary in it, which many short inputs may share.
    primed: Option<(Key, Table)>,
    matches: Vec<Match>,
}

/// Where a dictionary lies, its checksum, and the capacity of the table.
type Key = (Range<usize>, u32, usize);

impl PatchParser {
    pub fn new(kernel: Kernel, parser: Parser) -> Self {
        Self { kernel, parser, table: Table::new(parser), primed: None, matches: Vec::new() }
    }

    /// The matches from `start` to the end of `window`, in order. The `seeds` are among them.
    pub fn find(
        &mut self,
        window: &[u8],
        start: usize,
        dictionary: Range<usize>,
        seeds: &[Match],
    ) -> &[Match] {
        let gaps = window.len() - start - seeds.iter().map(|it| it.len as usize).sum::<usize>();
        let entries = dictionary.len().max(4 * gaps + LEAD_IN / 2 * seeds.len());
        self.prime(
            &window[..dictionary.end],
            dictionary,
            entries.next_power_of_two().max(LEAST_CAPACITY),
        );
        let Self { kernel, table, matches, .. } = self;
        matches.clear();
        let (mut done, mut entered, history) = (start, start, Window::new(&window[..start]));
        for (number, next) in seeds.iter().map(Some).chain([None]).enumerate() {
            let end = next.map_or(window.len(), |it| it.start as usize);
            if end - done >= SHORTEST_GAP {
                let (bytes, reach) =
                    (Window::new(&window[..end]), MOST_REACH.min(2 * (end - done)));
                let after_last = seeds[..number].last().map(|it| it.source() + it.len as usize);
                let before_next = next.map(|it| it.source().saturating_sub(reach));
                for from in [after_last, before_next].into_iter().flatten() {
                    table.insert(history, (from..history.words().min(from + reach)).step_by(2));
                }
                table.insert(bytes, (entered.max(done.saturating_sub(LEAD_IN))..done).step_by(2));
                table.parse(*kernel, bytes, done, matches);
                entered = end;
            }
            let Some(&seed) = next else { break };
            match matches.last_mut() {
                Some(last) if (last.start + last.len, last.offset) == (seed.start, seed.offset) => {
                    last.len += seed.len;
                }
                _ => matches.push(seed),
            }
            done = end + seed.len as usize;
        }
        matches
    }

    /// Leaves only the `dictionary` in the table. That is the end of `history`.
    fn prime(&mut self, history: &[u8], dictionary: Range<usize>, capacity: usize) {
        let key = (dictionary.clone(), crc32c(&history[dictionary.start..]), capacity);
        if let Some((_, primed)) = self.primed.as_ref().filter(|(other, _)| *other == key) {
            return self.table.copy_from(primed);
        }
        self.table.clear(capacity, &history[dictionary.start..]);
        if !dictionary.is_empty() {
            let (history, step) = (Window::new(history), dictionary.len().div_ceil(MOST_ENTRIES));
            self.table.insert(history, (dictionary.start..history.words()).step_by(step));
            let mut primed = self.primed.take().map_or_else(|| Table::new(self.parser), |it| it.1);
            primed.copy_from(&self.table);
            self.primed = Some((key, primed));
        }
    }
}
