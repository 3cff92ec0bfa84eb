//! The selector: the one place that chooses how bytes are coded.
//!
//! It returns [`Block`]s, which the writer then writes as they are. Most choices are made by `cost`,
//! on what `sample` picks, within the `settings` of a level. Where only coding tells which of two
//! encodings is shorter, it has the writer make a draft of each.
//!
//! | finder | finds |
//! |---|---|
//! | `detect` | the regions of a chunk, and whether each holds text, a model's weights or an array |
//! | `numeric` | the plan for an array |
//! | `bwt` | where the Burrows-Wheeler transform is worth a try |
//! | `delta` | the parts that a base helps |

mod bwt;
mod cost;
mod delta;
mod detect;
mod far_repeats;
mod levels;
mod numeric;
mod sample;
mod settings;

pub use delta::AlignedBase;
pub use levels::Level;
pub use numeric::PlanFinder;
pub use settings::Settings;

use crate::block::{BlockWriter, Encoding, HEADER, Transformed};
use crate::{bits::crc32c, hints::Hints, transform::Record};
use detect::{Region, RegionKind};
use settings::Regions;
use std::ops::Range;

/// Up to a block's worth of the input, and what is known of it.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Where it starts in the input.
    pub position: u64,
    pub hints: &'a Hints,
}

impl Chunk<'_> {
    fn part(self, range: Range<usize>) -> Self {
        Self { position: self.position + range.start as u64, bytes: &self.bytes[range], ..self }
    }
}

/// Some bytes of a chunk, and how they are to be coded.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub encoding: Encoding<'static>,
}

pub struct Selector<'a> {
    pub plans: &'a mut PlanFinder,
    pub writer: &'a mut BlockWriter,
}

impl Selector<'_> {
    /// The blocks for a chunk, in order.
    pub fn select<'a>(&mut self, chunk: Chunk<'a>, settings: &'static Settings) -> Vec<Block<'a>> {
        let (rivals, mut groups) = (&settings.rivals, bwt::Groups::default());
        for Region { range, kind } in self.regions(chunk, settings) {
            let region = chunk.part(range.clone());
            let mut block = self.region(region, kind, rivals.floor.unwrap_or(settings));
            let outlook = rivals.bwt.then(|| self.bwt_outlook(chunk, kind, &mut block));
            if rivals.floor.is_some() && !outlook.is_some_and(|bwt| bwt.is_sure_to_win) {
                let rival = self.region(region, kind, settings);
                [block] = self.shorter([block], [rival]);
            }
            groups.push(range, block, outlook);
        }
        self.or_bwt(chunk, groups)
    }

    fn regions(&self, chunk: Chunk, settings: &Settings) -> Vec<Region> {
        let whole = |kind| vec![Region { range: 0..chunk.bytes.len(), kind }];
        let detected = || detect::regions(self.writer.kernel(), chunk.bytes);
        match settings.regions {
            Regions::None => whole(RegionKind::Text),
            Regions::Detected => detected(),
            Regions::Hinted => numeric::hinted_period(chunk.hints)
                .map_or_else(detected, |period| whole(RegionKind::Array(period))),
        }
    }

    fn region<'a>(
        &mut self,
        region: Chunk<'a>,
        kind: RegionKind,
        settings: &'static Settings,
    ) -> Block<'a> {
        let bytes = region.bytes;
        match kind {
            RegionKind::Text => Block { bytes, encoding: Encoding::Segments(settings.entropy) },
            RegionKind::Array(period) => self.array(region, period, settings),
            RegionKind::Weights(format) => {
                let mut planes =
                    Block { bytes, encoding: Encoding::Planes(format, settings.entropy) };
                let Some(settings) = settings.rivals.plan_for_weights else { return planes };
                // Planes decode so much faster that a plan must be clearly shorter.
                let size = self.size(&mut planes);
                let mut plan = self.array(region, format.width, settings);
                if self.size(&mut plan) < size - size / 256 { plan } else { planes }
            }
        }
    }

    /// The shorter of what the bytes show and what the hints say. Both are coded, so that no wrong
    /// hint can win by the error of an estimate.
    fn array<'a>(
        &mut self,
        region: Chunk<'a>,
        period: usize,
        settings: &'static Settings,
    ) -> Block<'a> {
        // This goes through the bytes in order, after which the finder has them in the cache.
        let checksum = crc32c(region.bytes);
        let numeric::Candidates { found, hinted } = self.plans.candidates(settings, region, period);
        let block = self.plan(region, found, checksum, settings);
        let Some(record) = hinted else { return block };
        let rival = self.plan(region, vec![record], checksum, settings);
        self.shorter([block], [rival])[0]
    }

    /// A plan that starts with one of `records`, or segments if those are shorter.
    fn plan<'a>(
        &mut self,
        Chunk { bytes, hints, .. }: Chunk<'a>,
        records: Vec<Record>,
        checksum: u32,
        settings: &'static Settings,
    ) -> Block<'a> {
        /// Within this share of the estimate for segments, only coding both tells which is shorter.
        const DOUBT: usize = 32;

        let params = settings.entropy;
        let segments = Block { bytes, encoding: Encoding::Segments(params) };
        let Some((plan, leaves)) = self.plans.find(settings, bytes, records, hints) else {
            return segments;
        };
        // The next plan will take the place of these leaves, so they are coded at once.
        let transformed = Transformed { plan: &plan, leaves, params };
        let draft = self.writer.draft(bytes, Encoding::Plan(transformed, checksum));
        let block = Block { bytes, encoding: Encoding::Draft(draft) };
        let is_in_doubt = || {
            let estimate = cost::bytes_in_segments(self.writer.kernel(), bytes);
            draft.len() > estimate - estimate / DOUBT
        };
        if settings.rivals.segments && is_in_doubt() {
            self.shorter([block], [segments])[0]
        } else {
            block
        }
    }

    /// The bytes that `block` takes with its header. It becomes a draft, so it is coded only once.
    fn size(&mut self, block: &mut Block) -> usize {
        let draft = self.writer.draft(block.bytes, block.encoding);
        block.encoding = Encoding::Draft(draft);
        HEADER + draft.len()
    }

    fn total_size(&mut self, blocks: &mut [Block]) -> usize {
        blocks.iter_mut().map(|block| self.size(block)).sum()
    }

    /// What `len` bytes would take, if `blocks` are a sample of them of which `fixed` bytes would
    /// not grow with the input.
    fn extrapolated(&mut self, blocks: &mut [Block], fixed: usize, len: usize) -> usize {
        let size = self.total_size(blocks).saturating_sub(HEADER + fixed);
        blocks.iter().rev().for_each(|block| self.writer.discard(block.encoding));
        let sampled: usize = blocks.iter().map(|block| block.bytes.len()).sum();
        (size as u64 * len as u64 / sampled as u64) as usize
    }

    /// The shorter of two ways to code the same bytes, or the first if they are equal.
    fn shorter<'a, B: AsMut<[Block<'a>]>>(&mut self, mut first: B, mut second: B) -> B {
        let is_first = self.total_size(first.as_mut()) <= self.total_size(second.as_mut());
        let (winner, mut loser) = if is_first { (first, second) } else { (second, first) };
        loser.as_mut().iter().rev().for_each(|block| self.writer.discard(block.encoding));
        winner
    }
}
