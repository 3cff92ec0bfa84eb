//! The levels, and the plain coder that stands behind them all.

use crate::common::{BLOCK, data, forge};
use crate::{compress, round_trip, round_trip_with};
use huff::{Base, Level, Options};

fn inputs() -> [Vec<u8>; 4] {
    let sparse = data::noise(9000).into_iter().map(|byte| u8::from(byte < 3)).collect();
    [data::prose(3000), data::mixed(BLOCK + 5000), sparse, data::noise(500)]
}

#[test]
fn numbers_and_names_stand_for_levels() {
    use Level::*;
    let expected = [Fast, Fast, Default, Default, Default, Default, Best, Best, Best].map(Some);
    assert!((0..=10).map(Level::from_number).eq([None].into_iter().chain(expected).chain([None])));
    assert_eq!(
        [Huffman, Fast, Default, Best].map(Level::number),
        [None, Some(1), Some(3), Some(9)]
    );
    let named = ["huffman", "fast", "default", "best", "brief"].map(Level::from_name);
    assert_eq!(named, [Some(Huffman), Some(Fast), Some(Default), Some(Best), None]);
    assert_eq!(Level::default(), Default);
}

#[test]
fn the_huffman_level_writes_only_what_the_first_release_reads() {
    for original in inputs() {
        let packed = round_trip(&original, Level::Huffman);
        let kinds = Vec::from_iter(forge::blocks(&packed).iter().map(|block| block.kind));
        assert_eq!(kinds.len(), original.len().div_ceil(BLOCK));
        assert!(kinds.iter().all(|kind| [forge::STORED, forge::SEGMENTS].contains(kind)));
        let told =
            Options::new().dtype("f4".parse().unwrap()).base(Base::from_bytes(original.clone()));
        assert!(round_trip_with(&original, &told.level(Level::Huffman)) == packed);
    }
}

#[test]
fn the_plain_coder_writes_the_same_files_as_the_fast_one() {
    for level in [Level::Huffman, Level::Default, Level::Best] {
        for original in inputs() {
            let mut plain = Vec::new();
            Options::new().level(level).reference(true).compress(&original, &mut plain);
            assert!(plain == compress(&original, level), "{level:?}, {} bytes", original.len());
        }
    }
}
