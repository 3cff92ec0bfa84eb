//! Quick tests of how the numbers of a record relate: which are channels, and where they start.

use super::cardinality::ValueHistogram;
use super::reading::are_plainly_floats;
use crate::select::sample::{signed, spread};
use crate::simd::mismatch::mismatch;
use crate::simd::{BIT, Cost};
use crate::transform::{Field, Record};

/// About the bits of the difference between two numbers of `width` bytes.
fn bits_between(a: u64, b: u64, width: usize) -> u32 {
    (signed(a.wrapping_sub(b), width).unsigned_abs() << 1 | 1).ilog2()
}

/// Whether the bytes of `record` change as those of its numbers would: less and less from the lowest
/// to the highest, and alike in each channel. No other start or byte order may do as well.
pub fn is_confirmed(bytes: &[u8], record: &Record) -> bool {
    const RECORDS: usize = 48;
    let (field, size) = (record.fields[0], record.size());
    if size > 64 {
        return false;
    }
    let (mut roughness, records) = ([0; 64], (bytes.len() - record.lead) / size - 1);
    for start in spread(RECORDS.min(records), records).map(|it| record.lead + it * size) {
        let pairs = bytes[start..][..size].iter().zip(&bytes[start + size..]);
        roughness
            .iter_mut()
            .zip(pairs)
            .for_each(|(sum, (&a, &b))| *sum += u32::from(mismatch(a, b)));
    }
    let numbers = roughness[..size].chunks_mut(field.width).map(|number| {
        if field.big_endian {
            number.reverse();
        }
        let falls = number.windows(2).all(|two| 4 * two[1] <= 5 * two[0]);
        (falls && (field.width == 1 || 2 * number[field.width - 1] < number[0]))
            .then_some(number[0])
    });
    let lowest: Option<Vec<_>> = numbers.collect();
    let are_alike = |lowest: Vec<u32>| {
        field.width > 1 || lowest.iter().all(|a| lowest.iter().all(|b| *a <= 2 * b))
    };
    let in_turn = |count| {
        take_turns(bytes, &Record { lead: record.lead, fields: vec![Field { count, ..field }] })
    };
    // A byte that never changes may as well be the lowest of the next number.
    let has_idle_top = field.width > 2 && 64 * roughness[field.width - 1] < roughness[0] && {
        let starts = spread(RECORDS.min(records), records).map(|it| record.lead + it * size);
        !are_plainly_floats(starts.map(|at| field.read(bytes, at)), field.width)
    };
    // The other byte order has its highest bytes in the same places, if it starts elsewhere.
    let beats_its_twin = || {
        let shift = if field.big_endian { 1 } else { field.width - 1 };
        let fields = vec![Field { big_endian: !field.big_endian, ..field }];
        let twin = Record { lead: record.lead + shift, fields };
        field.width == 1 || bits_at(bytes, record, size) < bits_at(bytes, &twin, size)
    };
    lowest.is_some_and(are_alike)
        && !has_idle_top
        && !(field.count == 1 && (in_turn(2) || in_turn(3)))
        && is_related(bytes, record)
        && beats_its_twin()
        && first_channel(bytes, record.lead, field) == 0
}

/// Whether each channel of `record` is one signal: a number is clearly nearer to the next of its
/// channel than to one far away, and the records do not take turns themselves.
pub fn is_smooth(bytes: &[u8], record: &Record) -> bool {
    is_related(bytes, record)
        && bits_at(bytes, record, record.size()) + PLACES as u32 / 4
            < bits_at(bytes, record, 2 * record.size())
}

/// Whether a number is clearly nearer to its like in the next record than to one far away.
pub fn is_related(bytes: &[u8], record: &Record) -> bool {
    relatedness(bytes, record) > BIT / 3
}

/// By how many bits it is nearer.
pub fn relatedness(bytes: &[u8], record: &Record) -> Cost {
    let third = (bytes.len() - record.lead) / record.size() / 3 * record.size();
    let [near, far] = [record.size(), third].map(|lag| Cost::from(bits_at(bytes, record, lag)));
    (far - near) * BIT / PLACES as Cost
}

/// Whether the records are the rows of a small image: a number is about as near to the next one
/// as to its like in the next record.
pub fn are_rows(bytes: &[u8], record: &Record) -> bool {
    let (width, size) = (record.fields[0].width, record.size());
    let single = Record { lead: record.lead, fields: vec![Field { count: 1, ..record.fields[0] }] };
    bits_at(bytes, record, width) < bits_at(bytes, record, size) + 2 * PLACES as u32
        && is_smooth(bytes, &single)
}

const PLACES: usize = 160;

/// The bits by which the numbers at some places in the first third differ from those `lag` bytes on.
fn bits_at(bytes: &[u8], record: &Record, lag: usize) -> u32 {
    let field = record.fields[0];
    let places = spread(PLACES, (bytes.len() - record.lead) / 3 / field.width)
        .map(|it| record.lead + it * field.width);
    places
        .map(|at| bits_between(field.read(bytes, at + lag), field.read(bytes, at), field.width))
        .sum()
}

/// Whether the channels of `record` differ: each is more like itself than like the one before, or
/// the steps into them are of different sizes.
pub fn take_turns(bytes: &[u8], record: &Record) -> bool {
    /// The records that are looked at.
    const RECORDS: usize = 96;
    let (field, records) = (record.fields[0], (bytes.len() - record.lead) / record.size());
    let (mut own, mut steps, mut looks) = (0, [0; 4], 0);
    for start in
        spread(RECORDS.min(records / 32).min(32 + records / 512), records.saturating_sub(2))
            .map(|it| record.lead + it * field.size())
    {
        let mut numbers = [0; 8];
        (0..2 * field.count).for_each(|k| numbers[k] = field.read(bytes, start + k * field.width));
        for k in 0..field.count {
            own += bits_between(numbers[k], numbers[k + field.count], field.width);
            steps[k] += bits_between(numbers[k], numbers[k + 1], field.width);
        }
        looks += 1;
    }
    let steps = &steps[..field.count];
    let (least, most) =
        (steps.iter().fold(u32::MAX, |a, &b| a.min(b)), steps.iter().fold(0, |a, &b| a.max(b)));
    own + (looks + 16) * field.count as u32 / 8 < steps.iter().sum()
        || 2 * (most - least) > looks + 32
}

/// Puts the fields of a record in the order and the groups that suit their steps.
pub fn arrange(record: &mut Record, bytes: &[u8]) {
    if let [field] = record.fields[..] {
        record.lead += first_channel(bytes, record.lead, field) * field.width;
        return;
    }
    // Neighbours of one kind may be a vertex or a colour, and must not straddle the record's end.
    let is_alike = |a: &Field, b: &Field| a == b && a.width > 1;
    if let Some(end) = record.fields.windows(2).position(|two| !is_alike(&two[0], &two[1])) {
        record.lead += record.fields[..=end].iter().map(|field| field.size()).sum::<usize>();
        record.fields.rotate_left(end + 1);
    }
    let (mut fields, mut start) = (Vec::new(), record.lead);
    for run in record.fields.chunk_by(is_alike) {
        let counts = groups(bytes, start, record.size(), Field { count: run.len(), ..run[0] });
        fields.extend(counts.into_iter().map(|count| Field { count, ..run[0] }));
        start += run.len() * run[0].width;
    }
    record.fields = fields;
}

/// Cuts a run of numbers into vertices, of which those that share their values stay together.
fn groups(bytes: &[u8], start: usize, size: usize, run: Field) -> Vec<usize> {
    const VERTEX: usize = 3;
    /// The consecutive records that are looked at.
    const RECORDS: usize = 64;
    let records = ((bytes.len() - start) / size).saturating_sub(1);
    if run.count <= VERTEX || !run.count.is_multiple_of(VERTEX) {
        return vec![run.count];
    }
    let firsts = |vertex: usize| -> Vec<u64> {
        let at = |record: usize| start + record * size + vertex * VERTEX * run.width;
        let whole = |record| {
            (0..VERTEX).fold(0u64, |mixed, k| {
                mixed.rotate_left(21) ^ run.read(bytes, at(record) + k * run.width)
            })
        };
        (records / 2..records).take(RECORDS).map(whole).collect()
    };
    let mut counts = vec![VERTEX];
    for vertex in 1..run.count / VERTEX {
        let before = ValueHistogram::of(&firsts(vertex - 1));
        let shared = firsts(vertex).into_iter().filter(|&whole| before.count_of(whole) > 0).count();
        match counts.last_mut() {
            Some(count) if 16 * shared > RECORDS => *count += VERTEX,
            _ => counts.push(VERTEX),
        }
    }
    counts
}

/// The channel that is least like the one before it, which is where a record truly starts.
fn first_channel(bytes: &[u8], lead: usize, field: Field) -> usize {
    /// The most channels, and the records that are looked at.
    const CHANNELS: usize = 16;
    const RECORDS: usize = 128;
    let (size, records) = (field.size(), (bytes.len() - lead) / field.size());
    if !(2..=CHANNELS).contains(&field.count) || records < RECORDS {
        return 0;
    }
    let mut unlikeness = [0; CHANNELS];
    for start in spread(RECORDS.min(records / 8), records - 3).map(|record| lead + record * size) {
        let change = |k: usize| {
            field
                .read(bytes, start + k * field.width + size)
                .wrapping_sub(field.read(bytes, start + k * field.width))
        };
        for k in 0..field.count {
            unlikeness[(k + 1) % field.count] +=
                bits_between(change(k + 1), change(k), field.width);
        }
    }
    // The start that the region has wins a near tie.
    unlikeness[0] += unlikeness[0] / if field.count <= 4 { 32 } else { 8 };
    (0..field.count).rev().max_by_key(|&k| unlikeness[k]).unwrap_or(0)
}
