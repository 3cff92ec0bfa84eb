//! Splits deal a block's bytes into streams, so that each stream is more lopsided than the whole.
//! They know what a stream costs, and nothing of how it is coded.
//!
//! `format` says what the bytes of each split mean, and `choose` decides which split to write.

mod choose;
mod format;
mod words;

pub use choose::Encoder;
pub use format::Decoder;
pub use words::describe;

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
    /// Into the fields of records, each predicted from its neighbours where that helps.
    Records = 6,
    /// Into the planes of its differences from a [`Base`](crate::Base).
    Base = 7,
    /// By the Burrows-Wheeler transform, which sorts the bytes by all that follows them.
    Sorted = 8,
}

impl Split {
    pub(crate) const ALL: [Self; 8] = [
        Self::Stored,
        Self::Segments,
        Self::Planes,
        Self::Contexts,
        Self::Sparse,
        Self::Records,
        Self::Base,
        Self::Sorted,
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
        }
    }
}

/// How hard the compressor works. The decompressor needs no level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Chooses each block's split from a small sample.
    #[default]
    Fast,
    /// Also tries sorting, and searches more fully. Its output is never larger than that of `Fast`.
    Best,
}
