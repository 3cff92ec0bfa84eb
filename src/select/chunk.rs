//! What the selector is given.

use crate::{hints::Hints, lz77::Sighting, simd::window::common_prefix};
use std::ops::Range;

/// Up to a block's worth of the input, and what is known of it.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Where it starts in the input.
    pub position: u64,
    pub hints: &'a Hints,
    /// Without this, its matches stay within it.
    pub history: Option<History<'a>>,
}

/// The bytes of a group that come before a chunk.
#[derive(Clone, Copy)]
pub struct History<'a> {
    /// The group up to the end of the chunk. That may take some copying, so it is only made on demand.
    pub window: &'a dyn Fn() -> &'a [u8],
    /// The same bytes as they lie in memory.
    pub pieces: &'a [&'a [u8]],
    /// Where the chunk starts in it.
    pub len: usize,
    pub sightings: &'a [Sighting],
}

impl Chunk<'_> {
    pub(super) fn part(self, range: Range<usize>) -> Self {
        let history = self.history.map(|it| History { len: it.len + range.start, ..it });
        let position = self.position + range.start as u64;
        Self { position, history, bytes: &self.bytes[range], ..self }
    }

    /// Whether the scout has seen any of these bytes before.
    pub(super) fn has_sightings(self) -> bool {
        self.history.is_some_and(|history| !history.sightings_in(self.bytes.len()).is_empty())
    }
}

impl<'a> History<'a> {
    /// The history, and so many bytes after it.
    pub(super) fn window_with(self, len: usize) -> &'a [u8] {
        &(self.window)()[..self.len + len]
    }

    /// For how long the window agrees with `bytes` from `source` on. That needs no copy of it.
    pub(super) fn agreement(self, mut source: usize, bytes: &[u8]) -> usize {
        let mut len = 0;
        for piece in self.pieces {
            let theirs = piece.get(source..).unwrap_or_default();
            source = source.saturating_sub(piece.len());
            let agreeing = common_prefix(theirs, &bytes[len..]);
            len += agreeing;
            if agreeing < theirs.len() {
                break;
            }
        }
        len
    }

    /// Those in so many bytes after the history.
    pub(super) fn sightings_in(self, len: usize) -> &'a [Sighting] {
        let before = |limit| self.sightings.partition_point(|it| it.position < limit);
        &self.sightings[before(self.len)..before(self.len + len)]
    }
}
