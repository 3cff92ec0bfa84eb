//! Turns its input into the matches of a linked block, which may reach too far or be too long. Every
//! decoder must give what a byte-by-byte copy gives, or refuse the block.
#![no_main]

#[allow(dead_code)]
#[path = "../tests/common/forge.rs"]
mod forge;
#[path = "../tests/common/lz77.rs"]
mod lz77;

use forge::Block;
use huff::{Kernel, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[history, last, flags], input)) = input.split_first_chunk() else {
        return;
    };
    let history: Vec<u8> = (0..=history).collect();
    let (mut window, mut is_valid) = (history.clone(), true);
    let (mut literals, mut sequences) = (Vec::new(), Vec::new());
    let mut put = |window: &mut Vec<u8>, count: u8| {
        let start = literals.len();
        literals.extend((start..start + usize::from(count)).map(|it| (it * 37) as u8));
        window.extend(&literals[start..]);
    };
    for &[count, len, low, high] in input.as_chunks().0 {
        let (count, len) = (count % 64, 4 + usize::from(len));
        let offset = 1 + usize::from(u16::from_le_bytes([low, high / 32]));
        put(&mut window, count);
        is_valid &= offset <= window.len();
        (0..len).for_each(|_| window.push(window[window.len().saturating_sub(offset)]));
        sequences.push((usize::from(count), len, Some(offset)));
    }
    put(&mut window, last);

    let content = &window[history.len()..];
    let size =
        content.len().saturating_add_signed([0, 0, 0, -1, 1, -40, 40][usize::from(flags / 4) % 7]);
    let body = lz77::body(&literals, &sequences, usize::from(flags % 4));
    let payload = [&forge::crc32c(content).to_le_bytes()[..], &[0], &body].concat();
    if !(payload.len()..=1 << 20).contains(&size) {
        return;
    }
    let expected = (is_valid && size == content.len()).then_some(&window);
    let first = Block { kind: forge::STORED, size: history.len(), payload: history.clone() };
    let file = forge::frame(&[first, Block { kind: forge::LINKED, size, payload }]);
    let decode = |options: Options| {
        // The slice has no spare capacity, so the sanitizer sees a byte too far.
        let mut back = vec![0; history.len() + size];
        options.decompress_into(&file, &mut back).map(|_| back).map_err(|error| error.to_string())
    };
    let reference = decode(Options::new().reference(true));
    assert!(reference.as_ref().ok() == expected);
    for kernel in Kernel::available() {
        assert!(decode(Options::new().kernel(kernel)) == reference, "{kernel:?} differs");
    }
});
