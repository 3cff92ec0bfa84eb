//! Matches data against a base, which is one other file or several.
//!
//! | file | job |
//! |---|---|
//! | `align/` | Finds the numbers of the base that each part of the input is close to. It alone sees the input in order, and knows a file format. |
//! | `index`, `copies`, `excerpt` | Find the bytes that the base has as they are. |
//! | `reference` | Chooses the parts of the base around those, for LZ77. |
//! | `head`, `record`, `place` | Say in a block which bytes of the base it needs. |
//! | `fetch` | Reads those for the decoder. |
//! | `source` | Is all that the others know of files. |

mod align;
pub mod copies;
mod excerpt;
mod fetch;
mod head;
mod index;
mod place;
mod record;
mod reference;
mod source;

pub use align::{Aligner, Alignment, Match};
pub use copies::Copied;
pub use fetch::{Fetch, read_extents};
pub use head::{Extent, Head, checksum};
pub use index::Index;
pub use place::Place;
pub use record::{BaseRecord, MAX_EXTENTS, NAMED, PATCH, PLANNED, is_name, is_path};
pub use reference::{Dictionary, Reference};
pub use source::{Files, Prepared};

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

/// Whether all `bytes` are the same one. They would fit anywhere, and so say nothing about a base.
pub fn is_padding(bytes: &[u8]) -> bool {
    bytes.split_first().is_none_or(|(_, rest)| bytes.starts_with(rest))
}

/// How many bits a little-endian number needs.
fn bit_length(number: &[u8]) -> usize {
    let top = number.iter().rposition(|&byte| byte != 0);
    top.map_or(0, |top| 8 * (top + 1) - number[top].leading_zeros() as usize)
}
