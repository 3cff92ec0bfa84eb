//! Finds which bytes of a record make up one number, by how they change from record to record.
//!
//! When a number's low byte wraps around, its next byte takes the carry, and a high byte hardly
//! ever changes without the bytes below it. Bytes of different fields do neither.

use crate::kernel::mismatch::mismatch;
use crate::kernel::numbers::MAX_WIDTH;
use crate::split::choose::spread::spread;
use crate::split::format::records::{Field, Layout};

/// How one byte of the record changes in a sample.
#[derive(Clone, Copy, Default)]
struct Byte {
    /// How often it was looked at.
    looks: i32,
    changes: i32,
    /// The sum of its mismatches.
    roughness: i32,
    /// How often it wraps around, if each change is taken the shorter way.
    wraps: i32,
    /// What speaks for its being the byte below the next one, and the byte above it.
    with_next: [Evidence; 2],
}

/// What speaks for two bytes being neighbours in one number.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// How much smaller the carries make the changes of the higher byte.
    gain: i32,
    /// How often the higher byte changes alone.
    alone: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    None,
    /// The lower byte is noise, so that it hardly matters.
    Possible,
    /// The carries prove it, with this gain.
    Certain(i32),
}

/// What a sample says about each byte of a record.
pub struct Survey(Vec<Byte>);

impl Survey {
    /// Looks at about `effort` bytes, at most 65,536. `bytes` must hold three records of `size`.
    pub fn new(bytes: &[u8], size: usize, effort: usize) -> Self {
        let records = bytes.len() / size;
        let span = size * 128usize.div_ceil(size).min(records - 2);
        let room = records - 1 - span / size;
        let windows = (effort / span).max(effort / 128).min(room * size / span + 1).min(512);
        // A sum for each place in a window and each measure, in loops that become vector code.
        let mut sums = vec![0i16; 7 * span];
        let (mut changes, mut carries) = (vec![0; span + 1], vec![0; span + 1]);
        for start in spread(windows, room) {
            let (before, now) = (&bytes[start * size..], &bytes[(start + 1) * size..]);
            for (((change, carry), &now), &before) in
                changes.iter_mut().zip(&mut carries).zip(now).zip(before)
            {
                *change = now.wrapping_sub(before);
                let is_down = *change >= 0x80;
                *carry = u8::from(now < before).wrapping_sub(u8::from(is_down));
            }
            tally(&changes, &carries, &mut sums);
        }
        let mut survey = vec![Byte::default(); size];
        for (place, index) in (0..span).zip((0..size).cycle()) {
            let (byte, sum) =
                (&mut survey[index], |measure| i32::from(sums[measure * span + place]));
            byte.looks += windows as i32;
            byte.changes += sum(0);
            byte.roughness += sum(1);
            byte.wraps += sum(2);
            for (order, evidence) in byte.with_next.iter_mut().enumerate() {
                evidence.gain += sum(3 + 2 * order);
                evidence.alone += sum(4 + 2 * order);
            }
        }
        Self(survey)
    }

    /// The bytes of a record, so ordered that each number goes from its lowest byte to its highest.
    fn ascending(&self, big_endian: bool, step: usize) -> usize {
        let size = self.0.len();
        if big_endian { size - 1 - step % size } else { step % size }
    }

    /// Whether the byte at this step of [`Self::ascending`] goes on into the next.
    fn link(&self, big_endian: bool, step: usize) -> Link {
        let [low, high] = [step, step + 1].map(|step| &self.0[self.ascending(big_endian, step)]);
        let Evidence { gain, alone } =
            if big_endian { high.with_next[1] } else { low.with_next[0] };
        let is_clear = i64::from(gain).pow(2) > 9 * i64::from(low.wraps);
        let is_noise = low.roughness >= 22 * low.changes && 8 * high.roughness <= 9 * low.roughness;
        // Numbers that often repeat, as zeros do, keep all their bytes at once.
        let by_chance = high.changes * (low.looks - low.changes) / low.looks;
        let rest_together = 32 * by_chance > low.looks && 8 * alone < by_chance;
        match () {
            _ if is_noise && rest_together && !(is_clear && gain > 0) => Link::Possible,
            _ if is_clear && gain < 0 || 2 * alone >= high.changes => Link::None,
            _ if is_clear => Link::Certain(gain),
            _ if is_noise => Link::Possible,
            _ => Link::None,
        }
    }

    /// The byte order for which the carries speak, if they do.
    pub fn is_big_endian(&self) -> Option<bool> {
        let [little, big] = [false, true].map(|big_endian| {
            let links = (0..self.0.len()).map(|step| self.link(big_endian, step));
            links.map(|link| if let Link::Certain(gain) = link { gain } else { 0 }).sum::<i32>()
        });
        (little != big).then_some(big > little)
    }

    /// The likeliest fields. Where the byte order is in doubt, so is its use: then it is the one
    /// that lets a record start where the bytes start.
    pub fn layout(&self) -> Layout {
        let starts_well = |big_endian| self.layout_in(big_endian).lead == 0;
        self.layout_in(
            self.is_big_endian().unwrap_or_else(|| !starts_well(false) && starts_well(true)),
        )
    }

    pub fn layout_in(&self, big_endian: bool) -> Layout {
        let size = self.0.len();
        let is_constant = |step| self.0[self.ascending(big_endian, step)].changes == 0;
        let mut links: Vec<bool> =
            (0..size).map(|step| self.link(big_endian, step) != Link::None).collect();
        // Start after the top of some number, so that no number wraps around the end of the list.
        let first = (1..=size).find(|&step| !links[step - 1] && !is_constant(step)).unwrap_or(0);
        links.rotate_left(first % size);
        links[size - 1] = false;
        let varying = (0..size).filter(|&step| !is_constant(step)).count();
        let (mut widths, mut step) = (Vec::new(), 0);
        while step < size {
            let mut len = 1 + links[step..].iter().take_while(|&&link| link).count();
            // High bytes that never change still belong to their number, and other constant
            // bytes may as well stay together.
            let full = match len {
                _ if is_constant(first + step) => MAX_WIDTH,
                _ if len == varying && size <= MAX_WIDTH => size,
                ..MAX_WIDTH => len.next_power_of_two(),
                _ => len,
            };
            while len < full && step + len < size && is_constant(first + step + len) {
                len += 1;
            }
            // A chain that is too long has noise at its low end.
            widths.extend(Some(len % MAX_WIDTH).filter(|&rest| rest > 0));
            widths.extend(std::iter::repeat_n(MAX_WIDTH, len / MAX_WIDTH));
            step += len;
        }
        let mut lead = first % size;
        if big_endian {
            widths.reverse();
            lead = (size - lead) % size;
        }
        // Begin with the field that is nearest to the start of the bytes.
        while let Some(earlier) = widths.last().and_then(|&last| lead.checked_sub(last)) {
            lead = earlier;
            widths.rotate_right(1);
        }
        let fields = widths.into_iter().map(|width| Field::plain(width, big_endian && width > 1));
        Layout { lead, fields: fields.collect() }
    }
}

/// Adds one window to the seven rows of `sums`, in the order of the members of [`Byte`].
fn tally(changes: &[u8], carries: &[u8], sums: &mut [i16]) {
    #[inline(always)]
    fn add(row: Option<&mut [i16]>, terms: impl Iterator<Item = i8>) {
        row.unwrap_or_default()
            .iter_mut()
            .zip(terms)
            .for_each(|(sum, term)| *sum += i16::from(term));
    }
    let size = |change: u8| (mismatch(change, 0).min(4) + 2 * change.min(1)) as i8;
    let mut rows = sums.chunks_mut(changes.len() - 1);
    add(rows.next(), changes.iter().map(|&change| change.min(1) as i8));
    add(rows.next(), changes.iter().map(|&change| mismatch(change, 0) as i8));
    add(rows.next(), carries.iter().map(|&carry| (carry & 1) as i8));
    for (low, high) in [(0, 1), (1, 0)] {
        let highs = changes[high..].iter();
        let carried = highs.clone().zip(&carries[low..]);
        add(
            rows.next(),
            carried.map(|(&high, &carry)| size(high) - size(high.wrapping_sub(carry))),
        );
        add(
            rows.next(),
            highs.zip(&changes[low..]).map(|(&high, &low)| i8::from((high != 0) & (low == 0))),
        );
    }
}

/// Where a record is a few channels of one width, lets it start with the channel that is least like
/// the one before. The others can then refer to theirs: green to red, and blue to green.
pub fn start_at_first_channel(layout: &mut Layout, bytes: &[u8]) {
    let (channels, size) = (layout.fields.len(), layout.record_size());
    let Field { width, big_endian, .. } = layout.fields[0];
    if !(2..=4).contains(&channels) || layout.fields.iter().any(|field| field.width != width) {
        return;
    }
    let number = |at: usize| -> i64 {
        let (bytes, append) =
            (bytes[at..][..width].iter(), |number, &byte| number << 8 | i64::from(byte));
        if big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) }
    };
    let (mut unlikeness, records) = ([0; 4], layout.count(bytes.len()));
    for record in spread((records / 8).min(128), records - 3) {
        let start = layout.lead + record * size;
        let change =
            |k: usize| number(start + k * width + size).wrapping_sub(number(start + k * width));
        for (k, unlikeness) in unlikeness[..channels].iter_mut().enumerate() {
            let apart = change(k + 1).wrapping_sub(change(k)) << (64 - 8 * width);
            *unlikeness +=
                (apart.unsigned_abs() >> (64 - 8 * width)).checked_ilog2().map_or(0, |log| log + 1);
        }
    }
    let last = (0..channels).max_by_key(|&k| unlikeness[k]).unwrap_or(0);
    layout.lead += (last + 1) % channels * width;
}
