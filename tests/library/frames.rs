//! What may and may not stand around a frame, and between its blocks.

use crate::common::forge::{self, Block, HEADER, START, STORED};
use crate::common::{BLOCK, data};
use crate::{compress, decode};
use huff::{Cause, Level, Split};
use std::io::Cursor;

fn packed(text: &[u8]) -> Vec<u8> {
    compress(text, Level::Default)
}

#[test]
fn frames_and_zero_padding_decode_as_one() {
    let file = [packed(b"one "), packed(b""), vec![0; 3], packed(b"two"), vec![0; 10_000]].concat();
    assert_eq!(decode(&file), (b"one two".to_vec(), None));
    let summary = huff::inspect(Cursor::new(&file)).unwrap();
    assert_eq!((summary.frames, summary.original_size), (3, 7));
    assert_eq!(summary.compressed_size, file.len() as u64);
}

#[test]
fn other_trailing_bytes_are_refused() {
    let end = packed(b"one").len() as u64;
    for (trailer, offset) in [(&b"\n"[..], end), (b"more text", end), (b"\0\0\x1f\x8b", end + 2)] {
        let file = [&packed(b"one"), trailer].concat();
        assert_eq!(decode(&file), (b"one".to_vec(), Some((Cause::TrailingBytes, offset))));
    }
}

#[test]
fn other_files_are_named() {
    let cases: [(&[u8], Cause); 9] = [
        (b"", Cause::Empty),
        (b"\0\0\0\0\0\0", Cause::NotHuff),
        (b"plain text", Cause::NotHuff),
        (b"\x1f\x8b\x08\0\0\0", Cause::OtherFormat("gzip")),
        (b"\x28\xb5\x2f\xfd\x24\0", Cause::OtherFormat("zstd")),
        (b"\xfd7zXZ\0", Cause::OtherFormat("xz")),
        (b"BZh91AY", Cause::OtherFormat("bzip2")),
        (b"PK\x03\x04\x14\0", Cause::OtherFormat("zip")),
        (b"\x89HUF\x02", Cause::UnknownVersion(2)),
    ];
    for (file, cause) in cases {
        assert_eq!(decode(file), (Vec::new(), Some((cause, 0))));
    }
}

#[test]
fn an_unknown_block_kind_asks_for_a_newer_huff() {
    let file = forge::frame(&[Block { kind: 200, size: 1, payload: vec![0] }]);
    let error = huff::decompress(&file, &mut Vec::new()).unwrap_err();
    assert_eq!(crate::fault(error), (Cause::UnknownBlockKind(200), 5));
}

#[test]
fn dropped_repeated_and_swapped_blocks_are_found() {
    // Two of the blocks are equal, so that only their place can tell them apart.
    let payloads = [b"aaaa", b"bbbb", b"bbbb"];
    let file =
        forge::frame(&payloads.map(|text| Block { kind: STORED, size: 4, payload: text.to_vec() }));
    let pieces: Vec<_> = file[START.len()..].chunks(HEADER + 4).collect();
    let orders: [(&[usize], usize); 7] = [
        (&[1, 2, 3], 0),
        (&[0, 2, 3], 1),
        (&[0, 1, 3], 2),
        (&[3], 0),
        (&[0, 0, 1, 2, 3], 1),
        (&[0, 1, 2, 2, 3], 3),
        (&[0, 2, 1, 3], 1),
    ];
    for (order, intact) in orders {
        let changed =
            [START.to_vec(), order.iter().flat_map(|&index| pieces[index]).copied().collect()];
        let fault = (Cause::HeaderChecksum, (START.len() + intact * (HEADER + 4)) as u64);
        assert_eq!(
            decode(&changed.concat()),
            (b"aaaabbbbbbbb"[..4 * intact].to_vec(), Some(fault))
        );
    }
}

#[test]
fn a_summary_counts_each_split() {
    let file = packed(&[data::noise(2 * BLOCK), data::prose(1000)].concat());
    let summary = huff::inspect(Cursor::new(&file)).unwrap();
    let found: Vec<_> = (summary.splits.iter())
        .map(|entry| (entry.split, entry.blocks, entry.original_size, entry.compressed_size))
        .collect();
    let stored = 2 * (BLOCK + HEADER) as u64;
    let rest = file.len() as u64 - stored - 10;
    assert_eq!(found, [(Split::Stored, 2, 2 * BLOCK as u64, stored), (Split::Lz77, 1, 1000, rest)]);
}
