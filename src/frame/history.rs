//! The decoded bytes that later blocks of a group may need.

use super::Header;
use crate::buffer::Buffer;
use std::ops::Range;

/// Consecutive blocks of one group, as they are in the original.
#[derive(Default)]
pub struct History {
    offset: u64,
    bytes: Buffer,
}

/// Where in the original a [`History`] lies. A reader that plans jobs can follow it in advance.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Held(pub Range<u64>);

impl Held {
    /// Where the first block starts that must be added before this one can be decoded, if any.
    pub fn lacks(&self, header: &Header) -> Option<u64> {
        let (start, end) = (header.group_start(), header.original_offset);
        let next = if self.0.start == start && self.0.end <= end { self.0.end } else { start };
        (header.is_linked() && next < end).then_some(next)
    }

    /// Whether a block would be added to what is held. Otherwise it takes the place of that.
    fn goes_on_with(&self, header: &Header) -> bool {
        header.history > 0 && self.0.end == header.original_offset
    }

    pub fn add(&mut self, header: &Header) {
        let start = if self.goes_on_with(header) { self.0.start } else { header.original_offset };
        self.0 = start..header.original_end();
    }
}

impl History {
    pub fn held(&self) -> Held {
        Held(self.offset..self.offset + self.bytes.len() as u64)
    }

    /// The bytes from `position` on, or `None` if that is neither among them nor at their end.
    pub fn rest(&self, position: u64) -> Option<&[u8]> {
        self.bytes.get(usize::try_from(position.checked_sub(self.offset)?).ok()?..)
    }

    /// The buffer to which this block is to be appended.
    pub fn before(&mut self, header: &Header) -> &mut Buffer {
        if !self.held().goes_on_with(header) {
            self.offset = header.original_offset;
            self.bytes.clear();
        }
        &mut self.bytes
    }
}
