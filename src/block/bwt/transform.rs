//! The Burrows-Wheeler transform. Row k stands for the k-th least suffix of a block, and holds the
//! byte before that suffix. Like suffixes have like bytes before them, so the rows form runs.

use super::suffixes;

/// The bytes that one chain restores. Each step of a chain waits for memory, so many run at once.
pub const CHAIN: usize = 32 << 10;
const MAX_CHAINS: usize = crate::block::BLOCK / CHAIN;
/// The links that [`Links::add_run`] writes without asking how many are needed.
pub const BURST: usize = 8;

/// Fills `rows`, and returns the rows of the suffixes that start at the multiples of [`CHAIN`].
/// The first suffix gets the last byte. `space` needs [`suffixes::scratch_len`].
pub fn sort(bytes: &[u8], space: &mut [u32], rows: &mut [u8]) -> Vec<usize> {
    let mut anchors = vec![0; bytes.len().div_ceil(CHAIN)];
    suffixes::sort(
        bytes,
        256,
        space,
        #[inline(always)]
        |row, start, before| {
            rows[row] = before;
            if start.is_multiple_of(CHAIN) {
                anchors[start / CHAIN] = row;
            }
        },
    );
    anchors
}

/// For each row, its byte in the low eight bits, and above them how many earlier rows hold the same.
/// That leads to the row of the next longer suffix, since equal bytes keep their suffixes' order.
pub struct Links<'a> {
    links: &'a mut [u32],
    len: usize,
    counts: [u32; 256],
}

impl<'a> Links<'a> {
    /// `space` needs a word for each row, and a [`BURST`] more.
    pub fn new(space: &'a mut [u32]) -> Self {
        Self { links: space, len: 0, counts: [0; 256] }
    }

    /// Appends `len` rows that hold `byte`. There must be space for them.
    #[inline(always)]
    pub fn add_run(&mut self, byte: u8, len: usize) {
        let count = &mut self.counts[usize::from(byte)];
        let (mut link, mut done) = (*count << 8 | u32::from(byte), 0);
        *count += len as u32;
        loop {
            let burst: [u32; BURST] = std::array::from_fn(|k| link + ((k as u32) << 8));
            self.links[self.len + done..][..BURST].copy_from_slice(&burst);
            (link, done) = (link + ((BURST as u32) << 8), done + BURST);
            if done >= len {
                break;
            }
        }
        self.len += len;
    }

    /// Restores the bytes, from the end of each chain to its start. `out` must have a byte for each
    /// row, and `anchors` a row for each chain. Whatever they are, every link leads to some row.
    pub fn unsort(self, anchors: &[usize], out: &mut [u8]) {
        let links = &mut self.links[..self.len];
        // The last byte alone is the least of the suffixes that start with it, so its row counts
        // first.
        let last = links[anchors[0]] & 0xff;
        links[..anchors[0]]
            .iter_mut()
            .for_each(|link| *link += u32::from(*link & 0xff == last) << 8);
        links[anchors[0]] = last;
        let (mut firsts, mut total) = (self.counts, 0);
        for first in &mut firsts {
            (*first, total) = (total, total + *first);
        }
        let step = |row: &mut u32| {
            let link = links[*row as usize];
            *row = firsts[(link & 0xff) as usize] + (link >> 8);
            link as u8
        };
        let mut rows: Vec<u32> =
            anchors[1..].iter().chain(&anchors[..1]).map(|&row| row as u32).collect();
        let (whole, rest) = out.as_chunks_mut::<CHAIN>();
        if let Some(row) = rows.get_mut(whole.len()) {
            rest.iter_mut().rev().for_each(|byte| *byte = step(row));
        }
        // Chains are a power of two apart and share a set of the cache, so they are written in
        // batches.
        const BATCH: usize = 64;
        let mut batches = [[0; BATCH]; MAX_CHAINS];
        for start in (0..CHAIN).step_by(BATCH).rev().take(whole.len() * CHAIN) {
            for index in (0..BATCH).rev() {
                for (row, batch) in rows.iter_mut().zip(&mut batches[..whole.len()]) {
                    batch[index] = step(row);
                }
            }
            for (chain, batch) in whole.iter_mut().zip(&batches) {
                chain[start..][..BATCH].copy_from_slice(batch);
            }
        }
    }
}
