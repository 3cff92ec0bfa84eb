//! The default level samples long streams and flattens their trees. That loses no byte, costs
//! little, and happens nowhere else.

use crate::common::{BLOCK, data, forge};
use crate::round_trip;
use huff::{Level, Tree};

/// Shuffled bytes with a long tail of counts, and the bytes that their optimal code takes.
fn tailed(len: usize, symbols: usize) -> (Vec<u8>, usize) {
    let shares = (4..4 + symbols).map(|rank| 1_000_000 / rank);
    let all: usize = shares.clone().sum();
    let counts: Vec<usize> = shares.map(|share| share * len / all).collect();
    let weights: Vec<u64> = counts.iter().map(|&count| count as u64).collect();
    let lengths = Tree::new(&weights).unwrap().code_lengths();
    let bits: usize = counts.iter().zip(lengths).map(|(count, len)| count * len as usize).sum();
    (data::with_counts(&counts), bits / 8)
}

/// The length of the only payload.
fn payload(original: &[u8], level: Level) -> usize {
    let [block] = &forge::blocks(&round_trip(original, level))[..] else {
        panic!("the bytes are alike throughout");
    };
    block.payload.len()
}

#[test]
fn approximations_cost_less_than_a_seventh_of_a_point() {
    for (len, symbols) in [(70_000, 20), (70_000, 60), (250_000, 60), (250_000, 200), (BLOCK, 90)] {
        let (original, optimal) = tailed(len, symbols);
        // A table for each window, and the padding of each strip's bitmaps.
        let overhead = len.div_ceil(256 << 10) * (10 + symbols / 2) + len.div_ceil(32 << 10) * 12;
        let size = payload(&original, Level::Default);
        assert!(size < optimal + overhead + len / 700, "{len} of {symbols}: {size}, {optimal}");
    }
}

#[test]
fn a_short_input_gets_the_optimal_code_at_both_levels() {
    let (original, optimal) = tailed(65_535, 60);
    let size = payload(&original, Level::Default);
    assert_eq!(size, payload(&original, Level::Best));
    assert!(size < optimal + 60, "{size}, {optimal}");
}

#[test]
fn the_best_level_gets_the_optimal_code_for_a_long_input() {
    let (original, optimal) = tailed(250_000, 60);
    let (best, fast) = (payload(&original, Level::Best), payload(&original, Level::Default));
    assert!(best < optimal + 50 && optimal + 50 < fast, "{best}, {fast}, {optimal}");
}

#[test]
fn bytes_that_the_sample_misses_come_back() {
    for common in [data::prose(300_017), data::bf16(600_034), vec![b' '; 300_017]] {
        for place in [0, 33, 255, 100_001, 262_143, 262_144, common.len() - 1] {
            for stray in [1, 0x7f, 0x80, 0xff] {
                let mut original = common.clone();
                original[place] = stray;
                round_trip(&original, Level::Default);
            }
        }
    }
}
