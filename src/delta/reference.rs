//! Chooses the extents of a patch: the parts of the base that become the history of its LZ77.

use super::copies::Copied;
use super::head::{Extent, MAX_PATCH_EXTENTS};
use super::place::Place;
use super::record::MAX_EXTENTS;
use super::source::Files;
use crate::{error::BaseError, lz77::Match};
use std::ops::Range;

/// What is not copied or in the dictionary may take so many bytes of the reference.
const MOST_SURPLUS: u64 = 1 << 20;
/// Copies that lie so close in the base share an extent. The first of these is taken that fits.
const GAPS: [u64; 4] = [32 << 10, 2 << 10, 128, 0];

/// A part of the base in which LZ77 looks for short matches too.
#[derive(Clone)]
pub struct Dictionary {
    pub file: usize,
    pub range: Range<u64>,
}

pub struct Reference {
    pub extents: Vec<Extent>,
    /// Where the dictionary lies in it.
    pub dictionary: Range<usize>,
    /// The copies, as matches in a window that starts with the reference.
    pub seeds: Vec<Match>,
}

#[derive(Clone)]
struct Region {
    file: usize,
    range: Range<u64>,
    /// Where the input first has a copy from it, plus one. For the dictionary it is 0.
    first_use: usize,
}

impl Reference {
    /// The reference for `stretch` of a chunk, which has these `copies`.
    pub fn new(
        files: &dyn Files,
        stretch: Range<usize>,
        copies: &[Copied],
        dictionary: Option<&Dictionary>,
    ) -> Result<Self, BaseError> {
        let needed = copies.iter().map(|it| it.range.len() as u64).sum::<u64>()
            + dictionary.map_or(0, |it| it.range.end - it.range.start);
        let mut regions = Vec::new();
        for gap in GAPS {
            regions = padded(files, &stretch, copies, gap)?;
            regions.extend(dictionary.map(|it| Region {
                file: it.file,
                range: it.range.clone(),
                first_use: 0,
            }));
            join(&mut regions, gap);
            if regions.iter().map(|it| it.range.end - it.range.start).sum::<u64>()
                <= needed + MOST_SURPLUS
            {
                break;
            }
        }
        let extents = lay_out(regions);
        let mut by_place = Vec::from_iter(&extents);
        by_place.sort_unstable_by_key(|it| (it.place.file, it.place.offset));
        let locate = |file, source: Range<u64>| {
            let after = by_place
                .partition_point(|it| (it.place.file, it.place.offset) <= (file, source.start));
            let Extent { place, range } = by_place[..after].last()?;
            (place.file == file && source.end <= place.end(range.len())).then(|| {
                let start = range.start + (source.start - place.offset) as usize;
                start..start + (source.end - source.start) as usize
            })
        };
        let len = extents.last().map_or(0, |it| it.range.end);
        let seed = |copy: &Copied| {
            let (start, source) =
                (len + copy.range.start - stretch.start, locate(copy.file, copy.source())?);
            Some(Match::new(start, copy.range.len(), start - source.start))
        };
        let seeds = copies.iter().filter_map(seed).collect();
        let dictionary =
            dictionary.and_then(|it| locate(it.file, it.range.clone())).unwrap_or_default();
        Ok(Self { extents, dictionary, seeds })
    }
}

/// The source of each copy. Where edited bytes lie beside the copy, their old form lies beside its
/// source, so up to `most` bytes are added there.
fn padded(
    files: &dyn Files,
    stretch: &Range<usize>,
    copies: &[Copied],
    most: u64,
) -> Result<Vec<Region>, BaseError> {
    let pad = |edited: usize| most.min(2 * edited as u64);
    let region = |(number, copy): (usize, &Copied)| {
        let before = copies[..number].last().map_or(stretch.start, |it| it.range.end);
        let after = copies.get(number + 1).map_or(stretch.end, |it| it.range.start);
        let start = copy.offset.saturating_sub(pad(copy.range.start - before));
        let end = files.size(copy.file)?.min(copy.source().end + pad(after - copy.range.end));
        Ok(Region { file: copy.file, range: start..end, first_use: copy.range.start + 1 })
    };
    copies.iter().enumerate().map(region).collect()
}

fn join(regions: &mut Vec<Region>, gap: u64) {
    regions.sort_unstable_by_key(|it| (it.file, it.range.start));
    regions.dedup_by(|next, kept| {
        let is_joined = next.file == kept.file && next.range.start <= kept.range.end + gap;
        if is_joined {
            kept.range.end = kept.range.end.max(next.range.end);
            kept.first_use = kept.first_use.min(next.first_use);
        }
        is_joined
    });
}

/// The extents, file by file, and as many as the format allows. They come in the order of the input,
/// so that one match can run through several.
fn lay_out(mut regions: Vec<Region>) -> Vec<Extent> {
    regions.sort_unstable_by_key(|it| (it.file, it.first_use));
    let allowed = regions.chunk_by(|a, b| a.file == b.file).take(MAX_EXTENTS).flatten();
    let mut end = 0;
    let extent = |Region { file, range, .. }: &Region| {
        let start = end;
        end += (range.end - range.start) as usize;
        Extent { place: Place::plain(*file, range.start), range: start..end }
    };
    allowed.take(MAX_PATCH_EXTENTS).map(extent).collect()
}
