//! No safetensors header, in the input or in the base, may cause a panic or a wrong byte. An input
//! is a line of JSON for the base, and may have another for the file that is compressed.
#![no_main]

#[path = "../tests/common/mod.rs"]
mod common;

use common::{data, models};
use huff::{Base, Options};
use std::{io::Write, sync::LazyLock};

/// What follows each header: numbers, and the same with some of them moved.
static DATA: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
    let (old, mut new) = (data::bf16(224), data::bf16(224));
    new.iter_mut().step_by(6).for_each(|byte| *byte ^= 1);
    [old, new]
});

fn file(json: &[u8], data: &[u8]) -> Vec<u8> {
    models::with_header(&String::from_utf8_lossy(json), data)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut headers = input.trim_ascii_end().splitn(2, |&byte| byte == b'\n');
    let old = headers.next().unwrap_or_default();
    let new = file(headers.next().unwrap_or(old), &DATA[1]);
    let options = Options::new().base(Base::from_bytes(file(old, &DATA[0])));

    // A flush puts the end of a block at some place in the header or in a tensor.
    let (first, rest) = new.split_at(input.len() * 37 % new.len());
    let mut encoder = huff::write::Encoder::with_options(Vec::new(), &options);
    encoder.write_all(first).and_then(|()| encoder.flush()).unwrap();
    encoder.write_all(rest).unwrap();
    let mut back = Vec::new();
    options.decompress(&encoder.finish().unwrap(), &mut back).unwrap();
    assert!(back == new);
});
