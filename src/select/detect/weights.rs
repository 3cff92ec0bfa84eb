//! Knows a model's weights by a small sample: floats that say nothing about their neighbours.
//!
//! No plan would find more in them than planes do, and planes alone are several times as fast.

use crate::block::PlaneFormat;
use crate::select::cost::{BIT, Cost, entropy};
use crate::simd::{Kernel, MAX_WIDTH, Number, Profile, with_width};
use crate::{select::numeric::cardinality::ValueHistogram, select::numeric::reading};
use crate::{select::sample::spread, transform::step::dictionary::Order};

/// The sample is at most `PIECES` pieces of `PIECE` bytes.
const PIECES: usize = 32;
const PIECE: usize = 128;
/// A piece, with what a lead needs after it.
type Piece = [u8; PIECE + MAX_WIDTH];

/// The planes for numbers of `width` bytes, unless a plan may do better.
pub fn choose(kernel: Kernel, bytes: &[u8], width: usize) -> Option<PlaneFormat> {
    let limit = bytes.len().checked_sub(size_of::<Piece>())?;
    let starts = spread((limit / PIECE + 1).min(PIECES), limit);
    let pieces: Vec<&Piece> =
        starts.filter_map(|start| bytes[start / MAX_WIDTH * MAX_WIDTH..].first_chunk()).collect();
    let len = bytes.len() / width;
    // Planes have no sparse streams, so one that holds only a sign takes a whole bit.
    let cost_of = |plane: &Profile| {
        plane.scaled_cost(len).max(Cost::from(plane.symbols > 1) * len as Cost * BIT)
    };
    let trial = |rotate, lead| {
        let weights = PlaneFormat { width, rotate, lead };
        let planes = with_width!(width, profiles(kernel, &pieces, weights));
        (planes.iter().map(cost_of).sum::<Cost>(), weights, planes)
    };
    let plain = trial(false, 0);
    // A float ends at the byte with its sign and exponent. That is the cheapest plane that makes
    // floats, leaving aside low bytes that rounding has made constant.
    let mut tops: Vec<_> = plain.2.iter().map(|plane| plane.scaled_cost(len)).zip(0..).collect();
    tops.retain(|&(cost, _)| cost > len as Cost * BIT / 2);
    tops.sort_unstable();
    let leads = tops.iter().take(2).map(|&(_, top)| (top + 1) % width);
    let mut readings = leads.map(|lead| (lead, with_width!(width, numbers(&pieces, lead))));
    let (lead, floats) = readings.find(|(_, floats)| {
        reading::order(
            &floats
                .chunks_exact(2)
                .step_by(floats.len() / 128 + 1)
                .map(|two| [two[0], two[1]])
                .collect::<Vec<_>>(),
            width,
        ) == Order::Float
    })?;
    // What a rotation gains is less than the sample can resolve, so it wins every near tie.
    let rotated = trial(true, lead);
    let (cost, weights, planes) = if rotated.0 < plain.0 + plain.0 / 200 { rotated } else { plain };
    let is_rich = |plane: &Profile| plane.symbols > plane.len.min(256) * 3 / 8;
    let is_sparse = |plane: &Profile| plane.symbols > 1 && plane.top > plane.len / 2;
    let has_common_value = planes.iter().all(|plane| plane.top > plane.len / 12);
    let has_more = !planes.iter().any(is_rich)
        || has_common_value
        || follow_one_another(&floats, width)
        // The empty low bits of widened floats would pass for either of these.
        || !are_widened(&floats) && (planes.iter().any(is_sparse) || are_big_endian(&floats, width))
        || are_few(&floats, width, len, cost);
    (!has_more).then_some(weights)
}

fn profiles<const W: usize>(
    kernel: Kernel,
    pieces: &[&Piece],
    weights: PlaneFormat,
) -> Vec<Profile> {
    let mut planes = [[0; 256]; W];
    for piece in pieces {
        for &number in piece[weights.lead % W..][..PIECE].as_chunks::<W>().0 {
            let value = widened(number);
            let value = if weights.rotate { value << 1 | value >> (8 * W - 1) } else { value };
            for (counts, byte) in planes.iter_mut().zip(value.to_le_bytes()) {
                counts[usize::from(byte)] += 1;
            }
        }
    }
    planes.iter().map(|counts| kernel.primitives().profile(counts)).collect()
}

fn numbers<const W: usize>(pieces: &[&Piece], lead: usize) -> Vec<u64> {
    let mut all = Vec::with_capacity(pieces.len() * PIECE / W);
    for piece in pieces {
        all.extend(piece[lead % W..][..PIECE].as_chunks::<W>().0.iter().copied().map(widened));
    }
    all
}

#[inline(always)]
fn widened<const W: usize>(number: [u8; W]) -> u64 {
    let mut bytes = [0; MAX_WIDTH];
    bytes[..W].copy_from_slice(&number);
    u64::from_le_bytes(bytes)
}

/// Whether floats tend to lie on the same side of their median as one of the last few.
fn follow_one_another(floats: &[u64], width: usize) -> bool {
    const REACH: u32 = 4;
    let key = |&float: &u64| (float << (64 - 8 * width)).ordered().cast_signed();
    let mut some: Vec<_> = floats.iter().step_by(floats.len() / 32 + 1).map(key).collect();
    let middle = some.len() / 2;
    let median = *some.select_nth_unstable(middle).1;
    let sides = |piece: &[u64]| {
        piece.iter().fold(0, |sides, float| sides << 1 | u32::from(key(float) > median))
    };
    let pieces: Vec<_> = floats.chunks_exact(u32::BITS as usize).map(sides).collect();
    let crossings = |a: u32, b: u32| (a ^ b).count_ones();
    let by_chance: u32 = pieces.windows(2).map(|two| crossings(two[0], two[1])).sum();
    let near = |lag| {
        pieces.iter().skip(1).map(|&sides| crossings(sides, sides.rotate_left(lag))).sum::<u32>()
    };
    (1..=REACH).any(|lag| 4 * near(lag) < 3 * by_chance)
}

/// Whether floats were cast from a narrower type, as from F16 to F32. Then their low byte is empty,
/// and half of them have the lowest bit that any has. Of integers, only the largest would.
fn are_widened(floats: &[u64]) -> bool {
    let lowest = floats.iter().fold(1 << 63, |bits, float| bits | float).trailing_zeros();
    let count = floats.iter().filter(|&float| float >> lowest & 1 == 1).count();
    lowest >= u8::BITS && 8 * count > 3 * floats.len()
}

/// Whether the exponent goes on in the byte after it, and not in the one before.
fn are_big_endian(floats: &[u64], width: usize) -> bool {
    let (mut before, mut after) = ([0; 256], [0; 256]);
    for two in floats.windows(2) {
        let exponent = usize::from((two[0] >> (8 * width - 9)) as u8);
        before[exponent] += 1;
        after[exponent & !1 | (two[1] >> 7 & 1) as usize] += 1;
    }
    entropy(&after) < entropy(&before) - floats.len() as Cost * BIT / 64
}

/// Whether floats of 4 bytes are decimals, or have so few values that a dictionary beats their `cost`.
fn are_few(floats: &[u64], width: usize, len: usize, cost: Cost) -> bool {
    /// The floats that are tried as decimals.
    const TRIED: usize = 16;
    let is_decimal =
        || reading::fraction(&floats[..TRIED], width).is_some_and(|step| step.is_decimal());
    let is_clearly_cheaper = |index: Cost| index * (len as Cost) < cost - cost / 4;
    width == 4
        && (is_decimal()
            || ValueHistogram::of(floats)
                .cardinality(len)
                .is_some_and(|it| is_clearly_cheaper(it.index)))
}
