//! Runs a parser, once its hash table knows the history.
//!
//! No table is handed from one chunk to the next, or threads would have to wait for each other.
//! Instead it is *primed*: some positions of the history are entered afresh, and the fewer the
//! further back they lie. That finds a long match anywhere, and a short one only nearby, where its
//! offset is cheap.

use super::table::{HashTable, MOST_BITS};
use super::{Match, Sighting, WINDOW, greedy, lazy, optimal::Optimal};
use crate::simd::{Kernel, window::Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parser {
    /// Takes the first match that it finds.
    Greedy,
    /// Takes the best from a few positions.
    Lazy,
    /// The cheapest path, with many candidates.
    Optimal,
}

impl Parser {
    pub const ALL: [Self; 3] = [Self::Greedy, Self::Lazy, Self::Optimal];

    /// From the furthest to the nearest: up to which distance one position in how many is entered.
    fn priming(self) -> [(usize, usize); 3] {
        match self {
            Self::Greedy => [(WINDOW, 1024), (256 << 10, 64), (16 << 10, 4)],
            Self::Lazy => [(WINDOW, 192), (384 << 10, 16), (32 << 10, 4)],
            Self::Optimal => [(WINDOW, 8), (2 << 20, 3), (512 << 10, 1)],
        }
    }
}

/// Fewer bytes than this are worth only a sparser priming.
const FULLY_PRIMED: usize = 256 << 10;
const SPARSEST: usize = 16;
/// A shorter repeat is left to the parser, which may know a nearer source.
const LONG_REPEAT: usize = 8 << 10;
pub(super) const LEAST_CAPACITY: usize = 1 << 10;

/// Keeps its tables from one call to the next.
pub struct MatchFinder {
    kernel: Kernel,
    parser: Parser,
    table: Option<Table>,
    /// What the table holds, unless that is of another window.
    state: Option<State>,
    matches: Vec<Match>,
}

pub(super) enum Table {
    Greedy(HashTable),
    Lazy(HashTable),
    Optimal(Optimal),
}

#[derive(Clone, Copy)]
struct State {
    /// The length of window that it was sized for.
    capacity: usize,
    /// By how much its priming was thinned out.
    sparseness: usize,
    /// Where the last call ended.
    end: usize,
}

impl MatchFinder {
    pub fn new(kernel: Kernel, parser: Parser) -> Self {
        Self { kernel, parser, table: None, state: None, matches: Vec::new() }
    }

    /// Says that the next window is not the last one with more bytes.
    pub fn forget(&mut self) {
        self.state = None;
    }

    /// The matches in `bytes`, which have no history and are none.
    pub fn find_alone(&mut self, bytes: &[u8]) -> &mut Vec<Match> {
        self.forget();
        self.find(bytes, 0, &[]);
        self.forget();
        &mut self.matches
    }

    /// The matches from `start` to the end of `window`, in order. `sightings` must lie there too.
    pub fn find(&mut self, window: &[u8], start: usize, sightings: &[Sighting]) -> &mut Vec<Match> {
        debug_assert!(window.len() <= WINDOW);
        let table = self.table.get_or_insert_with(|| Table::new(self.parser));
        let capacity = window.len().next_power_of_two().max(LEAST_CAPACITY);
        let sparseness = (FULLY_PRIMED / (window.len() - start).max(1)).clamp(1, SPARSEST);
        let serves = |state: &State| {
            state.end <= start && state.capacity == capacity && state.sparseness <= 2 * sparseness
        };
        let state = self.state.filter(serves).unwrap_or_else(|| {
            table.clear(capacity, &window[start..]);
            State { capacity, sparseness, end: 0 }
        });
        let (end, window) = (window.len(), Window::new(window));
        // The parser has left out the last bytes, which had no whole word.
        let (first, last) = (state.end.saturating_sub(8), start.min(window.words()));
        let bands = self.parser.priming();
        for (band, (distance, step)) in bands.into_iter().enumerate() {
            let nearer = bands.get(band + 1).map_or(0, |&(distance, _)| distance);
            let [from, to] = [distance, nearer].map(|it| start.saturating_sub(it / sparseness));
            let from = if band == 0 { 0 } else { from };
            let step = if band == 0 { step * sparseness } else { step };
            table.insert(window, (from.max(first)..to.min(last)).step_by(step));
        }
        self.state = Some(State { end, ..state });
        self.matches.clear();
        // The table forgets the history as it fills, so the scout's long repeats are taken as they are.
        let mut done = start;
        for sighting in sightings {
            if let Some(repeat) = sighting.extended(window.bytes, done, LONG_REPEAT) {
                let before = Window::new(&window.bytes[..repeat.start as usize]);
                table.parse(self.kernel, before, done, &mut self.matches);
                self.matches.push(repeat);
                done = (repeat.start + repeat.len) as usize;
            }
        }
        table.parse(self.kernel, window, done, &mut self.matches);
        &mut self.matches
    }
}

impl Table {
    pub fn new(parser: Parser) -> Self {
        match parser {
            Parser::Greedy => Self::Greedy(HashTable::new()),
            Parser::Lazy => Self::Lazy(HashTable::new()),
            Parser::Optimal => Self::Optimal(Optimal::new()),
        }
    }

    /// Empties it, for a window of `capacity` bytes that are like those of `sample`.
    pub fn clear(&mut self, capacity: usize, sample: &[u8]) {
        match self {
            Self::Greedy(table) => table.clear(capacity.min(greedy::ENTRIES), greedy::HASHED),
            Self::Lazy(table) => table.clear(capacity.min(1 << MOST_BITS), lazy::hashed(sample)),
            Self::Optimal(table) => table.clear(capacity),
        }
    }

    /// `other` must be of the same parser.
    pub fn copy_from(&mut self, other: &Self) {
        match (self, other) {
            (Self::Greedy(table), Self::Greedy(other)) => table.copy_from(other),
            (Self::Lazy(table), Self::Lazy(other)) => table.copy_from(other),
            (Self::Optimal(table), Self::Optimal(other)) => table.copy_from(other),
            _ => unreachable!("each parser has tables of its own"),
        }
    }

    pub fn insert(&mut self, window: Window, positions: impl Iterator<Item = usize>) {
        match self {
            Self::Greedy(table) | Self::Lazy(table) => table.insert(window, positions),
            Self::Optimal(table) => table.insert(window, positions),
        }
    }

    pub fn parse(&mut self, kernel: Kernel, window: Window, start: usize, out: &mut Vec<Match>) {
        match self {
            Self::Greedy(table) => greedy::parse(kernel, table, window, start, out),
            Self::Lazy(table) => lazy::parse(kernel, table, window, start, out),
            Self::Optimal(table) => table.parse(kernel, window, start, out),
        }
    }
}
