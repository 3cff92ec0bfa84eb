//! The selector: the one place that chooses how bytes are coded.
//!
//! It returns [`Block`]s, which the writer then writes as they are. Most choices are made by `cost`,
//! on what `sample` picks, within the `settings` of a level. Where only coding tells which of two
//! encodings is shorter, it has the writer make a draft of each.
//!
//! | finder | finds |
//! |---|---|
//! | `text` | the tables, logs and JSON that are shorter as columns |
//! | `detect` | the regions of a chunk, and whether each holds text, a model's weights or an array |
//! | `numeric` | the plan for an array |
//! | `lz77` | where matches are worth a search, by the estimate of `repeats` |
//! | `bwt` | where the Burrows-Wheeler transform is worth a try |
//! | `delta` | the parts that a base helps |

mod bwt;
mod chunk;
mod cost;
mod delta;
mod detect;
mod far_repeats;
mod levels;
mod lz77;
mod numeric;
mod repeats;
mod sample;
mod settings;
mod text;

pub use chunk::{Chunk, History};
pub use delta::{AlignedBase, DeltaMemory};
pub use levels::Level;
pub use lz77::Parsers;
pub use numeric::PlanFinder;
pub use settings::Settings;
pub use text::TextFinder;

use crate::block::{BlockWriter, Encoding, HEADER, PlaneFormat, Split, Transformed};
use crate::{simd::crc::crc32c, transform::Record};
use detect::{Region, RegionKind};
use settings::Regions;

/// Work on so many bytes takes little memory.
const SHORT_STRETCH: usize = 128 << 10;

/// With fewer bytes, an array gets a level's `short` settings.
const SHORT_ARRAY: usize = 32 << 10;

/// Some bytes of a chunk, and how they are to be coded.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub encoding: Encoding<'static>,
}

impl Block<'_> {
    /// Whether it is the draft of an LZ77 block.
    fn is_matched(&self) -> bool {
        self.is_draft_of(Split::Lz77)
    }

    fn needs_base(&self) -> bool {
        self.is_draft_of(Split::Base)
    }

    fn is_draft_of(&self, split: Split) -> bool {
        matches!(self.encoding, Encoding::Draft(it) if Split::of_kind(it.kind) == Some(split))
    }
}

pub struct Selector<'a> {
    pub plans: &'a mut PlanFinder,
    pub parsers: &'a mut Parsers,
    /// This keeps as much memory as the others and the window together. So on anything but a short
    /// stretch, either side first frees that of the other.
    pub text: &'a mut Option<Box<TextFinder>>,
    pub writer: &'a mut BlockWriter,
    /// Frees the copy of the group, unless it is in use.
    pub free_window: &'a dyn Fn(),
}

impl Selector<'_> {
    /// The blocks for a chunk, in order.
    pub fn select<'a>(&mut self, chunk: Chunk<'a>, settings: &'static Settings) -> Vec<Block<'a>> {
        let (mut blocks, mut done) = (Vec::new(), 0);
        let end = (chunk.bytes.len()..chunk.bytes.len(), Vec::new());
        for (range, text) in self.texts(chunk, settings).into_iter().chain([end]) {
            if done < range.start {
                let before = chunk.part(done..range.start);
                let found = self.without_columns(before, settings);
                blocks.extend(self.or_any_columns(found, before, settings));
            }
            blocks.extend(text);
            done = range.end;
        }
        blocks
    }

    fn without_columns<'a>(
        &mut self,
        chunk: Chunk<'a>,
        settings: &'static Settings,
    ) -> Vec<Block<'a>> {
        let (rivals, mut groups) = (&settings.rivals, bwt::Groups::default());
        self.parsers.long_matches.clear();
        // At the start of an input the window is short, and there is room for both.
        if chunk.bytes.len() > SHORT_STRETCH && chunk.history.is_some() && chunk.position >= 2 << 20
        {
            *self.text = None;
        }
        for Region { range, kind } in self.regions(chunk, settings) {
            let mut region = chunk.part(range.clone());
            // A label between two arrays should not make the decoder keep them all.
            if range.len() < chunk.bytes.len() / 16 && !region.has_sightings() {
                region.history = None;
            }
            let mut block = self.region(region, kind, rivals.floor.unwrap_or(settings));
            let outlook = rivals.bwt.then(|| self.bwt_outlook(chunk, kind, &mut block));
            if rivals.floor.is_some() {
                // Where the BWT is sure to beat any plan, only matches can still help.
                let is_settled = outlook.is_some_and(|bwt| bwt.is_sure_to_win);
                let kind = if is_settled { RegionKind::Text } else { kind };
                let rival = self.region(region, kind, settings);
                [block] = self.shorter([block], [rival]);
            }
            groups.push(range, block, outlook);
        }
        self.or_bwt(chunk, groups, settings)
    }

    fn regions(&self, chunk: Chunk, settings: &Settings) -> Vec<Region> {
        let whole = |kind| vec![Region { range: 0..chunk.bytes.len(), kind }];
        let detected = || {
            let mut regions = detect::regions(self.writer.kernel(), chunk.bytes);
            if chunk.hints.dtype.is_none() {
                self.join_strings(chunk, &mut regions);
            }
            regions
        };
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
        match kind {
            RegionKind::Text => self.strings(region, settings),
            RegionKind::Strings(period) => {
                let mut block = self.strings(region, settings);
                if !(self.gains_little(&mut block) && self.may_be_array(region, period, settings)) {
                    return block;
                }
                let plan = self.array(region, period, settings);
                self.shorter([block], [plan])[0]
            }
            RegionKind::Array(period) => match self.array(region, period, settings) {
                Block { encoding: Encoding::Segments(_), .. } => self.noise(region, settings),
                block => self.or_lz77(block, region, settings),
            },
            RegionKind::Weights(format) => match self.weights(region, format, settings) {
                block if region.has_sightings() => self.or_lz77(block, region, settings),
                block => block,
            },
        }
    }

    /// Whether a plan beats matches on a piece of `region`. A short one is not worth that trial.
    fn may_be_array(&mut self, region: Chunk, period: usize, settings: &'static Settings) -> bool {
        let middle = region.bytes.len() / 2;
        middle < SHORT_STRETCH || settings.records.plans_any_bytes || {
            let piece = Chunk { history: None, ..region.part(middle..middle + SHORT_ARRAY) };
            let mut blocks = [self.array(piece, period, settings), self.strings(piece, settings)];
            let [plan, matches] = blocks.each_mut().map(|block| self.size(block));
            self.discard(&blocks);
            plan < matches - matches / 16
        }
    }

    fn weights<'a>(
        &mut self,
        region: Chunk<'a>,
        format: PlaneFormat,
        settings: &'static Settings,
    ) -> Block<'a> {
        let encoding = Encoding::Planes(format, settings.entropy);
        let mut planes = Block { bytes: region.bytes, encoding };
        let Some(settings) = settings.rivals.plan_for_weights else { return planes };
        // Planes decode so much faster that a plan must be clearly shorter.
        let size = self.size(&mut planes);
        let mut plan = self.array(region, format.width, settings);
        if self.size(&mut plan) < size - size / 256 { plan } else { planes }
    }

    /// The shorter of what the bytes show and what the hints say. Both are coded, so that no wrong
    /// hint can win by the error of an estimate.
    fn array<'a>(
        &mut self,
        region: Chunk<'a>,
        period: usize,
        settings: &'static Settings,
    ) -> Block<'a> {
        let settings =
            settings.short.filter(|_| region.bytes.len() < SHORT_ARRAY).unwrap_or(settings);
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
        let params = settings.entropy;
        let segments = Block { bytes, encoding: Encoding::Segments(params) };
        let Some((plan, leaves)) = self.plans.find(settings, bytes, records, hints) else {
            return segments;
        };
        // The next plan will take the place of these leaves, so they are coded at once.
        let transformed = Transformed { plan: &plan, leaves, params };
        let draft = self.writer.draft(bytes, Encoding::Plan(transformed, checksum));
        let block = Block { bytes, encoding: Encoding::Draft(draft) };
        if settings.rivals.segments { self.or_segments(block, segments) } else { block }
    }

    /// `block`, unless `segments` of the same bytes are shorter.
    fn or_segments<'a>(&mut self, mut block: Block<'a>, segments: Block<'a>) -> Block<'a> {
        /// Within this share of the estimate for segments, only coding both tells which is shorter.
        const DOUBT: usize = 32;
        /// The estimate counts a table for each of its pieces, so it may be too high by this much.
        const TABLES: usize = 64;

        let estimate = cost::bytes_in_segments(self.writer.kernel(), block.bytes);
        if self.size(&mut block) - HEADER + TABLES > estimate - estimate / DOUBT {
            [block] = self.shorter([block], [segments]);
        }
        block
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

    /// Lets later drafts have the memory of `blocks`, if those were drafted last.
    fn discard(&mut self, blocks: &[Block]) {
        blocks.iter().rev().for_each(|block| self.writer.discard(block.encoding));
    }

    /// What `len` bytes would take, if `blocks` are a sample of them of which `fixed` bytes would
    /// not grow with the input.
    fn extrapolated(&mut self, blocks: &mut [Block], fixed: usize, len: usize) -> usize {
        let size = self.total_size(blocks).saturating_sub(HEADER + fixed);
        self.discard(blocks);
        let sampled: usize = blocks.iter().map(|block| block.bytes.len()).sum();
        (size as u64 * len as u64 / sampled as u64) as usize
    }

    /// The shorter of two ways to code the same bytes, or the first if they are equal.
    fn shorter<'a, B: AsMut<[Block<'a>]>>(&mut self, mut first: B, mut second: B) -> B {
        let is_first = self.total_size(first.as_mut()) <= self.total_size(second.as_mut());
        let (winner, mut loser) = if is_first { (first, second) } else { (second, first) };
        self.discard(loser.as_mut());
        winner
    }
}
