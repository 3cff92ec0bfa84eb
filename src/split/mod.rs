//! Splits deal a block's bytes into streams, so that each stream is more lopsided than the whole.
//! They know what a stream costs, and nothing of how it is coded.
//!
//! `format` says what the bytes of each split mean, and `choose` decides which split to write.

mod choose;
mod format;

pub use choose::{Encoder, Stretch};
pub use format::Decoder;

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
    /// By the one or two bytes before each byte.
    Contexts = 4,
    /// Like `Segments`, and some pieces have their commonest byte taken out.
    Sparse = 5,
    /// Into the planes of its differences from a [`Base`](crate::Base).
    Base = 7,
}

impl Split {
    pub(crate) const ALL: [Self; 6] =
        [Self::Stored, Self::Segments, Self::Planes, Self::Contexts, Self::Sparse, Self::Base];

    /// The name in lower case, such as `"planes"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Segments => "segments",
            Self::Planes => "planes",
            Self::Contexts => "contexts",
            Self::Sparse => "sparse",
            Self::Base => "base",
        }
    }
}

/// How hard the compressor works. The decompressor needs no level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Chooses between segments and planes from a small sample.
    #[default]
    Fast,
    /// Also tries contexts and finer segments. Its output is never larger than that of `Fast`.
    Best,
}
