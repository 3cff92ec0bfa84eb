//! Every kernel must write the same bytes, and read them back.
#![no_main]

use huff::{Kernel, Level, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[repeats, drift, best], piece)) = input.split_first_chunk() else {
        return;
    };
    // Repeats reach the sizes at which strips, segments and sections end, from a short input.
    let repeats = 1usize << (repeats.leading_ones() + repeats.trailing_ones()).min(10);
    let copy = |round: usize| {
        piece.iter().map(move |byte| byte.wrapping_add(drift.wrapping_mul(round as u8)))
    };
    let original: Vec<u8> = (0..repeats).flat_map(copy).take(300_000).collect();
    let level = if best % 8 == 7 { Level::Best } else { Level::Fast };

    let (mut expected, mut packed, mut back) = (Vec::new(), Vec::new(), Vec::new());
    huff::compress(&original, &mut packed);
    Options::new().level(level).compress(&original, &mut expected);
    assert!(expected.len() <= packed.len() && packed.len() <= original.len() + 25);
    for kernel in Kernel::available() {
        let options = Options::new().level(level).kernel(kernel);
        options.compress(&original, &mut packed);
        options.decompress(&packed, &mut back).unwrap();
        assert!(packed == expected && back == original, "{kernel:?} differs");
    }
});
