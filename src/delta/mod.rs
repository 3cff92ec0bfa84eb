//! Matches data against a base, which is one other file or several.
//!
//! `align` finds where in the base each part of the input came from. It is the only part that sees
//! the input in order, and the only one that knows a file format. The selector then judges those
//! matches. A block names the base's bytes in its `head`, and `fetch` reads them for the decoder.
//! `source` is all that they know of files.

mod align;
mod fetch;
mod head;
mod place;
mod record;
mod source;

pub use align::{Aligner, Catalogue, Match};
pub use fetch::{Differences, Fault, Fetch, read_extents};
pub use head::{Extent, Head};
pub use record::{BaseRecord, MAX_EXTENTS, NAMED, PLANNED, is_name, is_path};
pub use source::{Budget, Files};

/// How bytes are read as little-endian numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbering {
    /// 1, 2, 4 or 8 bytes.
    pub width: usize,
    /// How many bytes come before the first whole number.
    pub lead: usize,
}

impl Numbering {
    /// Numbers of which one starts at `start`.
    pub fn through(start: usize, width: usize) -> Self {
        Self { width, lead: start % width }
    }

    /// The same numbers, for the bytes from `start` on.
    pub fn after(self, start: usize) -> Self {
        Self::through(self.lead + self.width - start % self.width, self.width)
    }
}

/// How many bits a little-endian number needs.
fn bit_length(number: &[u8]) -> usize {
    let top = number.iter().rposition(|&byte| byte != 0);
    top.map_or(0, |top| 8 * (top + 1) - number[top].leading_zeros() as usize)
}
