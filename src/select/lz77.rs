//! Finds where LZ77 is worth a parser's time, and makes its blocks.

use super::cost::{self, BYTE, Cost, NOISE};
use super::detect::{self, Region, RegionKind};
use super::repeats::Estimate;
use super::{Block, Chunk, SHORT_STRETCH, Selector, Settings};
use crate::block::{Encoding, Matched};
use crate::lz77::{Match, MatchFinder, Parser, Sequences};
use crate::simd::Kernel;
use crate::{buffer::Buffer, entropy::Params};
use std::cmp;

/// Fewer bytes are parsed in about the time that an estimate would take.
const SHORT: usize = 4 << 10;
/// Matches that cover less than one part in so many are not worth a slower decoder, and those in the
/// history are not worth a linked block.
const NEGLIGIBLE: usize = 256;
/// The slower parser seldom saves more than one part in so many.
const SAVED: usize = 5;

/// The match finders, which keep their tables from one block to the next.
pub struct Parsers {
    kernel: Kernel,
    finders: [MatchFinder; 3],
    pub(super) sequences: Sequences,
    /// The last parse of each region of the chunk, as far as the BWT wants it.
    pub(super) long_matches: Vec<Match>,
}

impl Parsers {
    pub fn new(kernel: Kernel) -> Self {
        let finders = Parser::ALL.map(|parser| MatchFinder::new(kernel, parser));
        Self { kernel, finders, sequences: Sequences::default(), long_matches: Vec::new() }
    }

    /// Parses `bytes`, which have no history and are none.
    pub(super) fn find_alone(&mut self, bytes: &[u8], parser: Parser) -> &[Match] {
        let matches = self.finders[parser as usize].find_alone(bytes);
        self.sequences.fill(self.kernel, bytes, 0, matches);
        matches
    }

    /// Says that the next chunk does not follow the last.
    pub fn forget(&mut self) {
        self.finders.iter_mut().for_each(MatchFinder::forget);
    }
}

impl Selector<'_> {
    /// Joins text with the regions that only seemed to be arrays, as the parts of a program do. On
    /// those, the search for a plan would take longer than all else and find nothing.
    pub(super) fn join_strings(&self, chunk: Chunk, regions: &mut Vec<Region>) {
        let mut relabel = |is_strings: &dyn Fn(Chunk, usize) -> bool| -> usize {
            for Region { range, kind } in regions.iter_mut() {
                if let RegionKind::Array(period) = *kind
                    && is_strings(chunk.part(range.clone()), period)
                {
                    *kind = RegionKind::Strings(period);
                }
            }
            let strings = regions.iter().filter(|it| matches!(it.kind, RegionKind::Strings(_)));
            strings.map(|it| it.range.len()).sum()
        };
        let found = relabel(&|region, period| {
            !detect::keeps_period(region.bytes, period)
                && self.estimate(region).repeats_strings(period)
        });
        // The tables of a program are regular enough, but they gain little by a plan.
        if found > chunk.bytes.len() / 8 {
            relabel(&|region, _| self.estimate(region).has_repeats());
        }
        let has_strings =
            |it: &Region| matches!(it.kind, RegionKind::Text | RegionKind::Strings(_));
        regions.dedup_by(|next, kept| {
            let is_joined = has_strings(kept) && has_strings(next);
            if is_joined {
                kept.kind = if next.range.len() > kept.range.len() { next.kind } else { kept.kind };
                kept.range.end = next.range.end;
            }
            is_joined
        });
    }

    /// An LZ77 block for a `region` that has no better form than segments, or those if they are shorter.
    pub(super) fn strings<'a>(&mut self, region: Chunk<'a>, settings: &Settings) -> Block<'a> {
        let segments =
            Block { bytes: region.bytes, encoding: Encoding::Segments(settings.entropy) };
        match settings.lz77.as_ref().and_then(|it| self.lz77(region, it.parser, settings)) {
            Some(block) => self.or_segments(block, segments),
            None => segments,
        }
    }

    /// Whether the matches of a `block` do little more than a code for its bytes, though they are no
    /// noise. Sparse numbers are like that.
    pub(super) fn gains_little(&mut self, block: &mut Block) -> bool {
        let coded = cost::bytes_in_segments(self.writer.kernel(), block.bytes);
        4 * coded < 3 * block.bytes.len()
            && (self.size(block) > coded - coded / 8 || !block.is_matched())
    }

    /// The shorter of `block` and an LZ77 block, if there is hope for that.
    pub(super) fn or_lz77<'a>(
        &mut self,
        mut block: Block<'a>,
        region: Chunk<'a>,
        settings: &Settings,
    ) -> Block<'a> {
        let (Some(search), len) = (&settings.lz77, region.bytes.len()) else { return block };
        let has_hope = len < SHORT || {
            let cost = self.size(&mut block) as Cost * BYTE / len as Cost;
            // An estimate misses short matches, which may do more than a weak plan.
            let is_weak =
                |it: &Estimate| settings.rivals.segments && cost > it.literal - it.literal / 8;
            let rough = Estimate::rough(self.writer.kernel(), region.bytes, region.history);
            (is_weak(&rough) || rough.matched < 2 * cost && rough.has_repeats()) && {
                let estimate = if len <= SHORT_STRETCH { rough } else { self.estimate(region) };
                let bound = if is_weak(&estimate) { cost.max(estimate.literal) } else { cost };
                estimate.has_repeats() && estimate.beats(bound, search.gain)
            }
        };
        let rival = has_hope.then(|| self.lz77(region, search.parser, settings)).flatten();
        let Some(mut rival) = rival else { return block };
        let quick = self.size(&mut rival);
        let blocks = self.shorter(vec![block], vec![rival]);
        self.or_reparsed(blocks, region, quick, settings)[0]
    }

    /// `blocks`, unless a slower parser makes `region` shorter. The quick one has made so many bytes of it.
    pub(super) fn or_reparsed<'a>(
        &mut self,
        mut blocks: Vec<Block<'a>>,
        region: Chunk<'a>,
        quick: usize,
        settings: &Settings,
    ) -> Vec<Block<'a>> {
        let parser = settings.rivals.parser;
        let parser = parser.filter(|_| quick - quick / SAVED < self.total_size(&mut blocks));
        match parser.and_then(|parser| self.lz77(region, parser, settings)) {
            Some(rival) => self.shorter(blocks, vec![rival]),
            None => blocks,
        }
    }

    /// [`Self::strings`] for bytes that may well be noise, whose history is only searched for a reason.
    pub(super) fn noise<'a>(&mut self, region: Chunk<'a>, settings: &Settings) -> Block<'a> {
        if region.bytes.len() < 4 * SHORT || region.has_sightings() {
            return self.strings(region, settings);
        }
        let gain = settings.lz77.as_ref().map_or(0, |search| search.gain);
        match self.estimate(region) {
            it if it.has_repeats() && it.beats(it.literal, gain) => self.strings(region, settings),
            // A parser strides through these, and still finds the headers between compressed files.
            Estimate { literal: NOISE.., .. } => {
                self.strings(Chunk { history: None, ..region }, settings)
            }
            // In these it would stop at every match that is there by chance.
            _ => Block { bytes: region.bytes, encoding: Encoding::Segments(settings.entropy) },
        }
    }

    fn estimate(&self, region: Chunk) -> Estimate {
        Estimate::new(self.writer.kernel(), region.bytes, region.history)
    }

    /// `None` if there are hardly any matches.
    fn lz77<'a>(
        &mut self,
        region: Chunk<'a>,
        parser: Parser,
        settings: &Settings,
    ) -> Option<Block<'a>> {
        let bytes = region.bytes;
        let Parsers { finders, sequences, long_matches, .. } = &mut *self.parsers;
        let finder = &mut finders[parser as usize];
        let (window, start, matches) = match region.history {
            Some(history) => {
                let window = history.window_with(bytes.len());
                (
                    window,
                    history.len,
                    finder.find(window, history.len, history.sightings_in(bytes.len())),
                )
            }
            None => (bytes, 0, finder.find_alone(bytes)),
        };
        if settings.rivals.bwt && settings.rivals.parser != Some(parser) && region.history.is_some()
        {
            long_matches.extend(matches.iter().filter(|it| it.len >= super::bwt::LONG_MATCH));
        }
        let is_linked = fill(self.writer.kernel(), sequences, (window, start), matches)?;
        Some(self.matched(bytes, is_linked, None, settings.entropy))
    }

    /// A block of `matches` that lie in `region`, whose literals go through the BWT.
    pub(super) fn sorted_literals<'a>(
        &mut self,
        region: Chunk<'a>,
        mut matches: Vec<Match>,
        params: Params,
    ) -> Option<Block<'a>> {
        let (kernel, history) = (self.writer.kernel(), region.history?);
        let window = (history.window_with(region.bytes.len()), history.len);
        let mut sequences = std::mem::take(&mut self.parsers.sequences);
        let is_linked = fill(kernel, &mut sequences, window, &mut matches);
        let sorted = is_linked.and_then(|_| self.sorted_payload(sequences.literals()));
        self.parsers.sequences = sequences;
        Some(self.matched(region.bytes, is_linked?, sorted.as_deref(), params))
    }

    /// The shortest LZ77 payload for the `strings` of a text block.
    pub(super) fn strings_payload(&mut self, strings: &[u8], settings: &Settings) -> Buffer {
        let (params, rivals) = (settings.entropy, &settings.rivals);
        let parser = settings.lz77.as_ref().map_or(Parser::Lazy, |it| it.parser);
        let matches = self.parsers.find_alone(strings, parser).iter().copied();
        let long: Option<Vec<_>> = rivals
            .bwt
            .then(|| matches.filter(|it| it.len >= super::bwt::LONG_INNER_MATCH).collect());
        let mut best = self.lz77_payload(strings, None, params);
        let quick = best.len();
        if let Some(long) = long {
            self.parsers.sequences.fill(self.writer.kernel(), strings, 0, &long);
            let literals = self.parsers.sequences.literals().to_vec();
            let sorted = self.sorted_payload(&literals);
            best = cmp::min_by_key(
                best,
                self.lz77_payload(strings, sorted.as_deref(), params),
                |it| it.len(),
            );
        }
        if let Some(parser) = rivals.parser.filter(|_| quick - quick / SAVED < best.len()) {
            self.parsers.find_alone(strings, parser);
            best = cmp::min_by_key(best, self.lz77_payload(strings, None, params), |it| it.len());
        }
        best
    }

    /// The payload for the `bytes` that were parsed last.
    pub(super) fn lz77_payload(
        &mut self,
        bytes: &[u8],
        sorted: Option<&[u8]>,
        params: Params,
    ) -> Buffer {
        let matched =
            Matched { sequences: &self.parsers.sequences, is_linked: false, sorted, params };
        self.writer.nested(bytes, Encoding::Lz77(matched))
    }

    fn matched<'a>(
        &mut self,
        bytes: &'a [u8],
        is_linked: bool,
        sorted: Option<&[u8]>,
        params: Params,
    ) -> Block<'a> {
        let matched = Matched { sequences: &self.parsers.sequences, is_linked, sorted, params };
        let draft = self.writer.draft(bytes, Encoding::Lz77(matched));
        Block { bytes, encoding: Encoding::Draft(draft) }
    }
}

/// Fills `sequences` for the bytes of `window` from `start` on, and returns whether they need the
/// history. `None` if there are hardly any `matches`.
fn fill(
    kernel: Kernel,
    sequences: &mut Sequences,
    (window, start): (&[u8], usize),
    matches: &mut Vec<Match>,
) -> Option<bool> {
    let (covered, linked) = matches.iter().fold((0, 0), |(covered, linked), it| {
        (covered + it.len, linked + if it.source() < start { it.len } else { 0 })
    });
    let negligible = (window.len() - start - covered as usize) / NEGLIGIBLE;
    if covered as usize <= negligible {
        return None;
    }
    let is_linked = linked as usize > negligible;
    if !is_linked && linked > 0 {
        matches.retain(|it| it.source() >= start);
    }
    sequences.fill(kernel, window, start, matches);
    Some(is_linked)
}
