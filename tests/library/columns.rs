//! Columns of the kinds that tables have, and records that hardly change.

use crate::common::BLOCK;
use crate::common::data::{self, Random};
use crate::splits::{percent, shifted};
use crate::{compress, round_trip};
use huff::Level;

/// The bits for each of a block's worth of values, which have `W` bytes.
fn bits<const W: usize>(value: impl FnMut(usize) -> [u8; W]) -> f64 {
    let original: Vec<u8> = (0..BLOCK / W).flat_map(value).collect();
    percent(&round_trip(&original, Level::Default), &original) * W as f64 * 0.08
}

#[test]
fn identifiers_cost_their_rank() {
    let mut random = Random(1);
    let ids: Vec<u64> = (0..20_000).map(|_| random.word()).collect();
    assert!(bits(|_| ids[random.below(1000)].to_le_bytes()) < 10.7);
    assert!(bits(|_| (ids[random.below(5)] as u32).to_be_bytes()) < 2.6);
    assert!(bits(|_| ids[random.below(20_000)].to_le_bytes()) < 23.0);
}

#[test]
fn decimals_cost_their_digits() {
    let (mut random, mut cents) = (Random(2), 1_000_000);
    assert!(bits(|_| (random.below(100_001) as f64 / 100.0).to_le_bytes()) < 17.0);
    assert!(bits(|_| (random.below(100_001) as f32 / 100.0).to_le_bytes()) < 17.0);
    let mut price = || (cents = cents + random.below(41) - 20, cents as f64 / 100.0).1;
    assert!(bits(|_| price().to_le_bytes()) < 5.6);
    assert!(bits(|index| if index % 50 == 7 { f64::NAN } else { price() }.to_be_bytes()) < 6.0);
}

#[test]
fn a_tile_is_stored_once() {
    let mut random = Random(3);
    let tile: Vec<f64> = (0..20_000).map(|_| random.normal()).collect();
    assert!(bits(|index| tile[index % tile.len()].to_le_bytes()) < 9.5);
}

#[test]
fn a_repeated_record_costs_a_hundredth() {
    for size in (2..=40).chain([63, 64, 100, 255, 256, 257, 511, 640, 641, 777, 1000, 1023, 1024]) {
        let mut random = Random(size as u64);
        let record: Vec<u8> = (0..size).map(|_| random.word() as u8).collect();
        let original: Vec<u8> = record.into_iter().cycle().take(BLOCK).collect();
        let percent = percent(&compress(&original, Level::Default), &original);
        assert!(percent < 1.0, "{percent} for {size}");
    }
}

#[test]
fn a_column_that_hardly_changes_costs_a_few_bytes() {
    for size in [155, 700, 2500, 4096] {
        let (mut random, mut record) = (Random(4), data::noise(size));
        let mut next = |_| {
            record[random.below(size)] = random.word() as u8;
            record[size / 2] = random.word() as u8;
            record.clone()
        };
        let original: Vec<u8> = (0..BLOCK / size).flat_map(&mut next).collect();
        let len = round_trip(&original, Level::Default).len();
        assert!(len < 6 * (BLOCK / size) + 6 * size, "{len} for {size}");
    }
}

/// The search takes a number's slot from the top bits of its product with this, so these numbers
/// all have the same. The steps that look them up must give up, or not care.
#[test]
fn numbers_that_collide_in_every_hash_table_come_back() {
    let inverse = (0..5).fold(1u64, |x, _| {
        x.wrapping_mul(2u64.wrapping_sub(0x9e37_79b9_7f4a_7c15u64.wrapping_mul(x)))
    });
    let colliding =
        |k: usize| Some(inverse.wrapping_mul(k as u64 + 1)).map_or(0, |it| it ^ it >> 32);
    let mut random = Random(5);
    assert!(bits(|_| colliding(random.below(3000)).to_le_bytes()) <= 64.1);
}

#[test]
fn a_column_of_offsets_does_not_keep_its_strings_from_being_sorted() {
    let mut random = Random(5);
    let offsets: Vec<u8> = (0..100_000u32).flat_map(|index| (6 * index).to_le_bytes()).collect();
    let names: Vec<_> = (0..3000).map(|_| format!("N{:05X}", random.below(1 << 20))).collect();
    let strings = (0..100_000).flat_map(|_| names[random.below(names.len())].bytes()).collect();
    let columns = [offsets, strings];
    let apart: usize = columns.iter().map(|column| compress(column, Level::Best).len()).sum();
    let together = round_trip(&columns.concat(), Level::Best).len();
    assert!(together < apart + apart / 20, "{together} against {apart}");
}

#[test]
fn any_number_of_identifiers_is_found_wherever_they_start() {
    for (seed, count) in (0..48).zip([150, 230, 300, 600, 1000, 3000].into_iter().cycle()) {
        let (random, most) = (&mut Random(seed), [u32::MAX, 1_000_000][seed as usize / 24]);
        let ids: Vec<u32> = (0..count).map(|_| random.word() as u32 % most).collect();
        let values = (0..400_000).flat_map(|_| ids[random.below(count)].to_le_bytes());
        let original = shifted(&values.collect::<Vec<_>>(), seed as usize / 6 % 4);
        let bits = compress(&original, Level::Default).len() as f64 * 8.0 / 400_000.0;
        assert!(bits < (count as f64).log2() + 0.7, "{bits} bits for {count} ids, seed {seed}");
    }
}

#[test]
fn low_bytes_that_are_no_noise_keep_their_planes() {
    // Means of 90 values, whose fractions end in one of a few patterns.
    let mut random = Random(6);
    let mut sum =
        |index: usize| 460_000.0 + 9000.0 * (index as f64 / 50.0).sin() + random.normal() * 9.0;
    assert!(bits(|index| ((sum(index) * 256.0).round() / 256.0 / 90.0).to_be_bytes()) < 34.0);
}
