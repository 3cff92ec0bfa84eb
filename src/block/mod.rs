//! Splits deal a block's bytes into streams, so that each stream is more lopsided than the whole.
//! They know what a stream costs, and nothing of how it is coded.
//!
//! `encode.rs` writes what the search has found, and `decode.rs` reads every kind.

mod best;
mod bwt;
mod decode;
mod encode;
mod far_repeats;
mod legacy;
mod plan;
mod planes;
mod words;

pub use crate::select::Level;
pub use decode::Decoder;
pub use encode::Encoder;
pub use words::describe;

/// The most bytes of the original in one block.
pub const BLOCK: usize = 1 << 20;

/// How a block is split into streams.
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
    /// Into the planes of its differences from a [`Base`](crate::Base).
    Base = 7,
    /// By the Burrows-Wheeler transform, which sorts the bytes by all that follows them.
    Sorted = 8,
    /// By a plan: a tree of steps that reads the bytes as numbers, and predicts or looks them up.
    Plan = 9,
}

impl Split {
    pub(crate) const ALL: [Self; 9] = [
        Self::Stored,
        Self::Segments,
        Self::Planes,
        Self::Contexts,
        Self::Sparse,
        Self::Records,
        Self::Base,
        Self::Sorted,
        Self::Plan,
    ];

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
        }
    }
}
