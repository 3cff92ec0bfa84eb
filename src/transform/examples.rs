//! Makes valid blocks with random plans, for the tests and the fuzzer. No search would find them.

use super::step::contexts::MAX_CONTEXTS;
use super::step::dictionary::Order;
use super::step::integers::IntegerKind;
use super::step::lpc::{Fit, MAX_LEFT, MIN_ROW, MIN_SLICE, Reading, Source, Tap, WEIGHT_BITS};
use super::step::*;
use super::{Allowance, Arena, Column, Field, MAX_DEPTH, Plan, PlanEncoder, PlanNode, Record};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyEncoder, Params};
use crate::simd::{Kernel, with_default_floats};
use std::collections::BTreeSet;

/// The same numbers for the same seed.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 1 ^ mixed >> 33 << 63
    }

    pub fn below(&mut self, limit: usize) -> usize {
        ((self.word() >> 24) % limit as u64) as usize
    }

    pub fn one_of<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }

    /// A number of any size, with each count of bits about as likely.
    fn sized(&mut self, bits: usize) -> u64 {
        self.word() >> (63 - self.below(bits))
    }
}

/// Some bytes, a plan for them whose fields start with the step `first`, and the payload.
pub fn block(kernel: Kernel, random: &mut Random, first: Option<Tag>) -> (Vec<u8>, Plan, Vec<u8>) {
    let field = |random: &mut Random| Field {
        width: random.one_of(&[1, 2, 3, 4, 8]),
        big_endian: random.below(2) == 1,
        count: random.one_of(&[1, 1, 2, 3, 4, 6, 12, 35]),
    };
    let fields: Vec<_> = (0..random.one_of(&[1, 1, 1, 3])).map(|_| field(random)).collect();
    let record = Record { lead: random.one_of(&[0, 0, 1, 77]), fields };
    let most = random.one_of(&[40, 600, 9000]);
    // A block has at most 1 MiB, and a part of one more record follows the last.
    let fitting = ((1 << 20) - record.lead) / record.size() - 1;
    let records = fitting.min(1 + random.below(most) / record.fields[0].count);
    let bytes = numbers(random, &record, records);
    planned(kernel, random, record, bytes, Position { first, ..Position::default() })
}

/// As [`block`], for numbers of `width` bytes that go through the step `tag` again and
/// again, down to the greatest depth if the step allows that.
#[cfg(test)]
pub fn deep_block(random: &mut Random, tag: Tag, width: usize) -> (Vec<u8>, Plan, Vec<u8>) {
    let record = Record { lead: 0, fields: vec![Field { width, big_endian: false, count: 1 }] };
    // So few that the columns fit in what any block may spend.
    let bytes = numbers(random, &record, 12);
    let place = Position { first: Some(tag), is_repeated: true, ..Position::default() };
    planned(Kernel::default(), random, record, bytes, place)
}

fn planned(
    kernel: Kernel,
    random: &mut Random,
    record: Record,
    bytes: Vec<u8>,
    place: Position,
) -> (Vec<u8>, Plan, Vec<u8>) {
    let (encoder, mut scratch) = (&mut PlanEncoder::new(kernel), Scratch::default());
    let mut arena =
        Arena::new(scratch.take(Allowance::for_block(bytes.len()).bytes() + (64 << 10)));
    let nodes = with_default_floats(|| {
        let columns = encoder.start(&record, &bytes, &mut arena);
        columns
            .into_iter()
            .map(|column| node(random, encoder, column, &[], place, arena.inner()))
            .collect()
    });
    let (plan, mut out) = (Plan { record, nodes }, Buffer::default());
    plan.write(&mut out);
    let streams = &mut EntropyEncoder::new(kernel, false);
    encoder.leaves.write(streams, Params::QUICK, &mut out);
    (bytes, plan, out.into_vec())
}

/// Changes a few bytes of a payload, mostly in its plan.
#[cfg(test)]
pub fn damage(random: &mut Random, payload: &mut [u8]) {
    for _ in 0..1 + random.below(3) {
        let reach = random.one_of(&[16, 64, 256, usize::MAX]).min(payload.len());
        let (byte, any) = (&mut payload[random.below(reach)], random.word() as u8);
        *byte = random.one_of(&[byte.wrapping_add(1), byte.wrapping_sub(1), 0, 255, any]);
    }
}

/// Records of smooth numbers, floats and few values, among the most extreme that there are.
fn numbers(random: &mut Random, record: &Record, records: usize) -> Vec<u8> {
    let mut bytes: Vec<u8> = (0..record.lead).map(|_| random.word() as u8).collect();
    let (kind, step, mut walk) = (random.below(5), 1 + random.below(40), 0i64);
    let few = [(); 5].map(|()| random.word());
    for field in record.fields.iter().cycle().take(records * record.fields.len()) {
        for _ in 0..field.count {
            walk = walk
                .wrapping_add(random.sized(step) as i64)
                .wrapping_sub(random.sized(step) as i64);
            let (top, float) = (1u64 << (8 * field.width - 1), (walk % 100_000) as f64 / 100.0);
            let number = match kind {
                _ if random.below(50) == 0 => {
                    random.one_of(&[0, 1, top, top - 1, !0, top - (top >> 8), top - (top >> 11)])
                }
                0 => random.word(),
                1 => random.one_of(&few),
                2 if field.width == 4 => (float as f32).to_bits().into(),
                2 if step % 2 == 0 => f64::from(float as f32).to_bits(),
                2 => float.to_bits(),
                _ => walk as u64,
            };
            let number = &mut number.to_le_bytes()[..field.width];
            if field.big_endian {
                number.reverse();
            }
            bytes.extend_from_slice(number);
        }
    }
    bytes.extend((0..random.below(record.size())).map(|_| random.word() as u8));
    bytes
}

#[derive(Clone, Copy, Default)]
struct Position {
    first: Option<Tag>,
    /// Whether the longest of the widest columns that the step hands on gets the same step.
    is_repeated: bool,
    depth: usize,
    is_residual: bool,
}

fn node(
    random: &mut Random,
    encoder: &mut PlanEncoder,
    column: Column,
    channels: &[Column],
    place: Position,
    mut arena: Arena,
) -> PlanNode {
    let wanted = match place.first {
        _ if place.depth + 1 == MAX_DEPTH => Tag::Planes,
        Some(tag) => tag,
        None if random.below(4) < place.depth => Tag::Planes,
        None => random.one_of(TAGS),
    };
    // These steps need channels before them to show all that they can do.
    let wants_channels = wanted == Tag::Subtract || wanted == Tag::Lpc && random.below(2) == 0;
    let adds_channels = place.depth == 0 && wants_channels;
    let is_barred = wanted == Tag::Lpc && place.is_residual;
    let tags = [adds_channels.then_some(Tag::Channels), (!is_barred).then_some(wanted)];
    for tag in tags.into_iter().flatten().chain([Tag::Planes]) {
        let step = step(random, tag, column, channels.len());
        let step = match step {
            // Apart, the channels would soon be too short to go on.
            Step::Channels(it) if place.is_repeated => Channels { joined: true, ..it }.into(),
            step => step,
        };
        if let Some(columns) = encoder.encode(&step, column, channels, &mut arena) {
            let is_residual = place.is_residual || matches!(step, Step::Lpc(_));
            let heir = (0..columns.len()).max_by_key(|&it| (columns[it].width, columns[it].len()));
            let below = |index| {
                let is_repeated = place.is_repeated && Some(index) == heir;
                let first = match place.first {
                    first if is_repeated => first,
                    _ if place.is_repeated => Some(Tag::Planes),
                    first => first.filter(|_| adds_channels && tag == Tag::Channels),
                };
                Position { first, is_repeated, depth: place.depth + 1, is_residual }
            };
            let are_channels = matches!(step, Step::Channels(_));
            let earlier = |index: usize| &columns[..if are_channels { index } else { 0 }];
            let child = |(index, &column)| {
                node(random, encoder, column, earlier(index), below(index), arena.inner())
            };
            return PlanNode { step, children: columns.iter().enumerate().map(child).collect() };
        }
    }
    unreachable!("planes take any column")
}

fn step(random: &mut Random, tag: Tag, column: Column, channels: usize) -> Step {
    let (width, len) = (column.width, column.len());
    let some_number = if len == 0 { 0 } else { column.get(random.below(len)) };
    let divisor = |random: &mut Random, of: &[usize]| {
        of.iter().copied().skip(random.below(of.len())).find(|&it| len.is_multiple_of(it))
    };
    match tag {
        Tag::Planes => Planes { rotate: width > 1 && random.below(2) == 1 }.into(),
        Tag::Tokens => Tokens {
            offset: random.one_of(&[0, some_number]),
            shift: random.below(8 * width) as u32,
        }
        .into(),
        Tag::Contexts => Contexts {
            row: 8 + random.sized(9) as usize,
            height: random.one_of(&[0, 0, 1, 4, 64]),
            shift: random.below(8 * width) as u32,
            bounds: (0..1 + random.below(MAX_CONTEXTS - 1))
                .map(|_| random.sized(16) as u16)
                .collect(),
        }
        .into(),
        Tag::Channels => Channels {
            count: divisor(random, &[35, 12, 6, 4, 3, 2]).unwrap_or(2),
            joined: random.below(4) == 0,
        }
        .into(),
        Tag::Difference => Difference {
            distances: (0..1 + random.below(3)).map(|_| 1 + random.sized(10) as usize).collect(),
        }
        .into(),
        Tag::Lpc => predictor(random, column, channels).into(),
        Tag::Dictionary => Dictionary {
            width: 1 + random.below(width.min(2)),
            order: random.one_of(&[Order::Unsigned, Order::Signed, Order::Float, Order::Frequency]),
        }
        .into(),
        Tag::Integers if width == 8 && random.below(4) == 0 => Integers::SINGLE.into(),
        Tag::Integers => {
            let kind = match random.below(2) {
                0 if width >= 4 => {
                    IntegerKind::Divisor(random.one_of(&[1, 100, 100, 1 << 15, 1 << 50]))
                }
                _ => IntegerKind::Multiplier(1 + random.sized(8 * width - 1)),
            };
            Integers {
                kind,
                offset: random.one_of(&[0, 0, some_number]),
                width: 1 << random.below(1 + width.ilog2() as usize),
            }
            .into()
        }
        Tag::Common => random.one_of(&[Common::Previous, Common::Value(some_number)]).into(),
        Tag::Subtract => {
            let bounds =
                BTreeSet::from_iter((0..random.one_of(&[0, 3, 15])).map(|_| random.word() as u8));
            Subtract { bounds: bounds.into_iter().collect() }.into()
        }
        Tag::Lz77 => Lz77.into(),
        Tag::Repeats => Repeats { item: divisor(random, &[4, 3, 2, 1]).unwrap_or(1) }.into(),
    }
}

fn predictor(random: &mut Random, column: Column, channels: usize) -> Lpc {
    let readings = [Reading::Unsigned, Reading::Signed, Reading::Float, Reading::Calm];
    let readings: Vec<_> =
        readings.into_iter().filter(|reading| reading.suits(column.width)).collect();
    let row = MIN_ROW + random.sized(8) as usize;
    // The decoder keeps long rows further apart.
    let row = if row % 8 == 7 { row + 768 } else { row };
    let slice = random.one_of(&[0, 0, MIN_SLICE * row, 20 * row + 3, 40 * row]);
    let mut sources: Vec<_> = (1..=channels.min(3) as u8).map(Source::Channel).collect();
    sources.extend((slice > 0).then_some(Source::Slice));
    let mut taps = Vec::new();
    for source in sources {
        taps.extend((0..1 + random.below(4)).map(|_| Tap {
            source,
            up: random.below(5) as i8 - 2,
            right: random.below(5) as i8 - 2,
        }));
    }
    taps.extend(
        (0..1 + random.below(6)).map(|_| Tap::near(0, -2 - random.below(MAX_LEFT - 1) as i8)),
    );
    if random.below(3) > 0 {
        taps.extend(
            (0..random.below(6))
                .map(|_| 1 + random.below(2))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|up| Tap::near(up as i8, random.below(3 + up) as i8 - 2)),
        );
        taps.extend((random.below(2) == 0).then_some(Tap::MEDIAN));
    }
    let bits = random.one_of(&[3, 7, WEIGHT_BITS as usize - 1]);
    let fit = |random: &mut Random| Fit {
        rows: 1 + random.sized(6) as usize,
        point: random.below(16) as u32,
        weights: taps.iter().map(|_| random.sized(bits) as i32 * random.one_of(&[1, -1])).collect(),
    };
    let fits = (0..1 + random.below(4)).map(|_| fit(random)).collect();
    Lpc { reading: random.one_of(&readings), row, slice, taps, fits }
}
