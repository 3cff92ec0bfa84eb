//! Each kind of array is found, wherever it starts and ends, and nothing is found where none is.

use crate::common::{BLOCK, data, data::Image, forge};
use crate::splits::{percent, shifted};
use crate::{compress, round_trip};
use huff::Level;

/// The words for most of `original`, and its compressed size in per cent.
fn found(original: &[u8], level: Level) -> (String, f64) {
    let packed = round_trip(original, level);
    let words = huff::describe(&packed[..]).unwrap().into_iter().next().unwrap_or_default().0;
    (words, percent(&packed, original))
}

#[test]
fn channels_of_every_width_and_byte_order() {
    for (width, channels) in
        [(1, 1), (1, 3), (1, 4), (2, 1), (2, 2), (2, 12), (3, 1), (3, 2), (4, 1), (4, 3), (8, 1)]
    {
        for big_endian in [false, true] {
            let numbers = data::records(120_000, &vec![width; channels], big_endian);
            let most = if width == 1 { 42.0 } else { 96.0 / width as f64 };
            for offset in [0, 1, 2, 7] {
                let (words, size) = found(&shifted(&numbers, offset), Level::Default);
                let context =
                    format!("{channels} of {width} at {offset}, {big_endian}: {words}, {size}");
                assert!(
                    size < most && words.contains("predicted from the one before"),
                    "{context}"
                );
                if width == 2 || channels == 1 {
                    let order = if width == 1 {
                        ""
                    } else {
                        ["little-endian ", "big-endian "][usize::from(big_endian)]
                    };
                    assert!(words.contains(&format!("{width}-byte {order}numbers")), "{context}");
                }
            }
        }
    }
}

#[test]
fn records_with_fields_of_mixed_widths() {
    let point = [4, 4, 4, 2, 1, 1, 1, 1, 2, 8, 2, 2, 2];
    for widths in [
        vec![4, 1],
        vec![2, 4, 1],
        point.to_vec(),
        [&point.repeat(7)[..], &[8, 8, 3]].concat(),
        point.repeat(15),
    ] {
        let size: usize = widths.iter().sum();
        let bits: usize = widths.iter().map(|&width| if width == 1 { 31 } else { 70 }).sum();
        for (offset, big_endian) in [(0, false), (5, true), (11, false)] {
            let (words, percent) =
                found(&shifted(&data::records(BLOCK, &widths, big_endian), offset), Level::Default);
            let context = format!("{size} at {offset}: {words}, {percent}");
            assert!(words.starts_with(&format!("records of {size} bytes")), "{context}");
            // The tables of a long record's many planes take their share.
            assert!(
                percent < 1.25 * bits as f64 / size as f64 * 1.06 + size as f64 / 100.0,
                "{context}"
            );
        }
    }
}

#[test]
fn rows_of_any_length() {
    let shapes = [
        (1, 1, 37, "37"),
        (1, 1, 256, "256"),
        (1, 3, 641, "641"),
        (2, 1, 4007, "4,007"),
        (4, 1, 1440, "1,440"),
        (3, 1, 999, "999"),
        (2, 1, 33_001, "33,001"),
        (1, 1, 70_001, "70,001"),
    ];
    for (width, channels, row, written) in shapes {
        for (offset, big_endian) in [(0, false), (13, true)] {
            let image = Image { width, big_endian, channels, row };
            let (words, size) = found(&shifted(&image.pixels(BLOCK - 100), offset), Level::Default);
            let expected = format!("rows of {written}, ");
            assert!(words.contains(&expected), "{image:?}: {words}");
            assert!(size < 35.0 / width as f64, "{image:?}: {size}");
        }
    }
}

#[test]
fn rows_that_resemble_only_the_row_above() {
    let (row, mut random) = (data::noise(5003), data::Random(7));
    let original: Vec<u8> = row
        .iter()
        .cycle()
        .take(BLOCK)
        .map(|byte| byte.wrapping_add(random.below(3) as u8))
        .collect();
    let (words, size) = found(&original, Level::Default);
    assert!(words.contains("rows of 5,003") && size < 32.0, "{words}, {size}");
}

#[test]
fn the_best_level_finds_the_frames_of_a_film_although_each_has_a_header() {
    let scene = Image { width: 1, big_endian: false, channels: 1, row: 384 }.pixels(384 * 288);
    let (texture, mut random) = (data::noise(scene.len()), data::Random(7));
    let frame = |_| {
        let pixels = scene.iter().zip(&texture).map(|(pixel, it)| pixel.wrapping_add(it / 16));
        let pixels = pixels.map(|pixel| pixel.wrapping_add(random.below(2) as u8));
        b"FRAME 25 fps\n".iter().copied().chain(pixels).collect::<Vec<_>>()
    };
    let (words, size) = found(&(0..9).flat_map(frame).collect::<Vec<_>>(), Level::Best);
    assert!(words.contains("rows of 384, slices of") && size < 33.0, "{words}, {size}");
}

#[test]
fn a_smooth_signal_gets_several_differences() {
    let wave = |k: u32| (f64::from(k) / 300.0).powf(1.25).sin() * 8e6;
    let original: Vec<u8> = (0..60_000).flat_map(|k| (wave(k) as i32).to_le_bytes()).collect();
    let (words, size) = found(&original, Level::Default);
    assert!(words.contains("from the few before") && size < 27.0, "{words}, {size}");
}

#[test]
fn a_list_that_only_rises_pays_nothing_for_signs() {
    let (mut random, mut sum) = (data::Random(9), 0);
    let mut next = || (sum += random.below(4096) as u32, sum.to_le_bytes()).1;
    let (words, size) =
        found(&(0..100_000).flat_map(|_| next()).collect::<Vec<_>>(), Level::Default);
    assert!(size < 12.2 / 0.32, "{words}, {size}");
    let ramp: Vec<u8> = (0..9000u32).flat_map(|k| (k * k / 40).to_be_bytes()).collect();
    assert!(found(&ramp, Level::Default).1 < 8.0);
}

#[test]
fn colours_are_predicted_from_one_another() {
    let grey = Image { width: 1, big_endian: false, channels: 1, row: 500 }.pixels(100_000);
    let pixels: Vec<u8> = grey
        .iter()
        .map(|grey| grey.abs_diff(128).min(125))
        .flat_map(|grey| [grey, grey + 50, grey + 130])
        .collect();
    let alone = found(&Vec::from_iter(pixels.iter().copied().step_by(3)), Level::Default).1;
    for offset in 0..3 {
        let (words, size) = found(&shifted(&pixels, offset), Level::Default);
        assert!(size < alone / 3.0 * 1.1, "{words}, {size}");
    }
}

#[test]
fn pruned_and_quantized_weights() {
    for offset in [0, 1, 9] {
        let (words, size) = found(&shifted(&data::pruned(300_000), offset), Level::Default);
        assert!(size < 37.0, "{words}, {size}");
        let (words, size) = found(&shifted(&data::quantized(BLOCK), offset), Level::Default);
        assert!(size < 91.0, "{words}, {size}");
    }
}

#[test]
fn decimals_become_integers_and_the_ticks_of_a_clock_cost_their_count() {
    let (mut random, mut tenths, mut time) = (data::Random(8), 0i64, 1_700_000_000_000_000_000u64);
    let mut readings = || {
        tenths = (tenths + random.below(5) as i64 - 2).clamp(-400, 400);
        (tenths as f64 / 10.0).to_le_bytes()
    };
    let readings: Vec<u8> = (0..50_000).flat_map(|_| readings()).collect();
    let mut stamps = || (time += 1_000_000 * random.below(200) as u64, time.to_le_bytes()).1;
    let stamps: Vec<u8> = (0..50_000).flat_map(|_| stamps()).collect();
    for level in [Level::Default, Level::Best] {
        let (words, size) = found(&shifted(&readings, 3), level);
        assert!(words.contains("integers over 10") && size < 4.2, "{words}, {size}");
        let (words, size) = found(&shifted(&stamps, 3), level);
        assert!(words.starts_with("8-byte") && size < 13.0, "{words}, {size}");
    }
}

#[test]
fn one_block_of_input_may_mix_arrays() {
    let parts = [
        data::prose(150_001),
        Image { width: 1, big_endian: false, channels: 3, row: 300 }.pixels(250_000),
        data::records(200_003, &[4, 4, 2, 1, 2], false),
        data::records(200_000, &[3], true),
        Image { width: 2, big_endian: true, channels: 1, row: 333 }.pixels(240_000),
    ];
    let packed = round_trip(&parts.concat(), Level::Default);
    let apart: usize = parts.iter().map(|part| compress(part, Level::Default).len()).sum();
    let sizes: Vec<_> = forge::blocks(&packed).iter().map(|block| block.size).collect();
    assert!(packed.len() < apart + apart / 25, "{} against {apart}: {sizes:?}", packed.len());
}

#[test]
fn samples_that_stay_among_the_printable_bytes_are_not_taken_for_text() {
    let fold = |byte: u8| b'!' + (byte % 128).abs_diff(64);
    let original: Vec<u8> = data::samples(120_000, 1, 1).into_iter().map(fold).collect();
    assert_eq!(
        found(&original, Level::Default).0,
        "1-byte numbers, each predicted from the one before"
    );
}

#[test]
fn noise_and_text_have_no_layout() {
    for len in [300, 1000, 4097, 50_000, 333_333, 3 * BLOCK] {
        for original in [data::noise(len), data::prose(len), data::lopsided(len, 0, 200)] {
            assert_eq!(
                huff::describe(&compress(&original, Level::Default)[..]).unwrap(),
                [],
                "{len}"
            );
        }
    }
}

#[test]
fn the_best_level_is_never_larger() {
    let image = Image { width: 2, big_endian: true, channels: 2, row: 77 };
    for len in [255, 256, 1000, 5000, 140_000] {
        for original in
            [image.pixels(len), data::pruned(len), data::quantized(len), data::mixed(len)]
        {
            assert!(
                round_trip(&original, Level::Best).len()
                    <= compress(&original, Level::Default).len()
            );
        }
    }
}
