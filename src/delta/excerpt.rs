//! Compares a chunk with the base, which is read as far as the comparison goes.

use super::{index::Hit, source::Files};
use crate::simd::{Kernel, window::common_prefix};
use crate::{buffer::Buffer, error::BaseError};
use std::ops::Range;

/// The reads grow from the one length to the other, while they follow one another.
const SHORTEST_READ: usize = 1 << 10;
const LONGEST_READ: usize = 128 << 10;

/// The bytes of the base that were read last.
pub struct Excerpt<'a> {
    kernel: Kernel,
    files: &'a dyn Files,
    file: usize,
    start: u64,
    bytes: &'a mut Buffer,
}

impl<'a> Excerpt<'a> {
    pub fn new(kernel: Kernel, files: &'a dyn Files, bytes: &'a mut Buffer) -> Self {
        bytes.clear();
        Self { kernel, files, file: 0, start: 0, bytes }
    }

    /// As much of `range` as `file` has.
    pub fn get(&mut self, file: usize, range: Range<u64>) -> Result<&[u8], BaseError> {
        let size = self.files.size(file)?;
        let (start, end) = (range.start.min(size), range.end.min(size));
        if file != self.file || start < self.start || end > self.start + self.bytes.len() as u64 {
            let is_onward = file == self.file
                && (self.start..self.start + self.bytes.len() as u64).contains(&start);
            let len = if is_onward { self.bytes.len() as u64 } else { 0 };
            self.read(file, start..size.min(end.max(start + len)))?;
        }
        Ok(&self.bytes[(start - self.start) as usize..(end - self.start) as usize])
    }

    fn read(&mut self, file: usize, range: Range<u64>) -> Result<(), BaseError> {
        let len = (range.end - range.start) as usize;
        (self.file, self.start) = (file, range.start);
        self.bytes.clear();
        self.files.read(self.kernel, file, range.start, self.bytes.spare(len))?;
        self.bytes.advance(len);
        Ok(())
    }

    /// How many of `ours`, which end at the `hit`, agree with what the base has before it.
    pub fn agreement_before(&mut self, hit: Hit, ours: &[u8]) -> Result<usize, BaseError> {
        let mut len = 0;
        while len < ours.len() && (len as u64) < hit.offset {
            let Some(last) = self.load(hit.file, hit.offset - len as u64 - 1)? else { break };
            let pairs = self.bytes[..=last].iter().rev().zip(ours[..ours.len() - len].iter().rev());
            let agreeing = pairs.take_while(|(theirs, ours)| theirs == ours).count();
            len += agreeing;
            if agreeing <= last {
                break;
            }
        }
        Ok(len)
    }

    /// The same for those that start at it.
    pub fn agreement_after(&mut self, hit: Hit, ours: &[u8]) -> Result<usize, BaseError> {
        let mut len = 0;
        while len < ours.len() {
            let Some(first) = self.load(hit.file, hit.offset + len as u64)? else { break };
            let agreeing = common_prefix(&self.bytes[first..], &ours[len..]);
            len += agreeing;
            if first + agreeing < self.bytes.len() {
                break;
            }
        }
        Ok(len)
    }

    /// Makes sure that it has the byte at `offset` of `file`, and returns its place, if there is one.
    fn load(&mut self, file: usize, offset: u64) -> Result<Option<usize>, BaseError> {
        let (end, size) = (self.start + self.bytes.len() as u64, self.files.size(file)?);
        if offset >= size {
            return Ok(None);
        }
        if file != self.file || !(self.start..end).contains(&offset) {
            let slack = self.bytes.len() as u64;
            let follows = file == self.file
                && (self.start.saturating_sub(slack)..end + slack).contains(&offset);
            let len = if follows {
                (2 * self.bytes.len()).clamp(SHORTEST_READ, LONGEST_READ)
            } else {
                SHORTEST_READ
            };
            let before =
                if follows && offset < self.start { len - 1 } else { len.min(SHORTEST_READ) / 2 };
            let start = offset.saturating_sub(before as u64);
            self.read(file, start..size.min(start + len as u64))?;
        }
        Ok(Some((offset - self.start) as usize))
    }
}
