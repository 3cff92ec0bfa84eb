//! Data of each kind gets the split meant for it, wherever it starts and ends.

use crate::common::forge::{self, LINKED, LZ77, PLANES, SEGMENTS, SORTED, SPARSE, STORED};
use crate::common::{BLOCK, data};
use crate::{compress, round_trip};
use huff::Level;

/// A block's kind, and for planes the width, transform, distance and lead.
fn splits(packed: &[u8]) -> Vec<(u8, Vec<u8>)> {
    let split = |block: forge::Block| {
        let format = if block.kind == PLANES { block.payload[..4].to_vec() } else { Vec::new() };
        (block.kind, format)
    };
    forge::blocks(packed).into_iter().map(split).collect()
}

pub fn percent(packed: &[u8], original: &[u8]) -> f64 {
    100.0 * packed.len() as f64 / original.len() as f64
}

/// `numbers` after `offset` other bytes, and cut so that it ends `offset / 2` bytes into a number.
pub fn shifted(numbers: &[u8], offset: usize) -> Vec<u8> {
    [&data::noise(offset), &numbers[..numbers.len() - 8 + offset / 2]].concat()
}

#[test]
fn floats_get_rotated_planes_at_every_offset() {
    let kinds = [(data::bf16(80_000), 2, 67.0), (data::f32(80_000), 4, 84.0)];
    for (numbers, width, most) in kinds {
        for offset in 0..16 {
            let original = shifted(&numbers, offset);
            let packed = round_trip(&original, Level::Default);
            assert_eq!(splits(&packed), [(PLANES, vec![width, 1, 0, offset as u8 % width])]);
            assert!(percent(&packed, &original) < most);
        }
    }
}

/// Their exponents do not fill a byte, so a rotation may or may not pay.
#[test]
fn half_and_double_floats_get_a_plane_for_each_byte_at_every_offset() {
    for (numbers, most) in [(data::f16(80_000), 86.0), (data::f64(160_000), 89.0)] {
        for offset in 0..16 {
            let original = shifted(&numbers, offset);
            let packed = round_trip(&original, Level::Default);
            assert_eq!(splits(&packed).len(), 1, "at offset {offset}");
            assert!(percent(&packed, &original) < most, "at offset {offset}");
        }
    }
}

#[test]
fn a_block_may_end_inside_a_number() {
    let original = shifted(&data::f32(2 * BLOCK + 50_000), 3);
    let packed = round_trip(&original, Level::Default);
    assert_eq!(splits(&packed), vec![(PLANES, vec![4, 1, 0, 3]); 3]);
}

#[test]
fn one_block_of_input_may_mix_text_and_floats() {
    let parts =
        [data::prose(200_001), data::bf16(300_000), data::f32(300_002), data::prose(99_999)];
    let packed = round_trip(&parts.concat(), Level::Default);
    let expected = [(LZ77, None), (PLANES, Some(2)), (PLANES, Some(4)), (LINKED, None)];
    let found = splits(&packed).into_iter().map(|(kind, format)| (kind, format.first().copied()));
    assert_eq!(found.collect::<Vec<_>>(), expected);
    let apart: usize = parts.iter().map(|part| compress(part, Level::Default).len()).sum();
    assert!(packed.len() < apart + apart / 200);
}

#[test]
fn segments_are_cut_where_the_statistics_change() {
    let parts = [(96 << 10, b'a'), (48 << 10, b'0'), (160 << 10, 200)]
        .map(|(len, first)| data::lopsided(len, first, 40));
    let packed = round_trip(&parts.concat(), Level::Default);
    assert_eq!(splits(&packed), [(SEGMENTS, vec![])]);
    let apart: usize = parts.iter().map(|part| compress(part, Level::Default).len()).sum();
    // A long stream may trade 0.15 points for speed.
    assert!(packed.len() <= apart + parts.concat().len() * 15 / 10_000);
}

#[test]
fn a_stray_byte_does_not_cost_a_long_run_a_bit_for_each_byte() {
    for place in [0, 5000, 16_384, 99_999] {
        let mut original = vec![0; 100_000];
        original[place] = 1;
        assert!(round_trip(&original, Level::Default).len() < 250, "at {place}");
    }
}

#[test]
fn a_plane_is_coded_if_even_a_part_of_it_is_no_noise() {
    let mut original = data::bf16(256 << 10);
    let noisy = round_trip(&original, Level::Default).len();
    original[100_000..164_000].iter_mut().step_by(2).for_each(|low| *low &= 0x80);
    assert!(round_trip(&original, Level::Default).len() < noisy - 15_000);
}

#[test]
fn bytes_that_are_mostly_the_same_cost_far_less_than_a_bit() {
    // With one other byte in 200, of four values, the entropy is 0.69% of the size.
    for len in [100_000, 100_001, 100_063, BLOCK] {
        let original =
            data::with_counts(&[len / 800, len / 800, len - len / 800 * 4, len / 800, len / 800]);
        let packed = round_trip(&original, Level::Default);
        assert_eq!(splits(&packed), [(SPARSE, vec![])]);
        assert!(percent(&packed, &original) < 0.95, "{len}: {}", percent(&packed, &original));
    }
}

#[test]
fn prose_is_sorted_only_at_the_best_level() {
    for len in (20_000..20_005).chain([32 << 10, (64 << 10) + 1, BLOCK]) {
        let original = data::prose(len);
        let (fast, best) =
            (compress(&original, Level::Default), round_trip(&original, Level::Best));
        assert_eq!((splits(&fast), splits(&best)), (vec![(LZ77, vec![])], vec![(SORTED, vec![])]));
        assert!(best.len() < fast.len() / 5 * 4);
    }
}

#[test]
fn repeats_of_any_period_cost_little_more_than_the_period() {
    for period in [1, 2, 3, 257, 5000, 300_000] {
        let original: Vec<u8> = data::noise(period).into_iter().cycle().take(BLOCK).collect();
        let len = round_trip(&original, Level::Best).len();
        assert!(len < period * 3 / 2 + 500, "{len} bytes for a period of {period}");
    }
    assert!(round_trip(&data::fibonacci_word(BLOCK), Level::Best).len() < 500);
}

#[test]
fn only_the_part_of_a_block_that_gains_by_it_is_sorted() {
    let packed = round_trip(&[data::prose(400_000), data::bf16(600_000)].concat(), Level::Best);
    assert!(splits(&packed).into_iter().map(|(kind, _)| kind).eq([SORTED, PLANES]));
}

#[test]
fn the_best_level_sees_two_bytes_back() {
    // Each byte is one of two that the byte before last allows. The last byte says nothing.
    let (mut random, mut original) = (data::Random(4), vec![0, 0]);
    for index in 0..300_000 {
        original.push((original[index] * 2 + random.below(2) as u8) % 16);
    }
    // One bit a byte is 12.5%, and one byte of context would leave 50%.
    assert!(percent(&round_trip(&original, Level::Best), &original) < 14.0);
}

#[test]
fn the_best_level_keeps_planes_for_floats_and_stores_noise() {
    assert_eq!(splits(&round_trip(&data::f32(300_000), Level::Best))[0].0, PLANES);
    assert_eq!(splits(&round_trip(&data::noise(300_000), Level::Best)), [(STORED, vec![])]);
}

#[test]
fn the_zeros_of_pruned_weights_are_not_taken_for_repeats() {
    let random = &mut data::Random(1);
    let mut weight = || Some(random.normal() as f32).filter(|it| it.abs() > 1.2).unwrap_or(0.0);
    let pruned: Vec<u8> =
        (0..BLOCK).flat_map(|_| ((weight().to_bits() >> 16) as u16).to_le_bytes()).collect();
    let kinds = splits(&compress(&pruned, Level::Default));
    assert_eq!(kinds, [(forge::PLAN, Vec::new()), (forge::PLAN, Vec::new())]);
}
