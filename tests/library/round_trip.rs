//! Any input comes back, from the same compressed bytes whatever made them.

use crate::common::text;
use crate::common::{BLOCK, data, forge};
use crate::{LEVELS, compress, round_trip, seeded};
use huff::{Level, Options, Tree};
use proptest::prelude::*;

#[test]
fn every_length_to_300() {
    for len in 0..=300 {
        for original in [data::lopsided(len, b'a', 6), data::noise(len), vec![7; len]] {
            for level in LEVELS {
                round_trip(&original, level);
            }
        }
    }
}

#[test]
fn lengths_around_each_boundary() {
    let (segment, strip, section) = (16 << 10, 32 << 10, 256 << 10);
    let (text, floats) = (data::prose(2 * BLOCK + 65), data::f32(2 * BLOCK + 65));
    for boundary in [512, 1024, segment, strip, 2 * strip, 4 * strip, section, BLOCK, 2 * BLOCK] {
        let near =
            if boundary < BLOCK { &[-65, -64, -63, -1, 0, 1, 63, 64, 65][..] } else { &[-1, 0, 1] };
        for len in near.iter().map(|&step| boundary.wrapping_add_signed(step)) {
            round_trip(&text[..len], Level::Default);
            round_trip(&floats[..len], Level::Default);
        }
        round_trip(&text[..boundary - 1], Level::Best);
        round_trip(&text[..boundary + 1], Level::Best);
    }
}

#[test]
fn one_symbol_costs_a_few_bytes() {
    assert_eq!(round_trip(&[b'x'; 100_000], Level::Default).len(), 30);
    assert!(round_trip(&vec![0; 3 * BLOCK], Level::Default).len() <= 10 + 3 * 35);
}

#[test]
fn two_symbols_cost_a_bit_each_or_less_if_one_is_rare() {
    // One in sixteen has an entropy of 0.337 bits, or 337 bytes in all.
    for (counts, least, most) in
        [([4000, 4000], 1000, 1040), ([500, 7500], 337, 420), ([7500, 500], 337, 420)]
    {
        let len = round_trip(&data::with_counts(&counts), Level::Default).len();
        assert!((least..most).contains(&len), "{counts:?} took {len} bytes");
    }
}

#[test]
fn all_bytes_equally_often_are_stored() {
    for each in [1, 4, 1000] {
        let original = data::with_counts(&[each; 256]);
        for level in LEVELS {
            assert_eq!(round_trip(&original, level).len(), original.len() + 25);
        }
    }
}

#[test]
fn every_alphabet_size() {
    for symbols in 2..=256 {
        round_trip(&data::with_counts(&vec![20; symbols]), Level::Default);
        round_trip(&data::lopsided(5000, 200, symbols), Level::Default);
    }
}

#[test]
fn fibonacci_counts_give_the_deepest_trees() {
    for symbols in 2..=28 {
        let counts = data::fibonacci(symbols);
        let original = data::with_counts(&counts);
        round_trip(&original, Level::Default);
        round_trip(&original, Level::Best);
    }
}

/// No limit on the length of a code costs a bit: all that a block adds is its table and padding.
#[test]
fn a_block_holds_exactly_the_optimal_bits() {
    let counts = data::fibonacci(19);
    let weights: Vec<u64> = counts.iter().map(|&count| count as u64).collect();
    let lengths = Tree::new(&weights).unwrap().code_lengths();
    assert_eq!(lengths.iter().max(), Some(&18));
    // This tree is a chain, in which node k has the symbols with codes longer than k.
    let through = |depth| counts.iter().zip(&lengths).filter(move |&(_, &length)| length > depth);
    let bitmaps: usize = (0..18)
        .map(|depth| through(depth).map(|(count, _)| count).sum::<usize>().div_ceil(8))
        .sum();
    let (len_and_kind, table) = (3, (6 + 1 + 9 + 19 * 5usize).div_ceil(8));
    let blocks = forge::blocks(&compress(&data::with_counts(&counts), Level::Default));
    assert_eq!(blocks[0].payload.len(), len_and_kind + table + bitmaps);
}

#[test]
fn overhead_is_bounded() {
    for level in LEVELS {
        assert_eq!(compress(&[], level).len(), 10);
        for len in [1, 100, 70_000, BLOCK, 3 * BLOCK + 1] {
            assert!(compress(&data::noise(len), level).len() <= len + len / 10_000 + 32);
        }
    }
}

#[test]
fn the_thread_count_changes_nothing() {
    let original = data::mixed(5 * BLOCK + 12_345);
    for level in LEVELS {
        let expected = compress(&original, level);
        for threads in [0, 1, 2, 3, 1000] {
            let options = Options::new().level(level).threads(threads);
            let (mut packed, mut back) = (Vec::new(), Vec::new());
            let sizes = options.compress_stream(&original[..], &mut packed).unwrap();
            assert!(packed == expected, "{threads} threads differ");
            assert_eq!(options.decompress_stream(&packed[..], &mut back).unwrap(), sizes);
            assert!(back == original);
            assert_eq!(sizes.original, original.len() as u64);
            assert_eq!(sizes.compressed, packed.len() as u64);
        }
    }
}

/// `.ci/release` runs this on every platform. A change to the selector may change the figures.
#[test]
fn the_platform_changes_nothing() {
    // The golden files hold sound, a picture, a volume of floats, and numbers of every other kind.
    let golden = crate::golden::listed("v1.2").into_iter().filter(|golden| !golden.needs_base());
    let numbers = golden.flat_map(|golden| crate::decode(&golden.packed).0.repeat(2));
    let mut original: Vec<u8> = data::mixed(BLOCK).into_iter().chain(numbers).collect();
    original.extend([text::csv(3000), text::log(3000), text::json(3000, ",")].join(&[0; 512][..]));
    let checksums = LEVELS.map(|level| forge::crc32c(&compress(&original, level)));
    let advice = "if the encoder has changed on purpose, pin the left values";
    assert_eq!(checksums, [1_762_031_168, 4_165_191_952], "{advice}");
}

#[test]
fn a_used_vec_is_overwritten() {
    let (mut packed, mut back) = (vec![0xff; 100_000], vec![0xff; 100_000]);
    for original in [data::prose(20_000), Vec::new(), data::bf16(200_001), data::prose(777)] {
        huff::compress(&original, &mut packed);
        assert!(packed == compress(&original, Level::Default));
        huff::decompress(&packed, &mut back).unwrap();
        assert!(back == original);
    }
}

fn region() -> impl Strategy<Value = Vec<u8>> {
    let len = || prop_oneof![0..200usize, 0..50_000usize];
    prop_oneof![
        (len(), any::<u8>(), 1..=256usize)
            .prop_map(|(len, first, symbols)| data::lopsided(len, first, symbols)),
        (len(), 0..4u32, 1..5usize).prop_map(|(len, power, channels)| data::samples(
            len,
            1 << power,
            channels
        )),
        len().prop_map(data::mixed),
        len().prop_map(data::f16),
        prop::collection::vec(0..300usize, 0..256).prop_map(|counts| data::with_counts(&counts)),
    ]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_input_comes_back_and_best_is_never_larger(
        regions in prop::collection::vec(region().no_shrink(), 1..5),
    ) {
        let [fast, best] = LEVELS.map(|level| round_trip(&regions.concat(), level).len());
        prop_assert!(best <= fast);
    }
}
