//! Trades a little size for speed. Coding takes a pass for each internal node, and only one for a
//! flat node however many leaves it has. A tree is thus quick if the number of codes of each length
//! is a power of two, or the sum of few. This looks for such numbers near the optimal ones.
//!
//! It goes down the tree a level at a time, and keeps the few most promising ways to have filled
//! the levels so far: a beam search.

use crate::huffman::MAX_LENGTH;
use crate::simd::{BIT, Cost, log, n_log_n};

/// A flattened code may take one bit more than the optimal one for this many bytes: 0.12 points.
const BYTES_PER_EXTRA_BIT: Cost = 104;
/// Of that, so much is set aside for each symbol, since its weight may come from a sample.
const SAMPLING_WASTE: Cost = 5 * BIT;
/// How many ways are kept at each level.
const BEAM: usize = 3;

// What time is worth in size, for each symbol of the stream.
/// A pass through an internal node.
const PASS: Cost = BIT / 16;
/// The last step, by the width of a bunch. A lone leaf has none, and makes its internal node quicker.
const LAST_STEP: [Cost; 9] = {
    let (narrow, tenth) = (PASS * 6 / 10, PASS / 10);
    [-2 * tenth, narrow, narrow, narrow, narrow, 7 * tenth, 9 * tenth, 13 * tenth, 0]
};
/// Starting and ending the loops of one more bunch, whichever symbols pass through it.
const BUNCH: Cost = PASS / 50;

/// How many codes there are of each length.
pub type LengthHistogram = [u16; MAX_LENGTH + 1];

/// A tree whose upper levels are settled.
#[derive(Clone, Copy, Default)]
struct PartialTree {
    histogram: LengthHistogram,
    /// How many of the heaviest symbols have their leaves.
    placed: usize,
    /// The free places on the next level.
    places: usize,
    /// The size and the time of the placed symbols.
    size: Cost,
    time: Cost,
    /// Size and time together, with a guess for the other symbols.
    outlook: Cost,
}

struct BeamSearch<'a> {
    weights: &'a [u32],
    /// From each symbol on: the sum of the weights, and that of their [`n_log_n`].
    rests: &'a [(u32, u64); 257],
    largest_size: Cost,
}

/// The quickest code that is found for `weights`, which descend and whose optimal code takes
/// `optimal_bits`. `None` if all that were tried are too large.
pub fn flatten(weights: &[u32], optimal_bits: usize) -> Option<LengthHistogram> {
    let mut rests = [(0, 0); _];
    for (index, &weight) in weights.iter().enumerate().rev() {
        rests[index] = (rests[index + 1].0 + weight, rests[index + 1].1 + n_log_n(weight));
    }
    let extra =
        Cost::from(rests[0].0) * BIT / BYTES_PER_EXTRA_BIT - weights.len() as Cost * SAMPLING_WASTE;
    let search =
        BeamSearch { weights, rests: &rests, largest_size: optimal_bits as Cost * BIT + extra };
    let (mut beam, mut next) =
        (vec![PartialTree { places: 2, ..PartialTree::default() }], Vec::new());
    let mut best: Option<PartialTree> = None;
    for length in 1..=MAX_LENGTH {
        // The rare symbols at the bottom matter too little to keep rivals for their sake.
        if beam.first().is_some_and(|partial| rests[partial.placed].0 < rests[0].0 / 64) {
            beam.truncate(1);
        }
        for partial in beam.drain(..) {
            search.choices(&partial).for_each(|count| {
                match search.place(&partial, length, count) {
                    Some(rival) if rival.places > 0 => admit(&mut next, rival),
                    Some(rival) if best.is_none_or(|best| rival.outlook < best.outlook) => {
                        best = Some(rival)
                    }
                    _ => {}
                }
            });
        }
        std::mem::swap(&mut beam, &mut next);
    }
    best.map(|partial| partial.histogram)
}

/// Keeps the best [`BEAM`] trees in order, and of those that face the same future only one.
fn admit(beam: &mut Vec<PartialTree>, partial: PartialTree) {
    let rank = beam.iter().take_while(|known| known.outlook <= partial.outlook).count();
    let is_twin =
        |known: &PartialTree| (known.placed, known.places) == (partial.placed, partial.places);
    if rank < BEAM && !beam[..rank].iter().any(is_twin) {
        beam.retain(|known| !is_twin(known));
        beam.truncate(BEAM - 1);
        beam.insert(rank, partial);
    }
}

impl BeamSearch<'_> {
    /// The numbers of leaves to try on the next level: the natural one, and round ones near it.
    fn choices(&self, partial: &PartialTree) -> impl Iterator<Item = usize> + use<> {
        let (waiting, places) = (&self.weights[partial.placed..], partial.places);
        // A symbol is nearer to this level than to the next from 1/√2 of a place's share on.
        let least = self.rests[partial.placed].0 / places as u32 * 7 / 10;
        let natural = waiting.partition_point(|&weight| weight >= least);
        // Each place that gets no leaf becomes an internal node, which needs two symbols or more.
        let fewest = (2 * places).saturating_sub(waiting.len());
        let most = if places == waiting.len() { places } else { places - 1 };
        let below = std::iter::successors(Some(natural), |&n| (n > 0).then(|| n & (n - 1)));
        let above = std::iter::successors(Some(natural + 1), move |&n| {
            (n <= natural + natural / 2).then(|| n + (1 << n.trailing_zeros()))
        });
        let mut last = usize::MAX;
        (below.take_while(move |&n| n >= natural / 2).chain(above).chain(natural.checked_sub(1)))
            .map(move |n| n.clamp(fewest, most))
            .filter(move |&n| std::mem::replace(&mut last, n) != n)
    }

    /// Gives the next `count` symbols codes of `length`, unless that is sure to cost too much.
    fn place(&self, partial: &PartialTree, length: usize, count: usize) -> Option<PartialTree> {
        let (placed, places) = (partial.placed + count, 2 * (partial.places - count));
        let weight = Cost::from(self.rests[partial.placed].0 - self.rests[placed].0);
        let size = partial.size + weight * length as Cost * BIT;
        let least_size = size + self.least_size(placed, places, length + 1);
        if least_size > self.largest_size {
            return None;
        }
        let (mut time, mut steps, mut bunches) = (partial.time, 0, count);
        while bunches != 0 {
            let width = bunches.trailing_zeros() as usize;
            steps += ((length - width) as Cost * PASS + LAST_STEP[width]) << width;
            time += Cost::from(self.rests[0].0) * BUNCH;
            bunches &= bunches - 1;
        }
        time += weight * Cost::from(steps as u32 / count.max(1) as u32);
        // The others will lie about two and a half passes below the node that spans their places.
        let passes = (2 * length as Cost + 7) * BIT / 2 - Cost::from(log(places as u32));
        let outlook = least_size + time + Cost::from(self.rests[placed].0) * (passes * PASS / BIT);
        let mut histogram = partial.histogram;
        histogram[length] = count as u16;
        Some(PartialTree { histogram, placed, places, size, time, outlook })
    }

    /// The size below which the symbols from `first` on cannot get, in `places` at `depth`. That is
    /// their entropy, except that no symbol can have more than one place.
    fn least_size(&self, first: usize, mut places: usize, depth: usize) -> Cost {
        let mut next = first;
        while places > 1 && self.weights[next] * places as u32 > self.rests[next].0 {
            (next, places) = (next + 1, places - 1);
        }
        let (weight, logs) = self.rests[next];
        let below = n_log_n(weight) as Cost - logs as Cost;
        Cost::from(self.rests[first].0) * depth as Cost * BIT + below
            - Cost::from(weight) * Cost::from(log(places as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Tree;
    use proptest::prelude::*;

    fn lengths(histogram: &LengthHistogram) -> Vec<u32> {
        (0..).zip(histogram).flat_map(|(length, &count)| vec![length; count.into()]).collect()
    }

    fn bits(weights: &[u32], lengths: &[u32]) -> usize {
        weights.iter().zip(lengths).map(|(weight, length)| (weight * length) as usize).sum()
    }

    fn optimal(weights: &[u32]) -> Vec<u32> {
        let wide: Vec<u64> = weights.iter().map(|&weight| weight.into()).collect();
        Tree::new(&wide).unwrap().code_lengths()
    }

    #[test]
    fn a_long_tail_hangs_in_fewer_bunches() {
        let weights: Vec<u32> = (3..203).map(|rank| 200_000 / rank).collect();
        let optimal = optimal(&weights);
        let count = |length| optimal.iter().filter(|&&own| own == length).count();
        let before: u32 = (1..32).map(|length| count(length).count_ones()).sum();
        let histogram = flatten(&weights, bits(&weights, &optimal)).unwrap();
        let after: u32 = histogram.iter().map(|count| count.count_ones()).sum();
        assert!(3 * after <= 2 * before, "{after} bunches against {before}");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_code_is_complete_and_within_its_allowance(
            draws in prop::collection::vec((1u32..4000, 0u32..12), 2..=256),
        ) {
            let mut weights: Vec<u32> = draws.iter().map(|(n, shift)| 1 + (n >> shift)).collect();
            weights.sort_unstable_by(|a, b| b.cmp(a));
            let least = bits(&weights, &optimal(&weights));
            if let Some(histogram) = flatten(&weights, least) {
                let lengths = lengths(&histogram);
                prop_assert_eq!(lengths.len(), weights.len());
                prop_assert_eq!(lengths.iter().map(|length| 1u64 << (32 - length)).sum::<u64>(), 1 << 32);
                let allowance = weights.iter().sum::<u32>() as usize / 104;
                prop_assert!(bits(&weights, &lengths) <= least + allowance);
            }
        }
    }
}
