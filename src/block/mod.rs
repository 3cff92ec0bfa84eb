//! The payload of each block kind. Nothing here decides anything: `encode.rs` writes the
//! [`Encoding`] that it is given, and `decode.rs` reads every kind.

mod bwt;
mod decode;
mod encode;
mod legacy;
mod lz77;
mod planes;
mod text;
mod words;

pub use bwt::Bwt;
pub use decode::BlockReader;
pub use encode::{BlockWriter, Encoding, Matched, Transformed};
pub use lz77::LINKED;
pub use planes::PlaneFormat;
pub use text::{Columnar, columns as text_columns};
pub use words::describe;

use crate::delta;

/// The most bytes of the original in one block.
pub const BLOCK: usize = 1 << 20;
/// The bytes before a payload: its kind, both sizes, its checksum, and the header's own check.
pub const HEADER: usize = 15;

/// The kind of a block, which says how its bytes are split into streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Split {
    /// Not at all: the bytes are stored as they are.
    Stored = 1,
    /// Into consecutive pieces, cut where the statistics change.
    Segments = 2,
    /// Into one stream for each byte of a number.
    Planes = 3,
    /// By the one or two bytes before each byte. Only release 1.0 writes this.
    Contexts = 4,
    /// Like `Segments`, and some pieces have their commonest byte taken out.
    Sparse = 5,
    /// Into the fields of records, each predicted from its neighbours where that helps. Only release
    /// 1.1 writes this.
    Records = 6,
    /// By its differences from a [`Base`](crate::Base).
    Base = 7,
    /// By the Burrows-Wheeler transform, which sorts the bytes by all that follows them.
    Sorted = 8,
    /// By a plan: a tree of steps that reads the bytes as numbers, and predicts or looks them up.
    Plan = 9,
    /// Into literals, and matches that repeat earlier bytes. Those may lie in earlier blocks.
    Lz77 = 12,
    /// Into templates for the rows of a text, and columns with the strings and numbers that fill them.
    Text = 14,
}

impl Split {
    const ALL: [Self; 11] = [
        Self::Stored,
        Self::Segments,
        Self::Planes,
        Self::Contexts,
        Self::Sparse,
        Self::Records,
        Self::Base,
        Self::Sorted,
        Self::Plan,
        Self::Lz77,
        Self::Text,
    ];

    /// `None` for a kind that is not known. All kinds that need a base count as one, and so do both of LZ77.
    pub(crate) fn of_kind(kind: u8) -> Option<Self> {
        match kind {
            delta::NAMED | delta::PLANNED | delta::PATCH => Some(Self::Base),
            LINKED => Some(Self::Lz77),
            _ => Self::ALL.into_iter().find(|&split| split as u8 == kind),
        }
    }

    /// The name in lower case, such as `"planes"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Segments => "segments",
            Self::Planes => "planes",
            Self::Contexts => "contexts",
            Self::Sparse => "sparse",
            Self::Records => "records",
            Self::Base => "base",
            Self::Sorted => "sorted",
            Self::Plan => "plan",
            Self::Lz77 => "lz77",
            Self::Text => "text",
        }
    }
}
