//! What its copies say of a part of a chunk.

use super::AlignedBase;
use crate::delta::{Copied, Dictionary};
use crate::select::Chunk;
use std::ops::Range;

/// So many bytes without a copy may be shorter in blocks of their own.
const LONG_GAP: usize = 32 << 10;
/// A copy takes about so many bytes.
const COPY: usize = 4;
/// A shorter one may be a phrase that any file of the kind has.
const LONG_COPY: usize = 256;

/// Some bytes of a chunk, and the copies among them.
pub struct Stretch<'a, 'c> {
    pub chunk: Chunk<'a>,
    pub range: Range<usize>,
    pub copies: &'c [Copied],
}

impl<'a> Stretch<'a, '_> {
    /// No copy may cross an end of `range`.
    pub fn part(&self, range: Range<usize>) -> Self {
        let before = |at| self.copies.partition_point(|it| it.range.start < at);
        Self {
            chunk: self.chunk,
            copies: &self.copies[before(range.start)..before(range.end)],
            range,
        }
    }

    pub fn bytes(&self) -> &'a [u8] {
        &self.chunk.bytes[self.range.clone()]
    }

    pub fn copied(&self) -> usize {
        self.copies.iter().map(|it| it.range.len()).sum()
    }

    fn copied_at_length(&self) -> usize {
        self.copies.iter().map(|it| it.range.len()).filter(|&len| len >= LONG_COPY).sum()
    }

    pub fn is_mostly_new(&self) -> bool {
        4 * self.copied_at_length() < self.range.len() && 4 * self.copied() < 3 * self.range.len()
    }

    /// About the most that a patch would save of the `size` that it takes without. A long copy may be
    /// of noise, while a short one is as cheap as the bytes around it.
    pub fn saving(&self, size: usize) -> usize {
        let share = (size as u64 * self.copied() as u64 / self.range.len() as u64) as usize;
        share.max(2 * self.copied_at_length()).saturating_sub(COPY * self.copies.len())
    }

    /// Whether one shift may hold for long, which it cannot where bytes were added or dropped all along.
    pub fn may_keep_its_place(&self) -> bool {
        let moves = self.copies.windows(2).filter(|it| it[0].diagonal() != it[1].diagonal());
        2 * moves.count() < self.copies.len() || 4 * self.copied() < 3 * self.range.len()
    }

    /// The base's dictionary, if that serves these bytes and enough of them are not copied.
    pub fn dictionary<'b>(&self, base: &AlignedBase<'b>) -> Option<&'b Dictionary> {
        let (dictionary, served) = base.alignment.dictionary.as_ref()?;
        (self.range.end <= *served && self.copied() < self.range.len() - self.range.len() / 8)
            .then_some(dictionary)
    }

    /// Its ends, and between them those of its long gaps. A few copies do not end a gap.
    pub fn cuts(&self) -> Vec<usize> {
        let Range { start, end } = self.range;
        let zones = self.copies.chunk_by(|a, b| b.range.start - a.range.end < LONG_GAP);
        let zones =
            zones.map(|zone| self.part(zone[0].range.start..zone[zone.len() - 1].range.end));
        let inner = zones.filter(|zone| zone.copied() >= LONG_GAP / 8).flat_map(|zone| {
            let Range { start: first, end: last } = zone.range;
            [
                Some(first).filter(|_| first - start >= LONG_GAP),
                Some(last).filter(|_| end - last >= LONG_GAP),
            ]
        });
        [start].into_iter().chain(inner.flatten()).chain([end]).collect()
    }
}
