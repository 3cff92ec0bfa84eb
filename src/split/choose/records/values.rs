//! Finds a factor that a field's numbers share, or the table of its few values.

use crate::kernel::{Column, Primitives};
use crate::split::format::records::{Mapping, values::read_words};

/// The factor that all of `sample` share, once an offset is taken off, if there is one.
pub fn common_factor(sample: &[u64], width: usize) -> Option<Mapping> {
    // Signed numbers have their gap in the middle of the range, and unsigned ones at its ends.
    let sign = 1 << (8 * width - 1);
    let span = |flip: u64| {
        let ends = sample
            .iter()
            .fold((u64::MAX, 0), |(low, high), n| (low.min(n ^ flip), high.max(n ^ flip)));
        ends.1 - ends.0
    };
    let flip = if span(sign) < span(0) { sign } else { 0 };
    let (first, mut factor) = (sample[0] ^ flip, 0);
    for number in sample {
        let mut rest = first.abs_diff(number ^ flip);
        while factor != 0 && rest % factor != 0 {
            (factor, rest) = (rest % factor, factor);
        }
        factor = if factor == 0 { rest } else { factor };
        if factor == 1 {
            return None;
        }
    }
    Some(Mapping::Factor { offset: first.checked_rem(factor)? ^ flip, factor })
}

/// A field's values in order, and the rank of each of its numbers.
pub struct Table {
    pub values: Vec<u64>,
    /// The planes of a column.
    ranks: Vec<u8>,
    len: usize,
}

impl Table {
    pub fn ranks(&mut self) -> Column<'_> {
        let width = self.ranks.len() / Column::stride(self.len);
        Column::take(&mut &mut self.ranks[..], width, self.len)
    }
}

/// Gives each different number a serial number, through a hash table.
#[derive(Default)]
pub struct Ranker {
    /// One more than the serial number of the value that hashes here or shortly before, or 0.
    slots: Vec<u32>,
    values: Vec<u64>,
    serials: Vec<u16>,
}

impl Ranker {
    /// Numbers that were made to collide must not take quadratic time.
    const LONGEST_PROBE: usize = 32;

    fn start(&mut self, limit: usize) {
        self.slots.clear();
        self.slots.resize((4 * limit).next_power_of_two(), 0);
        self.values.clear();
        self.serials.clear();
    }

    /// Appends the serials of `numbers`. Returns false if that takes more than `limit` values.
    fn add(&mut self, numbers: impl ExactSizeIterator<Item = u64>, limit: usize) -> bool {
        let (slots, done) = (&mut self.slots[..], self.serials.len());
        let (shift, mask) = (64 - slots.len().ilog2(), slots.len() - 1);
        self.serials.resize(done + numbers.len(), 0);
        for (serial, number) in self.serials[done..].iter_mut().zip(numbers) {
            let home =
                ((number ^ number >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize;
            let mut place = home;
            *serial = loop {
                let known = slots[place & mask].wrapping_sub(1) as usize;
                match self.values.get(known) {
                    Some(&value) if value == number => break known as u16,
                    Some(_) if place < home + Self::LONGEST_PROBE => place += 1,
                    None if self.values.len() < limit => {
                        self.values.push(number);
                        slots[place & mask] = self.values.len() as u32;
                    }
                    _ => return false,
                }
            };
        }
        true
    }

    /// How many different numbers `sample` has, if they are at most `limit`.
    pub fn count(&mut self, sample: &[u64], limit: usize) -> Option<usize> {
        self.start(limit);
        self.add(sample.iter().copied(), limit).then_some(self.values.len())
    }

    /// The table for `column`, if it has at most `limit` values.
    pub fn table(
        &mut self,
        kernel: &dyn Primitives,
        column: &Column,
        limit: usize,
    ) -> Option<Table> {
        self.start(limit);
        self.serials.reserve_exact(column.len());
        let add = |words: &[_]| self.add(words.iter().map(|&word| u64::from_le_bytes(word)), limit);
        read_words(kernel, column, add).then_some(())?;
        let key = order(&self.values, column.width());
        let mut sorted: Vec<(u64, u16)> =
            self.values.iter().map(|&value| key(value)).zip(0..=u16::MAX).collect();
        sorted.sort_unstable();
        let mut rank_of = vec![0; sorted.len()];
        for (&(_, serial), rank) in sorted.iter().zip(0..=u16::MAX) {
            rank_of[usize::from(serial)] = rank;
        }
        self.serials.iter_mut().for_each(|serial| *serial = rank_of[usize::from(*serial)]);
        let (len, width) = (column.len(), if sorted.len() <= 256 { 1 } else { 2 });
        let values = sorted.iter().map(|&(_, serial)| self.values[usize::from(serial)]).collect();
        let mut table = Table { values, ranks: vec![0; width * Column::stride(len)], len };
        for (plane, shift) in table.ranks().planes_mut().zip([0, 8]) {
            plane
                .iter_mut()
                .zip(&self.serials)
                .for_each(|(byte, rank)| *byte = (rank >> shift) as u8);
        }
        Some(table)
    }
}

/// A key that sorts `values` by size, whether they are unsigned, signed or floats. Negative floats
/// have top bytes like those of the positive ones, and negative integers have the opposite.
fn order(values: &[u64], width: usize) -> impl Fn(u64) -> u64 + use<> {
    let (sign, top) = (1 << (8 * width - 1), |value: &u64| (value >> (8 * width - 8)) as u8);
    let count = |tops: std::ops::RangeInclusive<u8>| {
        values.iter().filter(|value| tops.contains(&top(value))).count()
    };
    let is_unsigned = count(0x70..=0x8f) > count(0..=0x0f) + count(0xf0..=0xff) + 2;
    let is_float = count(0xb0..=0xcf) > 4 * count(0xe0..=0xff);
    move |value| match () {
        _ if is_unsigned => value,
        _ if is_float && value & sign != 0 => (sign - 1) & !value,
        _ => value ^ sign,
    }
}
