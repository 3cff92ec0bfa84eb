//! Finds out that a short record is one number, where the carries between its bytes do not show it.

use super::SHORTEST_SEARCHED;
use super::values::{Ranker, common_factor};
use crate::kernel::numbers::MAX_WIDTH;
use crate::split::choose::spread::spread;
use crate::split::format::records::{Field, Layout, Mapping};
use std::cmp::Reverse;

/// The layout of one field that suits `bytes` better than `parts`, if there is one.
pub fn one_number(parts: &Layout, bytes: &[u8], ranker: &mut Ranker) -> Option<Layout> {
    let size = parts.record_size();
    if parts.fields.len() == 1 || size > MAX_WIDTH || bytes.len() < SHORTEST_SEARCHED {
        return None;
    }
    rounded_floats(bytes, size, ranker)
        .or_else(|| multiples(bytes, size, ranker))
        .or_else(|| steep_curve(parts, bytes))
}

/// The number of `field` at the start of `bytes`, in the top of a word.
fn number(field: &Field, bytes: &[u8]) -> u64 {
    let (bytes, append) = (bytes[..field.width].iter(), |n, &byte| n >> 8 | u64::from(byte) << 56);
    if field.big_endian { bytes.rfold(0, append) } else { bytes.fold(0, append) }
}

/// Readings such as 21.7 have few values, but their low bytes jump about like fields of their own.
fn rounded_floats(bytes: &[u8], size: usize, ranker: &mut Ranker) -> Option<Layout> {
    const SAMPLE: usize = 1024;
    let room = bytes.len() / size - 2;
    let has_exponents = |&place: &usize| {
        let tops = spread(32, room).map(|record| bytes[record * size + place] & 0x7f);
        tops.clone().all(|top| matches!(top, 0 | 0x3c..=0x4b)) && tops.max() > Some(0)
    };
    let (4 | 8, &[top]) = (size, &(0..size).filter(has_exponents).collect::<Vec<_>>()[..]) else {
        return None;
    };
    let counted = [((top + 1) % size, false), (top, true)].map(|(lead, big_endian)| {
        let field = Field::plain(size, big_endian);
        let records = spread(SAMPLE.min(room), room).map(|record| &bytes[lead + record * size..]);
        let numbers = records.map(|record| number(&field, record));
        let sample: Vec<u64> = numbers.filter(|&number| number != 0).collect();
        Some((
            ranker.count(&sample, sample.len() * 3 / 4 + 1)?,
            Layout { lead, fields: vec![field] },
        ))
    });
    counted.into_iter().flatten().min_by_key(|&(values, _)| values).map(|(_, layout)| layout)
}

/// Times in nanoseconds from a clock that ticks in milliseconds have low bytes that look like noise.
fn multiples(bytes: &[u8], size: usize, ranker: &mut Ranker) -> Option<Layout> {
    const SAMPLE: usize = 32;
    let mut factor = |(lead, big_endian)| {
        let field = Field::plain(size, big_endian);
        let records = spread(SAMPLE, bytes.len() / size - 2);
        let read = |record| number(&field, &bytes[lead + record * size..]) >> (64 - 8 * size);
        let sample: Vec<u64> = records.map(read).collect();
        let Mapping::Factor { factor, .. } = common_factor(&sample, size)? else { return None };
        // Constant low bytes give a power of two, and a few values share a factor by chance.
        let is_telling = !factor.is_power_of_two() && ranker.count(&sample, SAMPLE / 2).is_none();
        is_telling.then(|| (factor, Layout { lead, fields: vec![field] }))
    };
    let found = (0..size).flat_map(|lead| [(lead, false), (lead, true)]).filter_map(&mut factor);
    // The factors of 255 survive any order of the bytes, and a start that is too early adds twos.
    let merit = |&(factor, _): &(u64, _)| (factor >> factor.trailing_zeros(), Reverse(factor));
    found.max_by_key(merit).map(|(_, layout)| layout)
}

/// Where each field first starts.
fn starts(layout: &Layout) -> impl Iterator<Item = usize> {
    let size = layout.record_size();
    let advance = move |start: &mut usize, field: &Field| {
        Some(std::mem::replace(start, *start + field.width) % size)
    };
    layout.fields.iter().scan(layout.lead, advance)
}

/// A loud, smooth signal moves by more than its low bytes can carry. Only its bends are small.
fn steep_curve(parts: &Layout, bytes: &[u8]) -> Option<Layout> {
    const SAMPLE: usize = 64;
    let size = parts.record_size();
    let records = spread(SAMPLE, bytes.len() / size - 4);
    // The bits of a field's steps or of its bends, whichever are fewer.
    let bits = |field: &Field, start: usize| {
        let bits = |change: u64| {
            let zigzag = (change << 1 ^ (change as i64 >> 63) as u64) >> (64 - 8 * field.width);
            u64::BITS - zigzag.leading_zeros()
        };
        let (steps, bends) = records.clone().fold((0, 0), |(steps, bends), record| {
            let [a, b, c] = [0, 1, 2].map(|k| number(field, &bytes[start + (record + k) * size..]));
            let step = c.wrapping_sub(b);
            (steps + bits(step), bends + bits(step.wrapping_sub(b.wrapping_sub(a))))
        });
        steps.min(bends)
    };
    let whole = Field::plain(size, parts.fields.iter().any(|field| field.big_endian));
    let apart: u32 =
        parts.fields.iter().zip(starts(parts)).map(|(field, start)| bits(field, start)).sum();
    let (together, lead) = starts(parts).map(|start| (bits(&whole, start), start)).min()?;
    (together < apart - apart / 32).then(|| Layout { lead, fields: vec![whole] })
}
