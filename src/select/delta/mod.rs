//! Finds the parts of a chunk that a base helps, and codes the rest alone.

mod parts;

use super::{Block, Chunk, Selector, Settings, sample};
use crate::block::{Encoding, HEADER, Transformed};
use crate::delta::{Files, Head, Match};
use crate::error::BaseError;
use parts::DeltaPart;

/// What a base has for one chunk.
pub struct AlignedBase<'a> {
    pub files: &'a dyn Files,
    pub matches: &'a [Match],
    /// For each byte of the chunk that has a match, the base's byte.
    pub bytes: &'a [u8],
}

impl Selector<'_> {
    /// [`Self::select`] with a base.
    pub fn select_against<'a>(
        &mut self,
        chunk: Chunk<'a>,
        base: &AlignedBase,
        settings: &'static Settings,
    ) -> Result<Vec<Block<'a>>, BaseError> {
        let (bytes, parts) = (chunk.bytes, parts::find(self.writer.kernel(), chunk.bytes, base));
        // A few bytes in common, or mere padding, are not worth making the file depend on the base.
        let pieces = parts.iter().map(|part| &bytes[part.range.clone()]);
        let varied = pieces.filter(|piece| piece[1..] != piece[..piece.len() - 1]);
        if varied.map(<[u8]>::len).sum::<usize>() <= bytes.len() / 32 {
            return Ok(self.select(chunk, settings));
        }
        let trusts_sample = settings.delta.as_ref().is_some_and(|it| it.trusts_sample)
            || parts.iter().all(|part| part.record.is_none());
        let (mut blocks, mut done) = (Vec::new(), 0);
        for part in parts {
            let range = part.range.clone();
            let mut block = self.part(bytes, base, part, settings)?;
            if self.size(&mut block) < HEADER + range.len() {
                if done < range.start {
                    blocks.extend(self.select(chunk.part(done..range.start), settings));
                }
                blocks.push(block);
                done = range.end;
            }
        }
        if done < bytes.len() {
            blocks.extend(self.select(chunk.part(done..bytes.len()), settings));
        }
        if trusts_sample && self.total_size(&mut blocks) < self.size_alone(chunk, settings) / 8 * 7
        {
            return Ok(blocks);
        }
        let alone = self.select(chunk, settings);
        Ok(self.shorter(blocks, alone))
    }

    fn part<'a>(
        &mut self,
        chunk: &'a [u8],
        base: &AlignedBase,
        DeltaPart { range, extents, record }: DeltaPart,
        settings: &'static Settings,
    ) -> Result<Block<'a>, BaseError> {
        let (bytes, reference) = (&chunk[range.clone()], &base.bytes[range]);
        let head = &Head::new(base.files, extents, reference, bytes)?;
        let mut draft = |settings: &'static Settings| {
            let found =
                record.clone().map(|it| self.plans.find_against(settings, bytes, it, reference));
            let params = settings.entropy;
            let differences =
                found.as_ref().map(|(plan, leaves)| Transformed { plan, leaves, params });
            let draft = self.writer.draft(bytes, Encoding::Delta(head, differences));
            Block { bytes, encoding: Encoding::Draft(draft) }
        };
        let (floor, block) = (settings.rivals.floor.map(&mut draft), draft(settings));
        Ok(floor.map_or(block, |floor| self.shorter([floor], [block])[0]))
    }

    /// A low estimate of what `chunk` takes without a base, from coding a sample. It is 0 where the
    /// sample would be too large a share to save time.
    fn size_alone(&mut self, chunk: Chunk, settings: &'static Settings) -> usize {
        const PIECES: usize = 4;
        const PIECE: usize = 8 << 10;
        /// About what the tables take.
        const FIXED: usize = 512;

        if chunk.bytes.len() < 4 * PIECES * PIECE {
            return 0;
        }
        let bytes = &sample::joined_pieces(chunk.bytes, PIECES, PIECE);
        let mut blocks = self.select(Chunk { bytes, history: None, ..chunk }, settings);
        self.extrapolated(&mut blocks, FIXED, chunk.bytes.len())
    }
}
