//! Builds a valid block with a random plan, and then breaks it. Random bytes would seldom get past
//! the first step. All decoders must agree, on the bytes and on the error.
#![no_main]

#[allow(dead_code)]
#[path = "../tests/common/forge.rs"]
mod forge;

use huff::{Kernel, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((seed, edits)) = input.split_first_chunk() else {
        return;
    };
    let (original, mut payload) = huff::example_plan(u64::from_le_bytes(*seed));
    if payload.len() > original.len() {
        return;
    }
    // Most edits fall into the plan, which comes first.
    let edits = edits.as_chunks::<3>().0;
    for &[low, high, byte] in edits {
        let place =
            if high < 192 { usize::from(low) } else { usize::from(low) * usize::from(high - 191) };
        let len = payload.len();
        payload[place % len] = byte;
    }
    let file = forge::frame(&[forge::Block { kind: forge::PLAN, size: original.len(), payload }]);
    let decode = |options: Options| {
        let mut back = Vec::new();
        options.decompress(&file, &mut back).map(|_| back).map_err(|error| error.to_string())
    };
    let expected = decode(Options::new().reference(true));
    assert!(expected.as_ref().map_or(!edits.is_empty(), |back| *back == original));
    for kernel in Kernel::available() {
        assert!(decode(Options::new().kernel(kernel)) == expected, "{kernel:?} differs");
    }
});
