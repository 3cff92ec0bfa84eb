//! Finds where the Burrows-Wheeler transform is worth a try. It is too slow to try everywhere.

use super::detect::RegionKind;
use super::{Block, Chunk, Selector, Settings, far_repeats, sample};
use crate::block::{Bwt, Encoding, Split};
use crate::lz77::Match;
use std::ops::Range;

/// One byte in this many is sorted as a trial, in a few pieces.
const SAMPLED: usize = 24;
const PIECES: usize = 2;
const SHORTEST_PIECE: usize = 4 << 10;
/// Up to this size, trying everything takes no time that anyone would notice.
const SMALL_INPUT: usize = 128 << 10;

/// A shorter repeat is left to the BWT, which takes little for it and needs it as context.
pub const LONG_MATCH: u32 = 64;
/// The same for one that the BWT would find itself, since its source is in the block.
pub const LONG_INNER_MATCH: u32 = 256;

/// What the BWT promises for one region.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// The least size that it may reach, if that is worth a try.
    least: Option<usize>,
    /// If so, its rivals deserve no more work.
    pub is_sure_to_win: bool,
    /// A region that is tiny without it is tried alone, or it could cost the others all they gain.
    stands_alone: bool,
}

impl Outlook {
    const OPEN: Self = Self { least: Some(0), is_sure_to_win: false, stands_alone: false };
    const SURE: Self = Self { is_sure_to_win: true, ..Self::OPEN };
}

/// The blocks of a chunk. Neighbours that may gain by the BWT form one group, since it gains more
/// on more bytes.
#[derive(Default)]
pub struct Groups<'a>(Vec<BlockGroup<'a>>);

struct BlockGroup<'a> {
    range: Range<usize>,
    blocks: Vec<Block<'a>>,
    least: Option<usize>,
    is_open: bool,
}

impl<'a> Groups<'a> {
    pub fn push(&mut self, range: Range<usize>, block: Block<'a>, outlook: Option<Outlook>) {
        let least = outlook.and_then(|outlook| outlook.least);
        let is_open = least.is_some() && outlook.is_some_and(|outlook| !outlook.stands_alone);
        match self.0.last_mut().filter(|last| last.is_open && is_open) {
            Some(last) => {
                last.range.end = range.end;
                last.least = last.least.zip(least).map(|(sum, least)| sum + least);
                last.blocks.push(block);
            }
            None => self.0.push(BlockGroup { range, blocks: vec![block], least, is_open }),
        }
    }
}

impl Selector<'_> {
    /// For a region of `chunk`, which is so far coded as `block`.
    pub(super) fn bwt_outlook(
        &mut self,
        chunk: Chunk,
        kind: RegionKind,
        block: &mut Block,
    ) -> Outlook {
        let bytes = block.bytes;
        let piece = bytes.len().div_ceil(PIECES * SAMPLED).max(SHORTEST_PIECE);
        if chunk.bytes.len() <= SMALL_INPUT {
            return Outlook::OPEN;
        }
        // Text nearly always repeats itself, and no other encoding comes near.
        if matches!(kind, RegionKind::Text | RegionKind::Strings(_))
            || bytes.len() < 2 * PIECES * piece
        {
            return Outlook::SURE;
        }
        let size = self.size(block);
        // What shrinks to a sixth has much that repeats, and a sample may miss it all.
        if 6 * size < bytes.len() {
            return Outlook { stands_alone: true, ..Outlook::OPEN };
        }
        let sample = sample::joined_pieces(bytes, PIECES, piece);
        let sorted = self.bwt(&sample);
        let sorted = self.extrapolated(&mut [sorted], 0, bytes.len());
        // Numbers that depend on their neighbours sort better in a whole block than in a sample.
        // Up to a quarter of them recur by chance, which gains no more than that.
        let (sure, mut least, chance) = match block.encoding {
            Encoding::Draft(draft) if draft.kind == Split::Plan as u8 => {
                (size / 3, sorted - sorted / 4, 64)
            }
            _ => (size - size / 8, sorted, 0),
        };
        if least >= sure {
            let repeats = far_repeats::far_share(bytes, piece / 2).saturating_sub(chance);
            least -= least * repeats / (256 - chance);
        }
        Outlook {
            least: (least < size).then_some(least),
            is_sure_to_win: least < sure,
            stands_alone: false,
        }
    }

    /// The blocks of all `groups`. One of the BWT takes the place of each group that is longer.
    pub(super) fn or_bwt<'a>(
        &mut self,
        chunk: Chunk<'a>,
        groups: Groups<'a>,
        settings: &Settings,
    ) -> Vec<Block<'a>> {
        let choose = |BlockGroup { range, mut blocks, least, is_open }| {
            if least.is_none_or(|least| least >= self.total_size(&mut blocks)) {
                return blocks;
            }
            let region = chunk.part(range);
            let sorted = self.sorted_literals(region, self.long_matches(region), settings.entropy);
            let sorted = match sorted {
                Some(sorted) if is_open => sorted,
                // In a drawing or a mask, long repeats are the rule, and the BWT may take less for them.
                Some(sorted) => {
                    let whole = self.bwt(region.bytes);
                    self.shorter([sorted], [whole])[0]
                }
                None => self.bwt(region.bytes),
            };
            let matched: usize =
                blocks.iter().filter(|it| it.is_matched()).map(|it| it.bytes.len()).sum();
            let (quick, blocks) =
                (self.total_size(&mut blocks), self.shorter(blocks, vec![sorted]));
            match 2 * matched > region.bytes.len() {
                true => self.or_reparsed(blocks, region, quick, settings),
                false => blocks,
            }
        };
        groups.0.into_iter().flat_map(choose).collect()
    }

    /// The matches that are taken out of `region` before the rest is sorted.
    fn long_matches(&self, region: Chunk) -> Vec<Match> {
        let Some(start) = region.history.map(|it| it.len) else { return Vec::new() };
        let is_inside =
            |it: &Match| (start..start + region.bytes.len()).contains(&(it.start as usize));
        let pays = |it: &Match| it.source() < start || it.len >= LONG_INNER_MATCH;
        self.parsers.long_matches.iter().copied().filter(is_inside).filter(pays).collect()
    }

    /// The BWT of `bytes`, unless they are better stored.
    pub(super) fn sorted_payload(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        let encoding = (!bytes.is_empty()).then(|| self.bwt(bytes).encoding)?;
        let draft = self.writer.draft(bytes, encoding);
        let payload =
            (draft.kind == Split::Sorted as u8).then(|| self.writer.payload(draft).to_vec());
        self.writer.discard(encoding);
        payload
    }

    fn bwt<'a>(&mut self, bytes: &'a [u8]) -> Block<'a> {
        let bwt = Bwt::new(self.writer.kernel(), bytes, &mut self.plans.scratch);
        let mut draft = |encoding| Block {
            bytes,
            encoding: Encoding::Draft(self.writer.draft(bytes, encoding)),
        };
        let runs = draft(Encoding::BwtRuns(&bwt));
        // Where there are hardly any runs, the rows may still be lopsided in places.
        if bwt.runs <= bytes.len() / 8 * 7 {
            return runs;
        }
        let rows = draft(Encoding::BwtRows(&bwt));
        self.shorter([runs], [rows])[0]
    }
}
