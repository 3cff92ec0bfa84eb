//! A hint is only a candidate. Arrays are found without one, however they are cut or placed.

use crate::common::BLOCK;
use crate::common::data::{self, Image, Random};
use crate::{compress, decode, round_trip_with};
use huff::{Level, Options};

fn hinted(original: &[u8], dtype: &str, shape: &[u64], offset: usize) -> usize {
    let mut packed = Vec::new();
    let options = Options::new().dtype(dtype.parse().unwrap()).shape(shape).offset(offset as u64);
    options.compress(original, &mut packed);
    assert!(decode(&packed) == (original.to_vec(), None));
    packed.len()
}

/// Channels of a smooth picture with some grain, as numbers of `dtype` in rows of `row`.
fn picture(dtype: &str, channels: usize, row: usize, len: usize) -> Vec<u8> {
    let (mut random, width) = (Random(9), usize::from(dtype.as_bytes()[2] - b'0'));
    let mut heights: Vec<f64> = (0..len / width / channels).map(|_| random.normal()).collect();
    for distance in [1, row] {
        (distance..heights.len()).for_each(|k| heights[k] += 0.93 * heights[k - distance]);
    }
    let mut bytes = Vec::new();
    for (height, channel) in
        heights.iter().flat_map(|height| (0..channels).map(move |it| (height, it)))
    {
        let value = height * (1.0 + channel as f64 / 4.0)
            + random.normal() / 4.0
            + 100.0
            + 9.0 * channel as f64;
        let mut number = match &dtype[1..] {
            "u1" => vec![value as u8],
            "f4" => (value as f32).to_le_bytes().to_vec(),
            "f8" => value.to_le_bytes().to_vec(),
            _ => ((value * 40.0) as i64).to_le_bytes()[..width].to_vec(),
        };
        if dtype.starts_with('>') {
            number.reverse();
        }
        bytes.extend(number);
    }
    bytes
}

#[test]
fn an_array_is_as_small_untold_whatever_its_width_byte_order_and_header() {
    let types = [
        ("u1", 1),
        ("u1", 3),
        ("u2", 1),
        ("u2", 4),
        ("i3", 2),
        ("i4", 1),
        ("f4", 1),
        ("f4", 2),
        ("f8", 1),
    ];
    let (mut random, mut logs) = (Random(10), Vec::new());
    for (order, (kind, channels)) in
        ["<", ">"].into_iter().flat_map(|order| types.map(|it| (order, it)))
    {
        let (dtype, row, header) =
            (format!("{order}{kind}"), 50 + random.below(900), random.below(3000));
        let original = [data::prose(header), picture(&dtype, channels, row, 400_000)].concat();
        let told = hinted(&original, &dtype, &[10_000, row as u64, channels as u64], header);
        let ratio = compress(&original, Level::Default).len() as f64 / told as f64;
        assert!(ratio < 1.06, "{ratio} for {channels} of {dtype} in rows of {row} after {header}");
        logs.push(ratio.ln());
    }
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    assert!(mean < 1.015, "{mean}");
}

#[test]
fn a_wrong_hint_costs_at_most_a_hundredth() {
    let wrong: [(&str, &[u64], usize); 12] = [
        ("u1", &[], 0),
        ("u1", &[999, 2], 0),
        (">u2", &[999, 300], 0),
        ("<u2", &[999, 600], 1),
        ("<i3", &[999, 17, 3], 5),
        ("<f4", &[50, 40, 299], 0),
        ("<f8", &[1 << 60, 1 << 60, 7], 1 << 30),
        ("V4096", &[0], 3),
        // These differ from a true layout only in where the numbers or the records start.
        (">u2", &[], 1),
        ("<f4", &[], 1),
        ("u1", &[999, 200, 3], 1),
        ("V20", &[], 0),
    ];
    for original in [
        picture("<u2", 1, 300, 300_000),
        picture("<u1", 3, 200, 300_000),
        data::samples(300_000, 2, 2),
        picture("<u2", 1, 300, 70_000),
        picture("<u1", 3, 200, 70_000),
        picture("<f4", 1, 100, 40_000),
        data::samples(30_000, 2, 2),
        data::prose(100_000),
    ] {
        let untold = compress(&original, Level::Default).len();
        for (dtype, shape, offset) in wrong {
            let told = hinted(&original, dtype, shape, offset);
            assert!(told <= untold + untold / 100, "{told} against {untold} for {dtype} {shape:?}");
        }
    }
}

#[test]
fn a_hint_holds_across_blocks_and_finds_what_no_search_would() {
    // The rows are longer than any that the search looks for.
    let image = Image { width: 3, big_endian: true, channels: 1, row: 90_001 };
    let original = [data::prose(1001), image.pixels(3 * BLOCK)].concat();
    let told = hinted(&original, ">i3", &[100, 90_001], 1001);
    assert!(told < compress(&original, Level::Default).len() * 3 / 4, "{told}");
}

fn brief(original: &[u8], dtype: &str, shape: &[u64]) -> usize {
    let options = Options::new().level(Level::Brief).dtype(dtype.parse().unwrap()).shape(shape);
    round_trip_with(original, &options).len()
}

#[test]
fn the_brief_level_comes_near_the_default_with_true_hints() {
    for (dtype, channels, len) in [("<u2", 1, 2000), (">u2", 1, 30_000), ("<u1", 3, 30_000)] {
        let (original, shape) = (picture(dtype, channels, 80, len), [999, 80, channels as u64]);
        let (size, usual) = (brief(&original, dtype, &shape), hinted(&original, dtype, &shape, 0));
        // Only a fitted predictor leans on another channel.
        let most = usual + usual / if channels == 1 { 5 } else { 2 };
        assert!(size < most, "{size} against {usual} for {dtype}");
        assert!(size < brief(&original, dtype, &[]), "the rows of {dtype} are not used");
    }
}

#[test]
fn the_brief_level_parts_the_colours_of_a_mosaic() {
    let grey = picture("<u2", 1, 100, 30_000);
    let tinted = grey.as_chunks().0.iter().enumerate().flat_map(|(k, &number)| {
        (u16::from_le_bytes(number) / 2 * [2, 3, 3, 1][k / 100 % 2 * 2 + k % 2]).to_le_bytes()
    });
    let mosaic = Vec::from_iter(tinted);
    let size = brief(&mosaic, "<u2", &[150, 100]);
    assert!(size < brief(&grey, "<u2", &[150, 100]) * 5 / 4, "{size}");
    assert!(size < brief(&mosaic, "<u2", &[]) * 3 / 4, "{size}");
}

#[test]
fn the_brief_level_loses_nothing_by_any_hint() {
    let (mut random, source) = (Random(11), picture("<u2", 1, 40, 20_000));
    for dtype in ["u1", ">u2", "<i3", "f4", "f8", "V7", "V300", "V5000"] {
        for k in 0..40 {
            let len = random.below(source.len() >> (k % 12));
            let shape: Vec<_> = (0..random.below(5)).map(|_| random.below(70) as u64).collect();
            assert!(brief(&source[..len], dtype, &shape) <= huff::compress_bound(len));
        }
    }
}
