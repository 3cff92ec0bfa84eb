//! Cuts the input into regions that each hold one kind of data, and says which kind.

mod autocorrelation;
mod fingerprint;
mod regularity;
mod text;
mod weights;
mod wide;

pub use regularity::keeps_period;

use super::SHORT_ARRAY;
use crate::block::PlaneFormat;
use crate::simd::mismatch::mismatch;
use crate::simd::{Kernel, with_default_floats};
use autocorrelation::Autocorrelation;
use fingerprint::Fingerprint;
use std::ops::Range;

/// Where no fingerprint tells arrays apart, pieces of this size are compared by their lags.
const PIECE: usize = 128 << 10;

/// So little text is not searched for lines of one width. That would take several times as long as
/// coding it, and seldom gains.
const SHORT_TEXT: usize = 8 << 10;

/// A part of the input that holds one kind of data, and becomes one block.
pub struct Region {
    pub range: Range<usize>,
    pub kind: RegionKind,
}

impl Region {
    fn new(range: Range<usize>, kind: RegionKind) -> Self {
        Self { range, kind }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    Text,
    /// Bytes that repeat earlier ones and seem to be no array, perhaps with text among them. If they
    /// are one after all, its records have this size.
    Strings(usize),
    /// Numbers that say nothing about their neighbours, as in a model's weights. They need no
    /// further search.
    Weights(PlaneFormat),
    /// Anything else, with the size of its records.
    Array(usize),
}

/// A region in the making.
struct RoughRegion {
    region: Region,
    /// The last fingerprint that it had.
    pattern: Fingerprint,
    /// Those of an array.
    lags: Option<Autocorrelation>,
    /// Whether it starts at the edge of a piece, so that its true start is yet to be found.
    starts_roughly: bool,
}

pub fn regions(kernel: Kernel, input: &[u8]) -> Vec<Region> {
    if input.len() < autocorrelation::SHORTEST || input.len() <= SHORT_TEXT && text::is_text(input)
    {
        return vec![Region::new(0..input.len(), RegionKind::Text)];
    }
    let mut parts = with_default_floats(|| parts(kernel, input));
    parts.dedup_by(|next, kept| {
        let both = kept.lags.as_ref().zip(next.lags.as_ref());
        !both.is_some_and(|(ours, theirs)| ours.differs_from(theirs)) && kept.absorb(next)
    });
    for part in &mut parts {
        if let Some(lags) = &part.lags {
            part.region.kind = RegionKind::Array(lags.period());
        }
    }
    parts.dedup_by(|next, kept| kept.absorb(next));
    let mut plan: Vec<Region> = Vec::new();
    for RoughRegion { mut region, starts_roughly, .. } in parts {
        if let Some(last) = plan.last_mut().filter(|_| starts_roughly) {
            region.range.start = border(input, last, &region);
            last.range.end = region.range.start;
        }
        plan.push(region);
    }
    for Region { range, kind } in &mut plan {
        let period = match *kind {
            RegionKind::Text => 1,
            // So short a region has too few long records for their fields to gain.
            RegionKind::Array(period) if range.len() >= SHORT_ARRAY || period == 1 => period,
            RegionKind::Array(_) => continue,
            RegionKind::Strings(_) | RegionKind::Weights(_) => continue,
        };
        *kind = wide::period(kernel, &input[range.clone()], period, *kind == RegionKind::Text)
            .map_or(*kind, RegionKind::Array);
    }
    plan
}

/// The input in small parts. The size of an array's records is left at 1.
fn parts(kernel: Kernel, input: &[u8]) -> Vec<RoughRegion> {
    let mut parts = Vec::new();
    for (range, pattern) in fingerprint::cut(input) {
        let mut push = |piece: Range<usize>, kind, lags| {
            let starts_roughly = piece.start > range.start;
            parts.push(RoughRegion {
                region: Region::new(piece, kind),
                pattern,
                lags,
                starts_roughly,
            });
        };
        if text::is_text(&input[range.clone()]) {
            push(range.clone(), RegionKind::Text, None);
        } else if let Some(format) = independent(kernel, input, range.clone(), pattern) {
            push(range.clone(), RegionKind::Weights(format), None);
        } else {
            let len = range.len().div_ceil(range.len().div_ceil(PIECE));
            for start in range.clone().step_by(len) {
                let piece = start..range.end.min(start + len);
                if len < range.len() && text::is_text(&input[piece.clone()]) {
                    push(piece, RegionKind::Text, None);
                    continue;
                }
                let windows = (32 * len / input.len().max(PIECE / 2)).max(8);
                let lags = Autocorrelation::measure(kernel, input, piece.clone(), windows);
                push(piece, RegionKind::Array(1), Some(lags));
            }
        }
    }
    parts
}

/// The planes for `range`, if it holds little-endian numbers in which there is no more to find.
fn independent(
    kernel: Kernel,
    input: &[u8],
    range: Range<usize>,
    pattern: Fingerprint,
) -> Option<PlaneFormat> {
    if pattern == 0 && input.len() >= fingerprint::SHORTEST {
        return None;
    }
    let lags =
        Autocorrelation::measure(kernel, input, range.clone(), (range.len() >> 10).clamp(8, 16));
    // This spares most arrays the search for their period.
    if lags.is_smooth(4) {
        return None;
    }
    let (width, bytes) = (lags.short_period(4)?, &input[range]);
    if width == 3 || lags.is_smooth(width) {
        return None;
    }
    weights::choose(kernel, bytes, width)
}

impl RoughRegion {
    /// Takes in the part after it, if that is of the same kind.
    fn absorb(&mut self, next: &Self) -> bool {
        // The same numbers, starting at the same places of the input.
        let key = |Region { range, kind, .. }: &Region| match *kind {
            RegionKind::Weights(weights) => RegionKind::Weights(PlaneFormat {
                lead: (range.start + weights.lead) % weights.width,
                ..weights
            }),
            other => other,
        };
        // Within one array, steady bytes come and go, but they do not move.
        let have_moved = self.pattern & !next.pattern != 0 && next.pattern & !self.pattern != 0;
        if key(&self.region) != key(&next.region) || have_moved && self.lags.is_some() {
            return false;
        }
        if let (Some(ours), Some(theirs)) = (&mut self.lags, &next.lags) {
            ours.add(theirs);
        }
        self.pattern = if next.pattern == 0 { self.pattern } else { next.pattern };
        self.region.range.end = next.region.range.end;
        true
    }
}

/// Where `before` really gives way to `after`: where a measure that tells them apart changes.
fn border(input: &[u8], before: &Region, after: &Region) -> usize {
    const WINDOWS: usize = 32;
    const WINDOW: usize = 128;
    let measure = |at: usize| -> i32 {
        let window = &input[at..input.len().min(at + WINDOW)];
        let (RegionKind::Array(ours), RegionKind::Array(theirs)) = (before.kind, after.kind) else {
            return window.iter().any(|&byte| text::is_control(byte)).into();
        };
        let misses = |lag: usize| -> i32 {
            let later = input.get(at + lag..).unwrap_or_default();
            window.iter().zip(later).map(|(&a, &b)| i32::from(mismatch(a, b))).sum()
        };
        misses(ours) - misses(theirs)
    };
    let rough = after.range.start;
    let mut range =
        rough - PIECE.min(before.range.len() - 1)..rough + PIECE.min(after.range.len() - 1);
    while range.len() >= WINDOWS * WINDOW / 4 {
        let step = range.len() / WINDOWS;
        let measures: [i32; WINDOWS] = std::array::from_fn(|k| measure(range.start + k * step));
        // The running sum strays furthest from its straight line at the change.
        let (total, mut sum) = (measures.iter().sum::<i32>(), 0);
        let strays = measures.iter().zip(1..WINDOWS).map(|(measure, k)| {
            sum += measure;
            ((WINDOWS as i32 * sum - k as i32 * total).abs(), k)
        });
        let change = strays.fold((0, WINDOWS / 2), Ord::max).1;
        range = range.start + change.saturating_sub(2) * step..range.start + (change + 1) * step;
    }
    range.start.midpoint(range.end)
}
