//! Chooses the planes for a stretch of bytes, or none, by trying formats on a small sample.

use crate::kernel::numbers::{MAX_REACH, MAX_WIDTH, Numbers, Transform, transformed, with_width};
use crate::kernel::{Counts, Primitives};
use crate::split::format::planes::Format;
use crate::stream::cost::{BIT, BYTE, Cost, joined};

/// The sample is at most `PIECES` pieces of `PIECE` bytes, spread evenly over the stretch.
const PIECES: usize = 32;
const PIECE: usize = 128;
/// A piece with what a delta needs before it, and what a lead needs after it.
type Window = [u8; MAX_REACH + PIECE + MAX_WIDTH];

/// The deltas that are tried, as width and distance. Distances above 1 are for interleaved
/// channels: stereo, RGB and RGBA, the axes of a sensor.
const DELTAS: [(usize, usize); 15] = [
    (1, 1),
    (1, 2),
    (1, 3),
    (1, 4),
    (2, 1),
    (2, 2),
    (2, 3),
    (2, 4),
    (2, 6),
    (4, 1),
    (4, 2),
    (4, 3),
    (4, 4),
    (8, 1),
    (8, 2),
];

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub format: Format,
    /// How many bytes the sample says that the stretch would take without planes.
    pub plain_size: usize,
}

/// The format that suits `bytes` best, if it promises to save a thirty-second.
pub fn choose(kernel: &dyn Primitives, bytes: &[u8]) -> Option<Choice> {
    let sample = Sample::new(kernel, bytes).filter(|sample| !sample.is_text())?;
    let (plain, by_width) = sample.plain_planes();
    let mut best = (plain - plain / 32, None);
    // Each format must clearly beat the simpler ones before it, or noise would choose among equals.
    let offer = |best: &mut (Cost, Option<Format>), format, cost: Cost| {
        if cost < best.0 {
            *best = (cost - cost / 64, Some(format));
        }
    };
    for planes in &by_width {
        let numbers = Numbers { width: planes.len(), transform: Transform::None };
        let cost: Cost = planes.iter().sum();
        // In numbers some planes are far cheaper than others. A small gain without that is chance.
        let (least, most) = planes
            .iter()
            .fold((Cost::MAX, 0), |(least, most), &cost| (least.min(cost), most.max(cost)));
        if least < most - most / 8 || cost < plain - plain / 10 {
            offer(&mut best, Format { numbers, lead: 0 }, cost);
        }
    }
    if let Some(Format { numbers: Numbers { width, .. }, .. }) = best.1 {
        let planes = &by_width[width.ilog2() as usize - 1];
        // What a rotation gains is less than the sample can resolve, so it wins every near tie.
        let unrotated: Cost = planes.iter().sum();
        if let Some((cost, format)) =
            sample.best_rotation(planes).filter(|&(cost, _)| cost < unrotated + unrotated / 200)
        {
            best = (cost.min(unrotated) - cost / 64, Some(format));
        }
    }
    for format in sample.likely_deltas(best.0) {
        offer(&mut best, format, sample.cost(format));
    }
    let format = best.1?;
    // A delta undoes a drift in the bytes, and so may segments, which the sample cannot see.
    let is_delta = matches!(format.numbers.transform, Transform::Delta(_));
    let plain = if is_delta { plain.min(local_cost(kernel, bytes)) } else { plain };
    Some(Choice { format, plain_size: (plain / BYTE) as usize })
}

/// What `bytes` would cost in segments, judged by a few unbroken stretches.
fn local_cost(kernel: &dyn Primitives, bytes: &[u8]) -> Cost {
    const STRETCHES: usize = 8;
    const STRETCH: usize = 2 << 10;
    let (mut cost, mut sampled) = (0, 0);
    for slot in bytes.chunks(bytes.len().div_ceil(STRETCHES).max(STRETCH)) {
        let stretch = &slot[slot.len().saturating_sub(STRETCH) / 2..][..slot.len().min(STRETCH)];
        cost += kernel.profile(&kernel.count(stretch)).cost();
        sampled += stretch.len();
    }
    cost / sampled as Cost * bytes.len() as Cost
}

struct Sample<'a> {
    kernel: &'a dyn Primitives,
    /// Each starts at a multiple of the widest number.
    windows: Vec<&'a Window>,
    stretch_len: usize,
}

impl<'a> Sample<'a> {
    fn new(kernel: &'a dyn Primitives, bytes: &'a [u8]) -> Option<Self> {
        let room = bytes.len().checked_sub(size_of::<Window>())?;
        let count = (room / PIECE + 1).min(PIECES);
        // Pieces at equal distances would all fall on the same side of an image.
        let slot = (room + PIECE) / count;
        let start = |k: usize| {
            (k * slot + (slot - PIECE) * (k * 40_503 % 65_536 / 64) / 1024) / MAX_WIDTH * MAX_WIDTH
        };
        let windows = (0..count).filter_map(|k| bytes[start(k)..].first_chunk()).collect();
        Some(Self { kernel, windows, stretch_len: bytes.len() })
    }

    /// Whether there are blanks or new lines, and no other control bytes. Numbers that came as near
    /// as a blank would also reach the values just below it.
    fn is_text(&self) -> bool {
        let mut gaps = 0;
        for window in &self.windows {
            let (mut controls, mut here) = (0u8, 0u8);
            for &byte in &window[..PIECE] {
                let is_gap = (byte == b' ') | (byte == b'\n') | (byte == b'\r') | (byte == b'\t');
                here += u8::from(is_gap);
                controls |= u8::from((byte < b' ') & !is_gap);
            }
            if controls != 0 {
                return false;
            }
            gaps += usize::from(here);
        }
        gaps >= self.windows.len() * PIECE / 64
    }

    /// What the whole stretch would pay for a plane with these counts in the sample.
    fn plane_cost(&self, counts: &Counts) -> Cost {
        let profile = self.kernel.profile(counts);
        let sampled = self.windows.len() * PIECE;
        let scaled = |cost: Cost| cost / sampled as Cost * self.stretch_len as Cost;
        let bias = profile.bias();
        let coded = scaled(profile.bits() + bias) - bias + profile.overhead();
        coded.min(scaled(Cost::from(profile.len) * BYTE))
    }

    /// The cost with no planes, and that of each untransformed plane for widths 2, 4 and 8.
    fn plain_planes(&self) -> (Cost, [Vec<Cost>; 3]) {
        let numbers = Numbers { width: MAX_WIDTH, transform: Transform::None };
        let mut planes = count::<MAX_WIDTH>(&self.windows, Format { numbers, lead: 0 });
        let mut by_width = [const { Vec::new() }; 3];
        for (costs, width) in by_width.iter_mut().zip([2, 4, 8]).rev() {
            *costs = planes[..width].iter().map(|counts| self.plane_cost(counts)).collect();
            for k in 0..width / 2 {
                planes[k] = joined(&planes[k], &planes[k + width / 2]);
            }
        }
        (self.plane_cost(&planes[0]), by_width)
    }

    fn cost(&self, format: Format) -> Cost {
        fn total<const W: usize>(sample: &Sample, format: Format) -> Cost {
            count::<W>(&sample.windows, format).iter().map(|counts| sample.plane_cost(counts)).sum()
        }
        with_width!(format.numbers.width, total(self, format))
    }

    /// A rotation must know where a float ends. That is at the byte with the sign and exponent:
    /// one of the two cheapest `planes`, leaving aside low bytes that rounding has made constant.
    fn best_rotation(&self, planes: &[Cost]) -> Option<(Cost, Format)> {
        let width = planes.len();
        let constant = (self.stretch_len / width) as Cost * BIT / 2;
        let mut tops: Vec<usize> = (0..width).filter(|&k| planes[k] > constant).collect();
        tops.sort_by_key(|&k| planes[k]);
        let second_is_close = tops.len() > 1 && 4 * planes[tops[1]] < 5 * planes[tops[0]];
        let numbers = Numbers { width, transform: Transform::Rotate };
        let formats = tops
            .iter()
            .take(1 + usize::from(second_is_close))
            .map(|top| Format { numbers, lead: (top + 1) % width });
        formats.map(|format| (self.cost(format), format)).min_by_key(|&(cost, _)| cost)
    }

    /// At most two deltas that may cost less than `limit`, narrowest first. They are ranked by how
    /// many bits their differences have, which is far quicker than counting them.
    fn likely_deltas(&self, limit: Cost) -> impl Iterator<Item = Format> {
        let mut ranked = Vec::new();
        for (width, distance) in DELTAS {
            let numbers = Numbers { width, transform: Transform::Delta(distance) };
            let (bits_per_byte, lead) =
                with_width!(width, least_magnitude(&self.windows, distance));
            ranked.push((bits_per_byte, Format { numbers, lead }));
        }
        ranked.sort_by_key(|&(bits_per_byte, _)| bits_per_byte);
        ranked.retain(|&(bits_per_byte, _)| bits_per_byte * (self.stretch_len as Cost) < limit);
        ranked.truncate(2);
        ranked.sort_by_key(|&(_, format)| format.numbers.width);
        ranked.into_iter().map(|(_, format)| format)
    }
}

/// The transformed numbers in the first `len` bytes of a window's piece.
#[inline(always)]
fn values<const W: usize>(
    window: &Window,
    format: Format,
    len: usize,
) -> impl Iterator<Item = u64> {
    let numbers = window[format.lead % W..][..MAX_REACH + len].as_chunks::<W>().0;
    (MAX_REACH / W..numbers.len())
        .map(move |index| transformed(format.numbers.transform, numbers, index))
}

fn count<const W: usize>(windows: &[&Window], format: Format) -> [Counts; W] {
    let mut planes = [[0; 256]; W];
    for window in windows {
        for value in values::<W>(window, format, PIECE) {
            for (counts, byte) in planes.iter_mut().zip(value.to_le_bytes()) {
                counts[usize::from(byte)] += 1;
            }
        }
    }
    planes
}

/// A lower estimate of the bits that a byte needs after a delta, from the start of each piece, and
/// the lead that makes it least.
fn least_magnitude<const W: usize>(windows: &[&Window], distance: usize) -> (Cost, usize) {
    let numbers = Numbers { width: W, transform: Transform::Delta(distance.min(MAX_REACH / W)) };
    let mut zeros = [0; W];
    for window in windows {
        for (lead, zeros) in zeros.iter_mut().enumerate() {
            *zeros += values::<W>(window, Format { numbers, lead }, MAX_WIDTH)
                .map(|value| (value | 1).leading_zeros())
                .sum::<u32>();
        }
    }
    let sampled = (windows.len() * MAX_WIDTH) as Cost;
    let bits_per_byte =
        |lead: usize| (64 * sampled / W as Cost - Cost::from(zeros[lead])) * BIT / sampled;
    (0..W).map(|lead| (bits_per_byte(lead), lead)).fold((Cost::MAX, 0), Ord::min)
}
