//! Chooses the prediction for the indices or the integers of a column, by trying each on a window.

use crate::select::cost::{self, BINS, BIT, BYTE, Cost};
use crate::select::settings::{Sampling, TextSearch};
use crate::simd::{Kernel, Number, vectorized};
use crate::text::{Prediction, Predictor, Symbols};
use std::ops::Range;

/// A column that takes less than this without a prediction is not worth a search.
const CHEAP: Cost = 256 * BIT;

/// An earlier column with as many values.
#[derive(Clone, Copy)]
pub struct Other<'a> {
    pub back: u8,
    pub codes: &'a [u64],
    pub has_integers: bool,
}

#[derive(Clone, Copy)]
pub struct Choice {
    pub prediction: Prediction,
    pub counts_back: bool,
    /// For each value.
    pub cost: Cost,
}

#[derive(Default)]
pub struct Judge {
    pub predictor: Predictor,
    task: Option<(Kernel, Sampling)>,
    codes: Vec<u64>,
    results: Vec<u64>,
}

impl Judge {
    pub fn start(&mut self, kernel: Kernel, search: &TextSearch) {
        self.task = Some((kernel, search.window));
    }

    /// The values of a column of `len` that are looked at, and how many of those only warm a prediction up.
    fn window(&self, len: usize) -> (Kernel, Range<usize>, usize) {
        let (kernel, sampling) = self.task.expect("it was started");
        let count = sampling.of(len);
        (kernel, (len - count) / 2..(len + count) / 2, count / 4)
    }

    /// What `prediction` says for the `codes` of a window.
    fn predict(
        &mut self,
        kernel: Kernel,
        prediction: Prediction,
        other: &[u64],
        codes: &[u64],
    ) -> &[u64] {
        let Self { predictor, codes: copy, results, .. } = self;
        copy.clear();
        copy.extend_from_slice(codes);
        results.resize(codes.len(), 0);
        vectorized!(kernel, |_cpu| {
            let mut places = results.iter_mut();
            predictor.run(
                (prediction, codes[0]),
                other,
                copy,
                #[inline(always)]
                |code, predicted| {
                    places.next().into_iter().for_each(|place| *place = predicted);
                    code
                },
            );
        });
        &self.results
    }

    /// For `all` the indices of so many entries. There is no choice if that is one.
    pub fn for_indices(&mut self, all: &[u64], count: usize, others: &[Other]) -> Option<Choice> {
        /// Among fewer entries, it hardly matters from which end they are counted.
        const MANY: u32 = 16;
        let (kernel, window, skip) = (count > 1).then(|| self.window(all.len()))?;
        let indices = &all[window.clone()];
        let entries = vectorized!(
            kernel,
            all[..window.start].iter().fold(0, |most, &index| most.max(index as u32 + 1))
        );
        let judge = |prediction, counts_back, predicted| {
            let symbols = Symbols { counts_back, entries: entries.into() };
            Choice {
                prediction,
                counts_back,
                cost: cost_of_symbols(symbols, (indices, skip), predicted),
            }
        };
        let mut best = judge(Prediction::Constant, false, None);
        if best.cost * (all.len() as Cost) < CHEAP {
            return Some(best);
        }
        let keyed = others.iter().map(|it| (Prediction::Keyed(it.back), &it.codes[window.clone()]));
        let own = [Prediction::Previous, Prediction::Successor].map(|it| (it, &[][..]));
        let (mut fewest, mut winner) = (usize::MAX, own[0]);
        for (prediction, other) in own.into_iter().chain(keyed) {
            let predicted = &self.predict(kernel, prediction, other, indices)[skip..];
            let misses = vectorized!(
                kernel,
                predicted.iter().zip(&indices[skip..]).filter(|(a, b)| a != b).count()
            );
            // The simpler ones come first, and are quicker to decode.
            if misses < fewest - fewest / 8 {
                (fewest, winner) = (misses, (prediction, other));
            }
            if (fewest * all.len()) as Cost * BYTE < CHEAP * indices.len() as Cost {
                break;
            }
        }
        let predicted = self.predict(kernel, winner.0, winner.1, indices);
        let rival = judge(winner.0, false, Some(predicted));
        let predicted = (rival.cost < best.cost - best.cost / 16).then(|| {
            best = rival;
            predicted
        });
        let rival = (entries > MANY).then(|| judge(best.prediction, true, predicted));
        rival.filter(|it| it.cost < best.cost).or(Some(best))
    }

    /// For a column of `len` integers, each of which is `at` its place.
    pub fn for_numbers(
        &mut self,
        len: usize,
        at: impl Fn(usize) -> u64,
        others: &[Other],
    ) -> Choice {
        let (kernel, window, skip) = self.window(len);
        let numbers: Vec<_> = window.clone().map(at).collect();
        let least = numbers.iter().map(|it| it.cast_signed()).min().unwrap_or(0).cast_unsigned();
        let mut left: Vec<_> = numbers[skip..].iter().map(|it| it.wrapping_sub(least)).collect();
        let mut best = Choice {
            prediction: Prediction::Constant,
            counts_back: false,
            cost: cost::of_small(&left),
        };
        if best.cost * (len as Cost) < CHEAP {
            return best;
        }
        let rivals = others.iter().flat_map(|it| {
            let beside = it.has_integers.then_some(Prediction::Beside(it.back));
            let kinds = beside.into_iter().chain([Prediction::Keyed(it.back)]);
            kinds.map(|kind| (kind, &it.codes[window.clone()]))
        });
        let previous = (Prediction::Previous, &[][..]);
        let (mut fewest, mut winner) = (u32::MAX, previous);
        let residual = |(predicted, number): (&u64, &u64)| number.minus(*predicted).zigzag();
        for (prediction, other) in [previous].into_iter().chain(rivals) {
            let pairs =
                self.predict(kernel, prediction, other, &numbers).iter().zip(&numbers).skip(skip);
            let bits = vectorized!(
                kernel,
                pairs.map(|it| u64::BITS - residual(it).leading_zeros()).sum::<u32>()
            );
            if bits < fewest - fewest / 16 {
                (fewest, winner) = (bits, (prediction, other));
            }
            if fewest as Cost * len as Cost * BIT < CHEAP * numbers.len() as Cost {
                break;
            }
        }
        for (prediction, other) in
            [previous].into_iter().chain((winner.0 != previous.0).then_some(winner))
        {
            let pairs =
                self.predict(kernel, prediction, other, &numbers).iter().zip(&numbers).skip(skip);
            left.iter_mut().zip(pairs).for_each(|(left, pair)| *left = residual(pair));
            let cost = cost::of_small(&left);
            let cost = cost.min(self.with_matches(kernel, &left, cost));
            if cost < best.cost - best.cost / 32 {
                best = Choice { prediction, cost, ..best };
            }
        }
        best
    }

    /// What each of some `residuals` would cost with LZ77, if it has this `cost` as a literal.
    fn with_matches(&mut self, kernel: Kernel, residuals: &[u64], cost: Cost) -> Cost {
        /// So many residuals find a match, which has about this cost.
        const MATCH: (u32, Cost) = (4, 10 * BIT);
        let mut key = 0u64;
        let next_key = |residual: &u64| {
            let next = (key << (u64::BITS / MATCH.0)) ^ residual;
            std::mem::replace(&mut key, next)
        };
        let keys: Vec<u64> = residuals.iter().map(next_key).collect();
        let skip = residuals.len() / 3;
        let predicted = &self.predict(kernel, Prediction::Keyed(0), &keys, residuals)[skip..];
        let (mut misses, mut matches, mut was_hit) = (0, 0, false);
        for (predicted, residual) in predicted.iter().zip(&residuals[skip..]) {
            let is_hit = predicted == residual;
            (misses, matches, was_hit) =
                (misses + Cost::from(!is_hit), matches + Cost::from(is_hit & !was_hit), is_hit);
        }
        (misses * cost + matches * MATCH.1) / predicted.len() as Cost
    }
}

/// For each of some `indices` after the first `skip`.
fn cost_of_symbols(
    mut symbols: Symbols,
    (indices, skip): (&[u64], usize),
    predicted: Option<&[u64]>,
) -> Cost {
    /// A larger symbol is too rare to be counted by itself, and goes to a bin.
    const SMALL: usize = 128;
    let (mut counts, mut open) = ([0; SMALL + BINS], 0);
    for (at, &index) in indices.iter().enumerate() {
        let symbol = symbols.symbol(index, predicted.map(|it| it[at]));
        if at >= skip {
            let is_large = symbol >= SMALL as u64;
            counts[if is_large { SMALL + cost::bin(symbol) } else { symbol as usize }] += 1;
            open += if is_large { symbol.ilog2() - 1 } else { 0 };
        }
    }
    (cost::entropy(&counts) + Cost::from(open) * BIT) / (indices.len() - skip) as Cost
}
