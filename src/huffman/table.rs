//! The code table: which bytes occur, and how long each one's code is.
//!
//! Runs of absent and of present bytes alternate, and each present byte has a fixed-width length.
//! The table ends when the lengths fill the tree exactly, so it needs no count.

use super::flatten::flatten;
use super::{LONG, MAX_LENGTH, bundle};
use crate::bits::{BitReader, BitWriter, width_of};
use crate::{buffer::Buffer, error::Flaw, huffman::Tree, simd::Histogram};
use std::iter::repeat_n;

/// The code lengths of a complete prefix code for two or more bytes.
pub struct CodeTable {
    /// Each byte that has a code, in ascending order, with the code's length.
    entries: [(u8, u8); 256],
    len: usize,
}

impl CodeTable {
    const EMPTY: Self = Self { entries: [(0, 0); 256], len: 0 };

    /// The optimal code for `counts`, or if `is_approximate` one that is nearly as short, and
    /// quicker to build or to use. Also about the bits that it takes. `None` unless two bytes
    /// occur.
    pub fn new(counts: &Histogram, is_approximate: bool) -> Option<(Self, usize)> {
        let (mut table, mut weights) = (Self::EMPTY, [0; 256]);
        let rows = counts.as_chunks::<16>().0.iter().zip((0..).step_by(16));
        for (row, first) in rows.filter(|(row, _)| row.iter().fold(0, |any, n| any | n) != 0) {
            for (byte, &count) in (first..).zip(row) {
                table.entries[table.len % 256].0 = byte as u8;
                weights[table.len % 256] = count.into();
                table.len += usize::from(count > 0);
            }
        }
        if table.len < 2 {
            return None;
        }
        let (weights, total) = (&weights[..table.len], counts.iter().sum::<u32>() as usize);
        // The search for a flat tree takes time for each symbol, and saves time for each byte.
        let is_flattened = is_approximate && total >= LONG.max(512 * table.len);
        if is_approximate && !is_flattened && table.len > bundle::FEW {
            let bits = table.assign(weights, bundle::code_lengths(weights)?);
            return Some((table, bits));
        }
        let tree = Tree::new(weights)?;
        let bits = table.assign(weights, tree.code_lengths());
        if is_flattened {
            let leaves: Vec<usize> = tree.leaves_by_weight().rev().collect();
            let descending: Vec<u32> = leaves.iter().map(|&leaf| weights[leaf] as u32).collect();
            let histogram = (0..).zip(flatten(&descending, bits).unwrap_or_default());
            let lengths = histogram.flat_map(|(length, count)| repeat_n(length, count.into()));
            lengths.zip(leaves).for_each(|(length, leaf)| table.entries[leaf].1 = length);
        }
        Some((table, bits))
    }

    /// Gives each byte its length, and returns the bits that all then take.
    fn assign(&mut self, weights: &[u64], lengths: Vec<u32>) -> usize {
        let mut bits = 0;
        for ((entry, length), &weight) in self.entries.iter_mut().zip(lengths).zip(weights) {
            entry.1 = length as u8;
            bits += weight as usize * length as usize;
        }
        bits
    }

    pub fn entries(&self) -> &[(u8, u8)] {
        &self.entries[..self.len]
    }

    pub fn write(&self, out: &mut Buffer) {
        let lengths = self.entries().iter().map(|&(_, length)| u32::from(length));
        let (shortest, longest) =
            lengths.fold((u32::MAX, 0), |(min, max), length| (min.min(length), max.max(length)));
        let width = width_of(longest - shortest);
        let mut bits = BitWriter::new(out);
        bits.put(shortest - 1, 3);
        bits.put(width, 3);
        // The first gap may be empty, so it counts from a byte before the first.
        let mut gap_start = -1;
        for run in self.entries().chunk_by(|a, b| a.0 + 1 == b.0) {
            let first = i32::from(run[0].0);
            bits.put_gamma((first - gap_start) as u32);
            bits.put_gamma(run.len() as u32);
            for &(_, length) in run {
                bits.put(u32::from(length) - shortest, width);
            }
            gap_start = first + run.len() as i32;
        }
        bits.finish();
    }

    pub fn read(input: &mut &[u8]) -> Result<Self, Flaw> {
        /// The space in the tree, in units of which a code of length n takes `FULL >> n`.
        const FULL: u64 = 1 << MAX_LENGTH;
        const LENGTHS_PER_READ: usize = 8;
        let mut bits = BitReader::new(input);
        let shortest = bits.take(3)? + 1;
        let width = bits.take(3)? as u32;
        let (mut table, mut filled, mut next) = (Self::EMPTY, 0, 0);
        while filled < FULL {
            if next == 256 {
                return Err(Flaw::Underfull);
            }
            let first = next + bits.take_gamma()? - usize::from(next == 0);
            next = first + bits.take_gamma()?;
            if next > 256 {
                return Err(Flaw::Underfull);
            }
            for start in (first..next).step_by(LENGTHS_PER_READ) {
                let bytes = start..next.min(start + LENGTHS_PER_READ);
                let mut fields = bits.take(width * bytes.len() as u32)?;
                for byte in bytes {
                    let length = shortest + (fields & ((1 << width) - 1));
                    if length > MAX_LENGTH as u64 {
                        return Err(Flaw::CodeLength);
                    }
                    fields >>= width;
                    filled += FULL >> length;
                    table.entries[table.len % 256] = (byte as u8, length as u8);
                    table.len += 1;
                }
            }
        }
        if filled > FULL {
            return Err(Flaw::Overfull);
        }
        *input = bits.finish();
        Ok(table)
    }
}
