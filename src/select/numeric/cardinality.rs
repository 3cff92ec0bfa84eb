//! Builds a histogram of the values in a sample, and estimates from it the column's cardinality.

use super::columns::Subject;
use crate::select::cost::{BIT, Cost, log_ratio};
use crate::simd::{Kernel, Number, small_n_log_n, with_number};
use crate::{transform::step::bitmask, transform::step::dictionary::hash};
use std::hint::select_unpredictable;

/// A value that a sample holds.
#[derive(Clone, Copy)]
pub struct ValueCount {
    pub value: u64,
    pub count: u32,
    /// Where in the sample it came first and last.
    pub first: u16,
    pub last: u16,
}

pub struct ValueHistogram {
    /// In the order of their first coming.
    pub seen: Vec<ValueCount>,
    /// The numbers in the sample.
    pub len: usize,
    slots: Vec<u16>,
}

/// What a dictionary would be like.
#[derive(Clone, Copy)]
pub struct Cardinality {
    pub values: usize,
    /// The bits of an index, if nothing predicts it.
    pub index: Cost,
    /// The bits that say where a number stood before, if that was not nearby.
    pub offset: Cost,
    /// If not, there may be far more values, since the sample has many only once.
    pub is_sure: bool,
}

impl Cardinality {
    /// Takes a sample's estimate for the truth, with repeats that lie anywhere.
    fn trusted(self) -> Self {
        Self { offset: self.index + 2 * BIT, is_sure: true, ..self }
    }
}

impl ValueHistogram {
    /// A value that finds no slot in this many tries counts as new. So no input makes this slow.
    const TRIES: usize = 8;

    /// Takes fewer than 65,536 numbers.
    pub fn of(sample: &[u64]) -> Self {
        /// With so many slots for each number, few values miss theirs.
        const SPARSENESS: usize = 8;
        let slots = vec![0; (SPARSENESS * sample.len()).next_power_of_two().max(2)];
        let blank = ValueCount { value: 0, count: 0, first: 0, last: 0 };
        let mut histogram = Self { seen: vec![blank; sample.len()], len: sample.len(), slots };
        let mut found = 0;
        // Whether a value is new is hard to foresee, so there is no branch on that.
        for (&value, place) in sample.iter().zip(0..) {
            let slot = histogram.slot(value);
            histogram.seen[found] = ValueCount { value, first: place, ..blank };
            let held = usize::from(histogram.slots[slot]).wrapping_sub(1).min(found);
            let index = select_unpredictable(histogram.seen[held].value == value, held, found);
            let seen = &mut histogram.seen[index];
            (seen.count, seen.last, histogram.slots[slot]) =
                (seen.count + 1, place, index as u16 + 1);
            found += usize::from(index == found);
        }
        histogram.seen.truncate(found);
        histogram
    }

    #[inline(always)]
    fn slot(&self, value: u64) -> usize {
        let mut slot = hash(value, self.slots.len().ilog2());
        for _ in 1..Self::TRIES {
            let place = usize::from(self.slots[slot]);
            let held = self.seen.get(place.saturating_sub(1)).map_or(value, |seen| seen.value);
            if select_unpredictable(place == 0, value, held) == value {
                break;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    pub fn count_of(&self, value: u64) -> u32 {
        let place = usize::from(self.slots[self.slot(value)]).wrapping_sub(1);
        self.seen.get(place).filter(|seen| seen.value == value).map_or(0, |seen| seen.count)
    }

    pub fn commonest(&self) -> Option<ValueCount> {
        let most = self.seen.iter().map(|seen| seen.count).max()?;
        self.seen.iter().copied().find(|seen| seen.count == most)
    }

    /// That of the `len` numbers which the sample stands for, if it shows that values come again.
    pub fn cardinality(&self, len: usize) -> Option<Cardinality> {
        /// Fewer values seen twice than this may be chance.
        const TELLING: usize = 3;
        let (once, twice) = self.seen.iter().fold((0, 0), |(once, twice), seen| {
            (once + usize::from(seen.count == 1), twice + usize::from(seen.count == 2))
        });
        if self.len == 0 || twice < TELLING && 4 * once > self.len {
            return None;
        }
        // The values seen once and twice tell how many were not seen (Chao, 1984). Those share the
        // probability of the ones seen once (Good and Turing).
        let unseen = once * once.saturating_sub(1) / (2 * twice + 2);
        let rare = once as Cost * log_ratio((once + unseen) * self.len, once);
        // A value that came twice among many that came once is hardly commoner than they are.
        let luck = 2 * twice as Cost * log_ratio(once + unseen, once).max(0);
        let logs: u64 = self.seen.iter().map(|seen| small_n_log_n(seen.count)).sum();
        let known = (self.len - once) as Cost * log_ratio(self.len, 1) + luck - logs as Cost
            + (self.seen.len() - once) as Cost * (BIT * 3 / 4);
        // No more of the unseen can turn up than the rest of the column has rare numbers.
        let draws = once * (len - self.len.min(len)) / self.len;
        let found = (unseen as u64 * draws as u64
            / (unseen.max(draws) + unseen.min(draws) / 2).max(1) as u64)
            as usize;
        let index = (rare + known) / self.len as Cost;
        let guess =
            Cardinality { values: self.seen.len() + found, index, offset: 0, is_sure: false };
        Some(if 8 * once <= self.len || self.len >= len { guess.trusted() } else { guess })
    }

    /// The true cardinality of the `column` that was sampled. This takes a pass over it, which picks
    /// some values by their hashes and finds all their places.
    pub fn true_cardinality(&self, estimate: Cardinality, subject: Subject) -> Cardinality {
        /// The longest column of which no more than `settings.look_ups.picked` numbers are picked.
        const LONG: usize = 128 << 10;
        /// So many distinct values should be picked, however few the column has.
        const FEWEST: usize = 16;
        let Subject { kernel, settings, column, .. } = subject;
        let share = (column.len().min(LONG) / settings.look_ups.picked)
            .min(estimate.values / FEWEST)
            .next_power_of_two();
        let is_common = |value| self.count_of(value) > 2;
        let most = 16 * settings.look_ups.picked;
        let places = with_number!(column.width, N => pick::<N>(kernel, column.numbers(), share, most, is_common));
        if places.is_empty() {
            // So there are few values beside those in the sample.
            return estimate.trusted();
        }
        let passed = places.get(most - 1).map_or(column.len(), |last| last + 1);
        let picked = Self::of(&places.iter().map(|&place| column.get(place)).collect::<Vec<_>>());
        let bits =
            |seen: &ValueCount, len| Cost::from(seen.count) * log_ratio(len, seen.count as usize);
        let rare = picked.seen.iter().map(|seen| bits(seen, passed)).sum::<Cost>()
            / picked.len.max(1) as Cost;
        let common = self.seen.iter().filter(|seen| seen.count > 2);
        let index = common
            .clone()
            .map(|seen| bits(seen, self.len) - Cost::from(seen.count) * rare)
            .sum::<Cost>();
        // A repeat that follows a repeat at the same distance needs no offset.
        let offset = |seen: &ValueCount| {
            let [first, last] = [seen.first, seen.last].map(|it| places[usize::from(it)]);
            let is_repeat_offset = first > 0 && column.get(first - 1) == column.get(last - 1);
            if is_repeat_offset {
                BIT / 2
            } else {
                log_ratio(last - first, seen.count as usize - 1) + 3 * BIT
            }
        };
        let repeated = picked.seen.iter().filter(|seen| seen.count > 1);
        Cardinality {
            values: (picked.seen.len() * share + common.count()).min(column.len()),
            index: rare + index / self.len as Cost,
            offset: repeated.map(|seen| offset(seen) * Cost::from(seen.count - 1)).sum::<Cost>()
                / (picked.len - picked.seen.len()).max(1) as Cost,
            is_sure: true,
        }
    }
}

/// At most `most` places, which are those of one value in `share`, but for the common ones.
fn pick<N: Number>(
    kernel: Kernel,
    numbers: &[N],
    share: usize,
    most: usize,
    is_common: impl Fn(u64) -> bool,
) -> Vec<usize> {
    const BATCH: usize = 4096;
    let (mut places, limit) = (Vec::new(), u32::MAX / share as u32);
    let is_picked = move |number: N, _| {
        let folded =
            (number.wide() as u32 ^ (number.wide() >> 32) as u32).wrapping_add(0x7f4a_7c15);
        (folded ^ folded >> 15).wrapping_mul(0x9e37_79b9) <= limit
    };
    let mut bitmask = [0; BATCH / 8];
    for (batch, start) in numbers.chunks(BATCH).zip((0..).step_by(BATCH)) {
        if places.len() == most {
            break;
        }
        let bitmask = &mut bitmask[..batch.len().div_ceil(8)];
        bitmask::mark(kernel, batch, batch, is_picked, bitmask);
        bitmask::each_one(bitmask, |k| {
            places
                .extend((places.len() < most && !is_common(batch[k].wide())).then_some(start + k));
        });
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::select::sample::spread;

    #[test]
    fn a_sample_tells_how_many_values_there_are() {
        for values in [5usize, 1000, 20_000] {
            let draws =
                spread(1024, 1 << 30).map(|place| hash(place as u64, 31) as u64 % values as u64);
            let cardinality =
                ValueHistogram::of(&draws.collect::<Vec<_>>()).cardinality(1 << 20).unwrap();
            assert!(
                (values * 2 / 3..=values * 3 / 2).contains(&cardinality.values),
                "{}",
                cardinality.values
            );
            assert!((cardinality.index - log_ratio(values, 1)).abs() < BIT * 3 / 4, "{values}");
        }
        assert!(ValueHistogram::of(&(0..1024).collect::<Vec<_>>()).cardinality(1 << 20).is_none());
    }
}
