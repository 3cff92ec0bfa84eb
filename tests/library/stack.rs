//! A thread with 64 KiB of stack can do all the coding, as the C interface promises.

use crate::common::{data, data::Image, text};
use crate::{LEVELS, decode, golden, round_trip};
use huff::{Base, Options};
use std::thread;

/// If the stack is too small, the process ends.
fn on_a_small_stack(work: impl FnOnce() + Send) {
    thread::scope(|scope| {
        thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, work).map(drop)
    })
    .unwrap();
}

#[test]
fn every_kind_of_data_at_every_level_on_every_kernel() {
    const LEN: usize = 150_000;
    let decimals = (0..LEN / 8).flat_map(|n| ((n * n % 9973) as f64 / 100.0).to_le_bytes());
    let inputs = [
        data::prose(LEN),
        data::f64(LEN),
        data::pruned(LEN),
        data::quantized(LEN),
        data::samples(LEN, 2, 2),
        data::records(LEN, &[8; 16], false),
        data::records(LEN, &[1, 4, 2, 8], true),
        Image { width: 2, big_endian: false, channels: 3, row: 200 }.pixels(LEN),
        decimals.collect(),
        text::csv(3000),
        text::log(2000),
    ];
    for (input, level) in inputs.iter().flat_map(|input| LEVELS.map(|level| (input, level))) {
        on_a_small_stack(|| drop(round_trip(input, level)));
    }
}

#[test]
fn every_golden_file() {
    for golden in golden::all() {
        on_a_small_stack(|| assert_eq!(decode(&golden.packed).1, None));
    }
}

#[test]
fn a_patch_and_differences_against_a_chain() {
    let (folder, mut bytes) =
        (tempfile::tempdir().unwrap(), [data::f32(200_000), text::log(2000)].concat());
    let (mut options, mut packed) = (Options::new(), Vec::new());
    for link in 0..4 {
        bytes.iter_mut().take(200_000).step_by(4).for_each(|byte| *byte ^= link);
        bytes.insert(300_000, link);
        on_a_small_stack(|| {
            options.compress(&bytes, &mut packed);
            let mut back = Vec::new();
            options.decompress(&packed, &mut back).unwrap();
            assert!(back == bytes && (link == 0 || packed.len() < 20_000));
        });
        let path = folder.path().join(format!("{link}.huf"));
        std::fs::write(&path, &packed).unwrap();
        options = options.base(Base::open(path).unwrap());
    }
}
