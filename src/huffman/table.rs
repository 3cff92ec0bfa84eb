//! Step 3: the code table, which says which bytes occur, and how long each one's code is.
//!
//! Any tree with those lengths takes the same number of bits, so a file stores nothing else. In it,
//! runs of absent and of present bytes alternate, and each present byte has a fixed-width length.
//! The table ends when the lengths fill the tree exactly, so it needs no count.

use super::{MAX_LENGTH, Tree};
use crate::bits::{BitReader, BitWriter, width_of};
use crate::{buffer::Buffer, error::Flaw, simd::Histogram};

/// The code lengths of a complete prefix code for two or more bytes.
pub struct CodeTable {
    /// Each byte that has a code, in ascending order, with the code's length.
    entries: [(u8, u8); 256],
    len: usize,
}

impl CodeTable {
    const EMPTY: Self = Self { entries: [(0, 0); 256], len: 0 };

    /// Huffman's code for `histogram`. `None` if a code would be of no use: one byte needs no bits,
    /// and 8 bits for each of 256 bytes are those bytes themselves.
    pub fn optimal(histogram: &Histogram) -> Option<Self> {
        Self::new(histogram, |weights| Some(Tree::new(weights)?.code_lengths()))
    }

    /// The same with the code `lengths` that another method gives for the counts that are not 0.
    pub(super) fn new(
        histogram: &Histogram,
        lengths: impl FnOnce(&[u64]) -> Option<Vec<u32>>,
    ) -> Option<Self> {
        let (mut table, mut weights) = (Self::EMPTY, [0; 256]);
        // Most histograms have long rows of zeros, which are quick to skip.
        let rows = histogram.as_chunks::<16>().0.iter().zip((0..).step_by(16));
        for (row, first) in rows.filter(|(row, _)| **row != [0; 16]) {
            for (byte, &count) in (first..).zip(row) {
                table.entries[table.len % 256].0 = byte as u8;
                weights[table.len % 256] = count.into();
                table.len += usize::from(count > 0);
            }
        }
        if table.len < 2 {
            return None;
        }
        for (entry, length) in table.entries.iter_mut().zip(lengths(&weights[..table.len])?) {
            entry.1 = length as u8;
        }
        table.is_code().then_some(table)
    }

    fn is_code(&self) -> bool {
        self.entries.iter().any(|&(_, length)| length != 8)
    }

    /// What the bytes that `histogram` counts take in this code.
    pub fn bits(&self, histogram: &Histogram) -> usize {
        let bits = |&(byte, length): &(u8, u8)| histogram[usize::from(byte)] * u32::from(length);
        self.entries().iter().map(bits).sum::<u32>() as usize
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
        if table.is_code() { Ok(table) } else { Err(Flaw::NoCode) }
    }
}
