//! Trades a little size for a quicker tree. Huffman's algorithm begins by joining light symbols of
//! about the same weight, and spends most of its rounds on that. Here such symbols are tied into
//! bundles beforehand, and each bundle goes into the heap as one leaf.

use crate::huffman::Tree;

/// A tree of no more symbols than this is quick as it is.
pub const FEW: usize = 32;
/// The most symbols in a bundle.
const LARGEST: usize = 32;
/// No bundle has more than one in this many bytes, so that the tree can still place it well.
const SHARE: u64 = 64;
/// Giving all of a bundle one length wastes about n × spread² / (8 × sum of its ends) bits. This
/// allows two.
const SPREAD: u64 = 16;
/// Weights are sorted by their octave and by this many bits after their first.
const DIGITS: u32 = 3;
const RANKS: usize = (u32::BITS as usize) << DIGITS;

/// The lengths of a complete code for 2 to 256 `weights`, which are not 0 and fit 32 bits.
pub fn code_lengths(weights: &[u64]) -> Option<Vec<u32>> {
    let (order, total) = (by_weight(weights), weights.iter().sum::<u64>());
    let order = &order[..weights.len()];
    let mut sums = [0; 257];
    for (index, &symbol) in order.iter().enumerate() {
        sums[index + 1] = sums[index] + weights[usize::from(symbol)];
    }
    let weight = |first: usize, len: usize| sums[first + len] - sums[first];
    let are_alike = |first: usize, len: usize| {
        let (low, high) = (weight(first, 1), weight(first + len - 1, 1));
        let spread = low.abs_diff(high);
        weight(first, len) * SHARE <= total && len as u64 * spread * spread <= SPREAD * (low + high)
    };
    let (mut bundles, mut lens) =
        (Vec::with_capacity(order.len()), Vec::with_capacity(order.len()));
    let mut first = 0;
    while first < order.len() {
        let mut len = 1;
        while 2 * len <= LARGEST.min(order.len() - first) && are_alike(first, 2 * len) {
            len *= 2;
        }
        bundles.push(weight(first, len));
        lens.push(len);
        first += len;
    }
    let (mut lengths, mut symbols) = (vec![0; order.len()], order.iter());
    for (depth, len) in Tree::new(&bundles)?.code_lengths().into_iter().zip(lens) {
        for &symbol in symbols.by_ref().take(len) {
            lengths[usize::from(symbol)] = depth + len.ilog2();
        }
    }
    Some(lengths)
}

/// The symbols from about the lightest to about the heaviest, by a counting sort.
fn by_weight(weights: &[u64]) -> [u8; 256] {
    let rank = |weight: u64| {
        let zeros = (weight as u32 | 1).leading_zeros();
        ((31 - zeros) << DIGITS | (weight as u32) << zeros << 1 >> (32 - DIGITS)) as usize % RANKS
    };
    let (mut places, mut end, mut order) = ([0u16; RANKS], 0, [0; 256]);
    weights.iter().for_each(|&weight| places[rank(weight)] += 1);
    places.iter_mut().for_each(|place| (*place, end) = (end, end + *place));
    for (symbol, &weight) in (0..=u8::MAX).zip(weights) {
        let place = &mut places[rank(weight)];
        order[usize::from(*place) % 256] = symbol;
        *place += 1;
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_code_is_complete_and_nearly_optimal(
            draws in prop::collection::vec((1u64..4000, 0u32..12), 2..=256),
        ) {
            let weights: Vec<u64> = draws.iter().map(|(n, shift)| 1 + (n >> shift)).collect();
            let bits = |lengths: &[u32]| -> u64 {
                weights.iter().zip(lengths).map(|(weight, &it)| weight * u64::from(it)).sum()
            };
            let lengths = code_lengths(&weights).unwrap();
            prop_assert_eq!(lengths.iter().map(|it| 1u64 << (32 - it)).sum::<u64>(), 1 << 32);
            let least = bits(&Tree::new(&weights).unwrap().code_lengths());
            // As much as flattening may take, and a bit for each symbol.
            let allowance = weights.iter().sum::<u64>() / 104 + weights.len() as u64;
            prop_assert!(bits(&lengths) <= least + allowance);
        }
    }
}
