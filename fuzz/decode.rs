//! Every kernel and every way to decode must agree with the reference decoder, on the bytes and on
//! the error. The golden files make a good first corpus.
#![no_main]

#[allow(dead_code)]
#[path = "../tests/common/forge.rs"]
mod forge;

use huff::{Base, Kernel, Options};
use std::io::{Cursor, Read};

const BASE: &[u8] = include_bytes!("../tests/golden/v1.1/base-model.safetensors");

/// `file` with every checksum put right and its last payload cut to what is there, so that a
/// mutation reaches the decoder.
fn resealed(file: &[u8]) -> Vec<u8> {
    const MOST_BLOCKS: usize = 3;
    let (mut rest, mut blocks) = (file.get(forge::START.len()..).unwrap_or_default(), Vec::new());
    while blocks.len() < MOST_BLOCKS
        && let Some((header, after)) = rest.split_first_chunk::<{ forge::HEADER }>()
    {
        let payload;
        (payload, rest) = after.split_at(forge::u24(&header[4..]).min(after.len()));
        let size = forge::u24(&header[1..]);
        blocks.push(forge::Block { kind: header[0], size, payload: payload.to_vec() });
    }
    forge::frame(&blocks)
}

fn compare(file: &[u8]) {
    let options = || Options::new().base(Base::from_bytes(BASE));
    let decode = |options: Options| {
        let mut back = Vec::new();
        let error = options.decompress(file, &mut back).err().map(|error| error.to_string());
        (back, error)
    };
    let expected = decode(options().reference(true));
    for kernel in Kernel::available() {
        assert!(decode(options().kernel(kernel)) == expected, "{kernel:?} differs");
    }

    let mut back = Vec::new();
    let error = options().threads(1).decompress_stream(file, &mut back).err();
    assert!((back, error.map(|error| error.to_string())) == expected, "the stream differs");
    let mut back = Vec::new();
    let error = huff::read::Decoder::with_options(file, &options()).read_to_end(&mut back).err();
    assert!((back, error.map(|error| error.to_string())) == expected, "the adapter differs");
    let summary = huff::inspect(Cursor::new(file));
    if let (original, None) = expected {
        assert_eq!(summary.unwrap().original_size, original.len() as u64);
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    compare(&resealed(file));
    // As it is, the input reaches the frame's own checks.
    if file.len() < 256 {
        compare(file);
    }
});
