//! Chooses the planes for numbers that say nothing about their neighbours, from a small sample.

use super::spread::spread;
use crate::kernel::numbers::{MAX_WIDTH, Numbers, Transform, transformed, with_width};
use crate::kernel::{Primitives, Profile};
use crate::split::format::planes::Format;
use crate::stream::cost::{BIT, Cost};

/// The sample is at most `PIECES` pieces of `PIECE` bytes.
const PIECES: usize = 32;
const PIECE: usize = 128;
/// A piece, with what a lead needs after it.
type Window = [u8; PIECE + MAX_WIDTH];

/// The format for numbers of `width` bytes, unless they look as if records would do better: that
/// is, if they have few values, or one plane or one number calls for a bitmap.
pub fn choose(kernel: &dyn Primitives, bytes: &[u8], width: usize) -> Option<Format> {
    let room = bytes.len().checked_sub(size_of::<Window>())?;
    let starts = spread((room / PIECE + 1).min(PIECES), room);
    let windows: Vec<&Window> =
        starts.filter_map(|start| bytes[start / MAX_WIDTH * MAX_WIDTH..].first_chunk()).collect();
    let len = bytes.len() / width;
    let trial = |transform, lead| {
        let format = Format { numbers: Numbers { width, transform }, lead };
        let planes = with_width!(width, profiles(kernel, &windows, format));
        (planes.iter().map(|plane| plane.scaled_cost(len)).sum::<Cost>(), format, planes)
    };
    let mut best = trial(Transform::None, 0);
    // A rotation must know where a float ends. That is at the byte with the sign and exponent: one
    // of the two cheapest planes, leaving aside low bytes that rounding has made constant.
    let mut tops: Vec<_> = best.2.iter().map(|plane| plane.scaled_cost(len)).zip(0..).collect();
    tops.retain(|&(cost, _)| cost > len as Cost * BIT / 2);
    tops.sort_unstable();
    let second_is_close = tops.len() > 1 && 4 * tops[1].0 < 5 * tops[0].0;
    // What a rotation gains is less than the sample can resolve, so it wins every near tie.
    best.0 += best.0 / 200;
    for &(_, top) in tops.iter().take(1 + usize::from(second_is_close)) {
        let rotated = trial(Transform::Rotate, (top + 1) % width);
        if rotated.0 < best.0 {
            best = rotated;
        }
    }
    let (cost, format, planes) = best;
    let is_rich = |plane: &Profile| plane.symbols > plane.len.min(256) * 3 / 8;
    let is_sparse = |plane: &Profile| plane.symbols > 1 && plane.top > plane.len / 2;
    let has_common_value = planes.iter().all(|plane| plane.top > plane.len / 12);
    if !planes.iter().any(is_rich) || planes.iter().any(is_sparse) || has_common_value {
        return None;
    }
    // Small integers leave so few bytes to vary that their lags may not have shown them smooth.
    let is_narrow = 2 * planes.iter().filter(|plane| plane.symbols <= 2).count() >= width;
    let delta = |lead| trial(Transform::Delta(1), lead).0;
    (!is_narrow || (0..width).all(|lead| delta(lead) >= cost - cost / 16)).then_some(format)
}

fn profiles<const W: usize>(
    kernel: &dyn Primitives,
    windows: &[&Window],
    format: Format,
) -> Vec<Profile> {
    let mut planes = [[0; 256]; W];
    for window in windows {
        let numbers = window[format.lead % W..][..PIECE].as_chunks::<W>().0;
        for index in 0..numbers.len() {
            let value = transformed(format.numbers.transform, numbers, index);
            for (counts, byte) in planes.iter_mut().zip(value.to_le_bytes()) {
                counts[usize::from(byte)] += 1;
            }
        }
    }
    planes.iter().map(|counts| kernel.profile(counts)).collect()
}
