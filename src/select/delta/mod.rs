//! Finds the parts of a chunk that a base helps, and codes the rest alone.
//!
//! Numbers that are close to the base's become `differences`. Bytes that the base has as they are,
//! wherever that may be, become a `patch`.

mod differences;
mod parts;
mod patch;
mod stretch;

use super::{Block, Chunk, Selector, Settings, sample};
use crate::buffer::{Buffer, Scratch};
use crate::delta::{Alignment, Files, copies};
use crate::error::BaseError;
use crate::lz77::PatchParser;
use stretch::Stretch;

/// A block and its head take about so many bytes.
const OVERHEAD: usize = 64;

/// What a base has for one chunk.
pub struct AlignedBase<'a> {
    pub files: &'a dyn Files,
    pub alignment: &'a Alignment,
    pub memory: &'a mut DeltaMemory,
}

/// Is kept from one chunk to the next.
#[derive(Default)]
pub struct DeltaMemory {
    /// What was read of the base.
    bytes: Scratch,
    excerpt: Buffer,
    parsers: [Option<PatchParser>; 3],
}

impl Selector<'_> {
    /// [`Self::select`] with a base.
    pub fn select_against<'a>(
        &mut self,
        chunk: Chunk<'a>,
        base: &mut AlignedBase,
        settings: &'static Settings,
    ) -> Result<Vec<Block<'a>>, BaseError> {
        let Alignment { ref matches, ref index, header, follows_base, .. } = *base.alignment;
        let chunk = if follows_base { beside_base(chunk) } else { chunk };
        let (kernel, len) = (self.writer.kernel(), chunk.bytes.len());
        let expected = matches.first().filter(|it| it.range.start == 0).map(|it| it.from);
        let excerpt = &mut base.memory.excerpt;
        let find =
            |index| copies::find(kernel, (base.files, index), chunk.bytes, expected, excerpt);
        let mut copies = index.as_deref().map(find).transpose()?.unwrap_or_default();
        copies::cut_at(&mut copies, header);
        let (all, mut blocks) = (Stretch { chunk, range: 0..len, copies: &copies }, Vec::new());
        for range in [0..header, header..len].into_iter().filter(|range| !range.is_empty()) {
            blocks.extend(self.stretch(all.part(range), base, settings)?);
        }
        // A few bytes in common are not worth making the file depend on the base.
        if header > 0 && header < len && !blocks.last().is_some_and(Block::needs_base) {
            let alone = self.select(chunk, settings);
            return Ok(self.unless_useless(blocks, alone));
        }
        Ok(blocks)
    }

    fn stretch<'a>(
        &mut self,
        stretch: Stretch<'a, '_>,
        base: &mut AlignedBase,
        settings: &'static Settings,
    ) -> Result<Vec<Block<'a>>, BaseError> {
        let (whole, len) = (stretch.chunk.part(stretch.range.clone()), stretch.range.len());
        // A patch takes as long as LZ77 does, so the less likely winner waits for a reason.
        if stretch.is_mostly_new() && stretch.dictionary(base).is_none() {
            let differences = self.differences(&stretch, base, settings)?;
            let mut blocks = self.or_alone(differences, whole, settings);
            let size = self.total_size(&mut blocks);
            if stretch.saving(size) <= size / 4 {
                return Ok(blocks);
            }
            let patch = self.patch(&stretch, base, settings)?;
            let patched = self.or_divided(patch, &stretch, base, settings)?;
            return Ok(self.unless_useless(patched, blocks));
        }
        let patch = self.patch(&stretch, base, settings)?;
        let mut blocks = self.or_divided(patch, &stretch, base, settings)?;
        if blocks.len() > 1 {
            return Ok(blocks);
        }
        if stretch.may_keep_its_place()
            && let Some(differences) = self.differences(&stretch, base, settings)?
        {
            blocks = self.shorter(blocks, differences);
        }
        // LZ77 has looked for repeats, so only another transform could do better, and seldom by much.
        let (size, floor) = (self.total_size(&mut blocks), settings.rivals.floor);
        let lead = if floor.is_some() { 4 } else { 2 };
        if size < len / 256 && stretch.copied() > len / 2
            || size * lead < self.size_alone(whole, floor.unwrap_or(settings))
        {
            return Ok(blocks);
        }
        let alone = self.select(whole, settings);
        Ok(self.unless_useless(blocks, alone))
    }

    /// The `patch` for a `stretch`, unless that is shorter with blocks of their own for its long gaps.
    fn or_divided<'a>(
        &mut self,
        mut patch: Block<'a>,
        stretch: &Stretch<'a, '_>,
        base: &mut AlignedBase,
        settings: &'static Settings,
    ) -> Result<Vec<Block<'a>>, BaseError> {
        let (cuts, mut blocks) = (stretch.cuts(), Vec::new());
        if cuts.len() == 2 || self.size(&mut patch) < 8 * OVERHEAD * cuts.len() {
            return Ok(vec![patch]);
        }
        for ends in cuts.windows(2) {
            let part =
                Stretch { chunk: beside_base(stretch.chunk), ..stretch.part(ends[0]..ends[1]) };
            blocks.extend(self.stretch(part, base, settings)?);
        }
        Ok(self.shorter(vec![patch], blocks))
    }

    /// The `differences` of a `stretch`, unless that is as short without them.
    fn or_alone<'a>(
        &mut self,
        differences: Option<Vec<Block<'a>>>,
        stretch: Chunk<'a>,
        settings: &'static Settings,
    ) -> Vec<Block<'a>> {
        let Some(mut blocks) = differences else { return self.select(stretch, settings) };
        let size = self.total_size(&mut blocks);
        let is_trusting = settings.delta.as_ref().is_some_and(|it| it.trusts_sample);
        if (is_trusting || size <= 2 * OVERHEAD)
            && size < self.size_alone(stretch, settings) / 8 * 7
        {
            return blocks;
        }
        let alone = self.select(stretch, settings);
        self.shorter(blocks, alone)
    }

    /// `blocks`, if they are so much shorter than the same bytes `alone` that the base is worth keeping.
    fn unless_useless<'a>(
        &mut self,
        mut blocks: Vec<Block<'a>>,
        mut alone: Vec<Block<'a>>,
    ) -> Vec<Block<'a>> {
        let bound = self.total_size(&mut alone);
        if self.total_size(&mut blocks) < bound - bound / 64 { blocks } else { alone }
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

/// `chunk` without its history, which has blocks that need the base. In a chain, a linked block would
/// need all of those, and all that they need in turn. Only a long repeat is worth that.
fn beside_base(chunk: Chunk) -> Chunk {
    Chunk { history: chunk.history.filter(|_| chunk.has_sightings()), ..chunk }
}
