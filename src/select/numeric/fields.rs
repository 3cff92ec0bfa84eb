//! Finds which bytes of a record make up one number.
//!
//! Every number that could start at every byte gets a first estimate. The cheapest way to cover
//! the record with them is one candidate, and each even division of the record is another.

use super::cardinality::ValueHistogram;
use super::reading;
use super::trials::SEPARATE;
use crate::select::Settings;
use crate::select::cost::{self, BIT, Cost};
use crate::select::sample::{is_blank, signed, spread};
use crate::simd::{Kernel, Number};
use crate::transform::{Field, Record};

const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
/// The longest record whose fields may differ, among few records and among many. A longer one is
/// divided evenly, since its estimates would take long and its many short columns would gain little.
const LONGEST: (usize, usize) = (64, 640);
/// What a field costs each record for being one more. It settles ties in favour of wide numbers.
const FIELD: Cost = BIT / 3;
/// The share of their estimate that floats keep.
const FLOATS: (Cost, Cost) = (13, 16);

#[derive(Clone, Copy)]
struct Estimate {
    cost: Cost,
    is_float: bool,
}

/// The estimates for the numbers in records of one size.
pub struct Estimates {
    size: usize,
    /// For each byte at which a number may start, each byte order and each of [`WIDTHS`].
    numbers: Vec<[[Estimate; WIDTHS.len()]; 2]>,
}

pub struct RecordEstimate {
    /// For each byte.
    pub cost: Cost,
    pub record: Record,
    /// Whether it is one kind of number, and there is no doubt where that starts.
    pub is_certain: bool,
}

impl Estimates {
    /// `bytes` must hold four records of `size`, and 32 bytes more.
    pub fn new(kernel: Kernel, bytes: &[u8], size: usize, settings: &Settings) -> Self {
        /// The fewest records that are looked at, if the level allows so many.
        const FEWEST: usize = 48;
        // Of a long record, each eight bytes are taken to be like all the others.
        let records = bytes.len() / size;
        let is_long = size > (records / 4).clamp(LONGEST.0, LONGEST.1);
        let phases = if is_long { 1 << size.trailing_zeros().min(3) } else { size };
        let slots = (bytes.len() - 2 * size - 16) / phases;
        // A short record has few ways to be cut, and luck picks a wrong one less often.
        let count = (settings.records.field_bytes / phases)
            .min(slots / 64)
            .min(128 + 4 * size)
            .max(FEWEST)
            .min(settings.records.field_records)
            .min(slots);
        let mut sites: Vec<_> = spread(count, slots).map(|slot| size + slot * phases).collect();
        // Blank places cost nothing in any layout.
        if sites.iter().any(|&site| is_blank(bytes, site)) {
            let more = spread((3 * count).min(slots), slots).map(|slot| size + slot * phases);
            let lively: Vec<_> = more.filter(|&site| !is_blank(bytes, site)).collect();
            if lively.len() >= FEWEST / 2 {
                sites = spread(count.min(lively.len()), lively.len())
                    .map(|index| lively[index])
                    .collect();
            }
        }
        let plane = |phase: usize| {
            let sample = sites.iter().map(|site| bytes[site + phase]);
            cost::of_bytes(kernel, sample, records) / records as Cost
        };
        let planes: Vec<Cost> = (0..phases).map(plane).collect();
        let word =
            |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("a margin was left"));
        let at_phase = |phase: usize| {
            let words =
                [0, size].map(|back| sites.iter().map(|site| word(site + phase - back)).collect());
            estimate(words, |byte| planes[(phase + byte) % phases], size, records)
        };
        let mut estimates = Self { size, numbers: (0..phases).map(at_phase).collect() };
        estimates.favour_floats();
        estimates
    }

    /// Floats have steps that no estimate here foresees, so they must beat their own bytes.
    fn favour_floats(&mut self) {
        for (start, order, index) in (0..self.numbers.len()).flat_map(|start| {
            (0..2).flat_map(move |order| [3, 4].map(|index| (start, order, index)))
        }) {
            let parts = |width| {
                (start..start + WIDTHS[index])
                    .step_by(width)
                    .map(|at| self.of(at, order == 1, width).cost)
                    .sum()
            };
            let in_parts: Cost = Ord::min(parts(1), parts(2));
            let number = &mut self.numbers[start][order][index];
            if number.is_float {
                // What is left of its own estimate still tells which way round it is.
                number.cost =
                    (number.cost.min(in_parts) * 7 + number.cost) / 8 * FLOATS.0 / FLOATS.1;
            }
        }
    }

    fn of(&self, start: usize, big_endian: bool, width: usize) -> Estimate {
        let index = WIDTHS.iter().position(|&it| it == width).unwrap_or(0);
        self.numbers[start % self.numbers.len()][usize::from(big_endian && width > 1)][index]
    }

    /// The records that are numbers of one kind.
    pub fn even(&self) -> Vec<RecordEstimate> {
        let (phases, mut layouts) = (self.numbers.len(), Vec::new());
        for width in WIDTHS.into_iter().filter(|&width| phases.is_multiple_of(width)) {
            // So many channels share one column, and each costs next to nothing.
            let spared = if self.size / width > SEPARATE { FIELD * 15 / 16 } else { 0 };
            for big_endian in [false, true].into_iter().take(width) {
                layouts.extend((0..width).map(|lead| {
                    let numbers = (lead..lead + phases)
                        .step_by(width)
                        .map(|start| self.of(start, big_endian, width));
                    RecordEstimate {
                        cost: numbers.clone().map(|number| number.cost - spared).sum::<Cost>()
                            / phases as Cost,
                        is_certain: 2 * width * numbers.filter(|number| number.is_float).count()
                            > phases,
                        record: Record {
                            lead,
                            fields: vec![Field { width, big_endian, count: self.size / width }],
                        },
                    }
                }));
            }
        }
        layouts
    }

    /// The cheapest record of any numbers in one byte order.
    pub fn mixed(&self, big_endian: bool) -> Option<RecordEstimate> {
        let cover = |lead: usize| {
            // For each length, the cheapest cover of so many bytes, and the width of its last number.
            let mut best = vec![(0, 0); self.size + 1];
            for end in 1..=self.size {
                let ending = WIDTHS.into_iter().filter(|&width| width <= end);
                let cost = |width: usize| {
                    best[end - width].0 + self.of(lead + end - width, big_endian, width).cost
                };
                // Numbers of 3 bytes must win clearly, since they seldom stand among others.
                best[end] = ending
                    .map(|width| (cost(width) + FIELD * Cost::from(width == 3), width))
                    .min()?;
            }
            let (mut fields, mut end) = (Vec::new(), self.size);
            while end > 0 {
                let width = best[end].1;
                fields.insert(0, Field { width, big_endian: big_endian && width > 1, count: 1 });
                end -= width;
            }
            Some(RecordEstimate {
                cost: best[self.size].0 / self.size as Cost,
                record: Record { lead, fields },
                is_certain: false,
            })
        };
        (0..self.size.min(8))
            .filter(|_| self.size == self.numbers.len())
            .filter_map(cover)
            .min_by_key(|it| it.cost)
    }
}

/// The estimates for the numbers that start some `own` words, which follow those `before` them.
/// `plane` is what each of their bytes costs alone.
fn estimate(
    [own, before]: [Vec<u64>; 2],
    plane: impl Fn(usize) -> Cost,
    size: usize,
    records: usize,
) -> [[Estimate; WIDTHS.len()]; 2] {
    /// So small a sample cannot be sure of more values than have these bits.
    const FEW: Cost = 11 * BIT / 2;
    let mut estimates = [[Estimate { cost: Cost::MAX >> 10, is_float: false }; WIDTHS.len()]; 2];
    let (mut numbers, mut has_few_values) = (vec![0; own.len()], true);
    // Few files have numbers of 3 bytes among others.
    let fits = |width: usize| if width == 3 { size.is_multiple_of(3) } else { width <= size };
    for (index, width) in WIDTHS.into_iter().enumerate().filter(|&(_, width)| fits(width)) {
        let unused = 64 - 8 * width as u32;
        // A number of 3 bytes gets a fourth plane, for its sign.
        let mut alone = (0..width).map(&plane).sum::<Cost>() + BIT * Cost::from(width == 3);
        // Planes would each say which numbers are 0.
        let zeros = own.iter().filter(|&&word| word << unused == 0).count();
        if 8 * zeros > own.len() {
            let marks = cost::of_bitmask(zeros, own.len());
            alone -=
                marks * ((0..width).filter(|&byte| plane(byte) > marks).count() as Cost - 1).max(0);
        }
        // If some bytes have too many values for a dictionary, so have those with more after them.
        has_few_values &= plane(width - 1) < FEW;
        if width > 1 && has_few_values {
            numbers.iter_mut().zip(&own).for_each(|(number, word)| *number = word << unused);
            let cardinality =
                ValueHistogram::of(&numbers).cardinality(records).filter(|it| it.is_sure);
            has_few_values = cardinality.is_some();
            alone = cardinality.map_or(alone, |it| {
                alone.min(it.index + alone * it.values as Cost / records as Cost + BIT)
            });
        }
        for big_endian in [false, true].into_iter().take(width) {
            let ends = [plane(0), plane(width - 1)];
            let (low, high) = (ends[usize::from(big_endian)], ends[usize::from(!big_endian)]);
            // No number has a low byte that changes, and a high one that changes far more.
            if low > BIT / 2 && high > low + 2 * BIT {
                estimates[usize::from(big_endian)][index].cost = alone + alone / 32 + FIELD;
                continue;
            }
            let read = |&word: &u64| {
                if big_endian { word.swap_bytes() >> unused } else { word << unused >> unused }
            };
            for ((number, own), before) in numbers.iter_mut().zip(&own).zip(&before) {
                *number =
                    signed(read(own).wrapping_sub(read(before)), width).cast_unsigned().zigzag();
            }
            let changed = numbers.iter().filter(|&&change| change != 0).count();
            let held =
                cost::of_bitmask(changed, own.len()) + alone * changed as Cost / own.len() as Cost;
            let mut near = if changed == 0 { 0 } else { cost::of_small(&numbers) };
            let factor = || reading::quick_factor(numbers.iter().map(|change| change.div_ceil(2)));
            if let Some(factor @ 2..) = (width > 1 && changed >= 8).then(factor) {
                numbers.iter_mut().for_each(|change| *change /= factor);
                // A constant byte is likelier to be the top of another number than the bottom of this.
                near = near.min(
                    cost::of_small(&numbers)
                        + FIELD
                        + 2 * BIT * Cost::from(factor % 256 == 0 && width < size),
                );
            }
            // Even where differences lose, they show which byte is the highest.
            let mut cost = near.min(alone).min(held);
            cost += (near - cost) / 32;
            let is_float = width >= 4 && reading::are_plainly_floats(own.iter().map(read), width);
            if is_float {
                let [own, before] =
                    [&own, &before].map(|words| words.iter().map(read).collect::<Vec<_>>());
                cost = cost.min(as_fractions(&own, &before, width).unwrap_or(cost));
            }
            estimates[usize::from(big_endian)][index] = Estimate { cost: cost + FIELD, is_float };
        }
    }
    estimates
}

/// What the differences of some floats cost, if those are decimals or other fractions.
fn as_fractions(own: &[u64], before: &[u64], width: usize) -> Option<Cost> {
    let step = reading::fraction(&own[..own.len().min(16)], width)?;
    let pairs = step.try_on(width, own).into_iter().zip(step.try_on(width, before));
    let changes: Vec<_> = pairs
        .filter_map(|(own, before)| Some(own?.wrapping_sub(before?).cast_unsigned().zigzag()))
        .collect();
    let exceptions = (own.len() - changes.len()) as Cost * 4 * width as Cost * BIT;
    Some((cost::of_small(&changes) * changes.len() as Cost + exceptions) / own.len() as Cost)
}
