//! The region of a damaged file that is in memory.

use super::crc;
use crate::error::Error;
use crate::frame::{BLOCK, crc32c};
use std::io::Read;

/// How far a search may look past its place: over a block with a bad payload, over the next one
/// with a bad header, over a third that it tests, and some more for their headers.
const AHEAD: u64 = 3 * BLOCK as u64 + 1024;
/// The distance between two running CRCs.
const STEP: usize = 1 << 10;

/// All offsets are those of the file.
pub struct FileWindow<'a> {
    reader: &'a mut dyn Read,
    has_ended: bool,
    start: u64,
    bytes: Vec<u8>,
    /// The CRC of the file up to `start`, and up to each step after that. With them the CRC of any
    /// region takes constant time, so a search stays linear however many headers it tests.
    running: Vec<u32>,
}

impl<'a> FileWindow<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, has_ended: false, start: 0, bytes: Vec::new(), running: vec![0] }
    }

    /// Reads far enough for a search at `offset`, and may forget what lies a step before it.
    pub fn move_to(&mut self, offset: u64) -> Result<(), Error> {
        if self.has_ended || offset + AHEAD <= self.end() {
            return Ok(());
        }
        let steps = ((offset - self.start) as usize / STEP).saturating_sub(1);
        self.bytes.drain(..steps * STEP);
        self.running.drain(..steps);
        self.start += (steps * STEP) as u64;

        let wanted = offset + 2 * AHEAD - self.end();
        let found = (&mut self.reader).take(wanted).read_to_end(&mut self.bytes);
        self.has_ended = (found.map_err(Error::Read)? as u64) < wanted;
        let known = self.running.len() - 1;
        let mut sum = self.running[known];
        for step in self.bytes.chunks_exact(STEP).skip(known) {
            sum = crc::forward(sum, STEP) ^ crc32c(step);
            self.running.push(sum);
        }
        Ok(())
    }

    /// Where the bytes in memory end.
    pub fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// Whether the file has no byte at `offset`.
    pub fn is_past_end(&self, offset: u64) -> bool {
        self.has_ended && offset >= self.end()
    }

    /// All that is in memory from `offset` on.
    pub fn from(&self, offset: u64) -> &[u8] {
        self.bytes.get((offset - self.start) as usize..).unwrap_or_default()
    }

    /// How many zeros start at `offset`, counted up to a block's worth.
    pub fn zeros(&self, offset: u64) -> u64 {
        self.from(offset).iter().take(BLOCK).take_while(|&&byte| byte == 0).count() as u64
    }

    /// The CRC of `len` bytes, at most a block's worth, if the file has them all.
    pub fn crc(&self, offset: u64, len: usize) -> Option<u32> {
        let bytes = self.from(offset).get(..len)?;
        if len <= STEP {
            return Some(crc32c(bytes));
        }
        let up_to = |end: usize| {
            let rest = &self.bytes[end - end % STEP..end];
            crc::forward(self.running[end / STEP], rest.len()) ^ crc32c(rest)
        };
        let first = (offset - self.start) as usize;
        Some(crc::forward(up_to(first), len) ^ up_to(first + len))
    }
}
