//! Every flipped bit and every cut, in small files of every split and stream kind.

use crate::common::{BLOCK, data, forge};
use crate::golden::{self, Golden};
use crate::{compress, decode, fault};
use huff::{Cause, Level, Options};
use std::io::{Read, Write};

fn small_files() -> Vec<Golden> {
    let files: Vec<_> =
        golden::all().into_iter().filter(|golden| golden.packed.len() < 2000).collect();
    assert!(files.len() >= 12);
    files
}

pub fn flips(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * bytes.len()).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

/// What each way into the decoder gave out, and whether it then reported success.
fn outcomes(packed: &[u8]) -> [(Vec<u8>, bool); 4] {
    let run = |decode: &dyn Fn(&mut Vec<u8>) -> bool| {
        let mut back = Vec::new();
        let is_ok = decode(&mut back);
        (back, is_ok)
    };
    [
        run(&|back| huff::decompress(packed, back).is_ok()),
        run(&|back| huff::decompress_stream(packed, back).is_ok()),
        run(&|back| huff::read::Decoder::new(packed).read_to_end(back).is_ok()),
        run(&|back| {
            let mut decoder = huff::write::Decoder::new(back);
            decoder.write_all(packed).and_then(|()| decoder.try_finish()).is_ok()
        }),
    ]
}

#[test]
fn every_flipped_bit_is_found() {
    for Golden { name, packed, .. } in small_files() {
        let (original, _) = decode(&packed);
        for (bit, flipped) in flips(&packed).enumerate() {
            for (back, is_ok) in outcomes(&flipped) {
                assert!(!is_ok && original.starts_with(&back), "bit {bit} of {name}");
            }
        }
    }
}

#[test]
fn every_cut_is_found() {
    for Golden { name, packed, .. } in small_files().into_iter().filter(Golden::is_one_frame) {
        let (original, _) = decode(&packed);
        for len in 1..packed.len() {
            for (back, is_ok) in outcomes(&packed[..len]) {
                assert!(!is_ok && original.starts_with(&back), "{len} bytes of {name}");
            }
            let error = huff::decompress_stream(&packed[..len], std::io::sink()).unwrap_err();
            assert_eq!(fault(error), (Cause::Truncated, len as u64));
            let error = huff::inspect(std::io::Cursor::new(&packed[..len])).unwrap_err();
            assert_eq!(fault(error), (Cause::Truncated, len as u64));
        }
    }
}

/// With the checksums mended, damage reaches the decoders. They must survive it, and agree.
#[test]
fn all_decoders_agree_on_damage_behind_correct_checksums() {
    let files = small_files().into_iter().filter(Golden::is_one_frame);
    let blocks = files.flat_map(|golden| forge::blocks(&golden.packed));
    for block in blocks.filter(|block| block.size < 10_000) {
        // The tables and maps, where a bit changes the most, come first.
        for payload in flips(&block.payload).take(2000) {
            let (back, fault) = decode(&forge::frame(&[forge::Block { payload, ..block }]));
            assert_eq!(back.len(), if fault.is_none() { block.size } else { 0 });
        }
        for len in 0..block.payload.len() {
            let payload = block.payload[..len].to_vec();
            let (_, fault) = decode(&forge::frame(&[forge::Block { payload, ..block }]));
            assert!(matches!(fault, Some((Cause::Malformed(_), 5))), "{fault:?}");
        }
    }
}

#[test]
fn threads_write_every_block_before_a_damaged_one_and_none_after() {
    let original = data::prose(6 * BLOCK);
    let blocks = forge::blocks(&compress(&original, Level::Default));
    for damaged in 0..blocks.len() {
        let offset = forge::frame(&blocks[..damaged]).len() - forge::END_MARK;
        let mut flipped = forge::frame(&blocks);
        flipped[offset + 1000] ^= 1;
        let mut short = blocks.clone();
        short[damaged].payload.pop();
        let cases = [
            (flipped, Cause::PayloadChecksum),
            (forge::frame(&short), Cause::Malformed("its payload ends too early")),
        ];
        for (file, cause) in cases {
            let mut back = Vec::new();
            let error =
                Options::new().threads(4).decompress_stream(&file[..], &mut back).unwrap_err();
            assert_eq!(fault(error), (cause, offset as u64));
            assert!(back == original[..damaged * BLOCK]);
        }
    }
}
