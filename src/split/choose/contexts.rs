//! Chooses a context map: which contexts deserve a stream, and which may as well share one.
//!
//! Each common two-byte context gets a row of counts, and the rare ones share a row for their last
//! byte. Then each row, the fullest first, joins the stream where it costs least, or starts one.

use crate::kernel::{Counts, Primitives};
use crate::split::format::contexts::for_each_byte;
use crate::split::format::contexts::map::{CONTEXTS, Entry, Lookup, MAX_STREAMS, Map};
use crate::stream::cost::{BIT, BYTE, Cost, joined};
use std::cmp::Reverse;

/// The most two-byte contexts that get a row, and how often one must occur for that.
const MAX_PAIRS: usize = 2048;
const RAREST_PAIR: u32 = 48;
/// What an entry in the map costs.
const ENTRY: Cost = 14 * BIT;
/// What a stream must save: the bytes of its length, and the price of a tree's time.
const TOLL: Cost = 12 * BYTE;
/// How many of the streams that look alike, and of those with the same last byte, a row tries.
const TRIES: usize = 4;

#[derive(Default)]
pub struct Clusterer {
    occurrences: Vec<u32>,
    /// A row for each last byte, and then one for each common pair. The first row that joins a
    /// stream goes on to hold that stream's counts.
    rows: Vec<Counts>,
}

struct Stream {
    row: usize,
    cost: Cost,
}

impl Clusterer {
    /// The map for `bytes`, which must not be empty, and the counts of each of its streams.
    pub fn cluster(
        &mut self,
        kernel: &dyn Primitives,
        bytes: &[u8],
        lookup: &mut Lookup,
    ) -> (Map, Vec<&Counts>) {
        let pairs = self.common_pairs(bytes);
        let row_map = Map {
            streams: 256 + pairs.len(),
            singles: (0..256).map(|key| Entry { key, stream: key }).collect(),
            pairs: pairs.iter().zip(256..).map(|(&key, stream)| Entry { key, stream }).collect(),
        };
        self.rows.clear();
        self.rows.resize(row_map.streams, [0; 256]);
        let (row_of, rows) = (lookup.set(&row_map), &mut self.rows[..]);
        for_each_byte(bytes, |context, byte| {
            rows[usize::from(row_of[usize::from(context)])][usize::from(byte)] += 1
        });

        let mut singles: Vec<(u32, u16)> =
            (0..256).map(|key| (rows[usize::from(key)].iter().sum(), key)).collect();
        singles.retain(|&(len, _)| len > 0);
        singles.sort_unstable_by_key(|&single| Reverse(single));
        let mut streams = Streams {
            kernel,
            rows,
            all: Vec::new(),
            by_top: vec![Vec::new(); 256],
            by_last: vec![Vec::new(); 256],
        };
        let mut map = Map { streams: 0, singles: Vec::new(), pairs: Vec::new() };
        // The stream that a context gets without an entry of its own.
        let mut unlisted = [0; 256];
        for (_, key) in singles {
            let stream = streams.place(key.into(), key.into(), 0);
            unlisted[usize::from(key)] = stream;
            map.singles.extend((stream != 0).then_some(Entry { key, stream }));
        }
        for Entry { key, stream: row } in row_map.pairs {
            let last = usize::from(key >> 8);
            let stream = streams.place(row.into(), last, unlisted[last]);
            map.pairs.extend((stream != unlisted[last]).then_some(Entry { key, stream }));
        }
        map.streams = streams.all.len();
        map.singles.sort_unstable();
        map.pairs.sort_unstable();
        let all = streams.all;
        (map, all.iter().map(|stream| &self.rows[stream.row]).collect())
    }

    /// The two-byte contexts that get a row, the most common first.
    fn common_pairs(&mut self, bytes: &[u8]) -> Vec<u16> {
        self.occurrences.clear();
        self.occurrences.resize(CONTEXTS, 0);
        let occurrences = &mut self.occurrences[..CONTEXTS];
        // The seams between lanes are ignored here: they only make a row's rank inexact.
        for pair in bytes.windows(2) {
            occurrences[usize::from(u16::from_le_bytes([pair[0], pair[1]]))] += 1;
        }
        let mut pairs: Vec<u16> =
            (0..=u16::MAX).filter(|&key| occurrences[usize::from(key)] >= RAREST_PAIR).collect();
        pairs.sort_unstable_by_key(|&key| (Reverse(occurrences[usize::from(key)]), key));
        pairs.truncate(MAX_PAIRS);
        pairs
    }
}

struct Streams<'a> {
    kernel: &'a dyn Primitives,
    rows: &'a mut [Counts],
    all: Vec<Stream>,
    /// The streams by the most common byte of the row that started them.
    by_top: Vec<Vec<u16>>,
    /// The streams by the last byte of the context that started them.
    by_last: Vec<Vec<u16>>,
}

impl Streams<'_> {
    /// Puts a row into the stream where it costs least, and returns that stream. Only `unlisted`
    /// needs no entry in the map.
    fn place(&mut self, row: usize, last: usize, unlisted: u16) -> u16 {
        let profile = self.kernel.profile(&self.rows[row]);
        let top = self.rows[row].iter().position(|&count| count == profile.top).unwrap_or(0);
        // The latest streams are the smallest, and the readiest to take on another row's shape.
        let latest = |streams: &[u16]| streams[streams.len().saturating_sub(TRIES)..].to_vec();
        let mut rivals =
            [vec![unlisted], latest(&self.by_top[top]), latest(&self.by_last[last])].concat();
        rivals.sort_unstable();
        rivals.dedup();
        let offers = rivals.into_iter().filter_map(|index| {
            let stream = self.all.get(usize::from(index))?;
            let cost = self.kernel.profile(&joined(&self.rows[stream.row], &self.rows[row])).cost();
            Some((cost - stream.cost + if index == unlisted { 0 } else { ENTRY }, index, cost))
        });
        let alone =
            if self.all.len() < MAX_STREAMS { profile.cost() + ENTRY + TOLL } else { Cost::MAX };
        if let Some((_, index, cost)) = offers.min().filter(|&(added, ..)| added < alone) {
            let stream = &mut self.all[usize::from(index)];
            self.rows[stream.row] = joined(&self.rows[stream.row], &self.rows[row]);
            stream.cost = cost;
            return index;
        }
        let index = self.all.len() as u16;
        self.all.push(Stream { row, cost: profile.cost() });
        self.by_top[top].push(index);
        self.by_last[last].push(index);
        index
    }
}
