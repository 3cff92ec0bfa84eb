//! Forged LZ77 blocks: what they mean, or their exact error.

use crate::common::forge::{self, Block, LINKED, LZ77, PLAN, SEGMENTS, STORED};
use crate::common::lz77::{Sequence, body};
use crate::common::{BLOCK, GROUP};
use crate::decode;
use crate::invalid::{SHORT, assert_refused, file, run};
use huff::Cause;

const LENGTHS: &str = "the lengths of its matches and literals do not add up";
const OFFSET: &str = "a match reaches back further than it may";
const CONTENT: &str = "it does not give the content that it states";

fn alone(size: usize, literals: &[u8], sequences: &[Sequence]) -> Vec<u8> {
    file(LZ77, size, &[&[0], &body(literals, sequences, 0)])
}

/// A linked block that claims to hold `content`, and is one match.
fn linked(content: &[u8], offset: usize) -> Block {
    let checksum = forge::crc32c(content).to_le_bytes();
    let body = body(&[], &[(0, content.len(), Some(offset))], 3);
    Block { kind: LINKED, size: content.len(), payload: [&checksum[..], &[0], &body].concat() }
}

fn run_block(size: usize, byte: u8) -> Block {
    Block { kind: SEGMENTS, size, payload: run(size, byte) }
}

fn cause(file: &[u8]) -> Option<Cause> {
    decode(file).1.map(|(cause, _)| cause)
}

#[test]
fn each_kind_of_offset_with_any_low_bits() {
    let sequences =
        [(1, 4, None), (3, 30, Some(3)), (2, 6, Some(2)), (1, 4, None), (0, 5, Some(0))];
    let content = ["aaaaa", &"bcd".repeat(11), "efefefef", "gfgfg", "gfggf", "!"].concat();
    for low_bits in 0..4 {
        let file = file(LZ77, content.len(), &[&[0], &body(b"abcdefg!", &sequences, low_bits)]);
        assert_eq!(decode(&file), (content.clone().into_bytes(), None));
    }
}

#[test]
fn lengths_must_add_up() {
    assert_eq!(decode(&alone(100, b"a", &[(1, 99, None)])), (vec![b'a'; 100], None));
    for (literals, sequence) in [
        (&b"a"[..], (1, 98, None)),
        (b"a", (1, 100, None)),
        (b"a", (1, 2_000_000, None)),
        (b"a", (2, 98, None)),
        (b"a", (2_000_000, 4, None)),
        (b"ab", (1, 99, None)),
    ] {
        assert_refused(alone(100, literals, &[sequence]), LENGTHS);
    }
    // The counts alone ask for too much, so nothing is allocated for them.
    assert_refused(file(LZ77, 100, &[&[0, 0xff, 0xff, 0x7f, 0]]), LENGTHS);
    assert_refused(file(LZ77, 100, &[&[0, 1, 25]]), LENGTHS);
    // One long match needs one rest.
    for rests in [&[0][..], &[2 << 2, 0, 40, 40], &[1 << 2, 0, 0x80], &[4 << 2, 1, 0]] {
        assert_refused(file(LZ77, 100, &[&[0, 1, 1, 0, 0xf9], rests, &[0, b'a']]), LENGTHS);
    }
}

#[test]
fn an_offset_must_stay_within_an_independent_block() {
    for sequence in [(0, 97, None), (3, 97, Some(4)), (3, 97, Some(GROUP)), (3, 97, Some(1 << 24))]
    {
        assert_refused(alone(100, b"abc", &[sequence]), OFFSET);
    }
    let second = forge::blocks(&alone(100, b"", &[(0, 100, None)])).remove(0);
    assert_eq!(cause(&forge::frame(&[run_block(100, 7), second])), Some(Cause::Malformed(OFFSET)));
}

#[test]
fn the_payload_must_be_whole() {
    let body = body(b"abc", &[(3, 97, Some(3))], 0);
    (0..body.len()).for_each(|len| assert_refused(file(LZ77, 100, &[&[0], &body[..len]]), SHORT));
    assert_refused(file(LZ77, 100, &[&[0], &body, &[0]]), "its payload has bytes left over");
    assert_refused(file(LZ77, 100, &[&[2], &body]), "its literals have no known coding");
}

#[test]
fn a_linked_block_reaches_the_start_of_its_group_and_no_further() {
    let mut blocks: Vec<_> = (0..7).map(|byte| run_block(BLOCK, byte)).collect();
    blocks.push(run_block(BLOCK - 100, 7));
    let after = |blocks: &[Block], last| cause(&forge::frame(&[blocks, &[last]].concat()));
    assert_eq!(after(&blocks, linked(&[0; 100], GROUP - 100)), None);
    assert_eq!(after(&blocks, linked(&[1; 100], GROUP - 100)), Some(Cause::Malformed(CONTENT)));
    assert_eq!(after(&blocks, linked(&[0; 100], GROUP - 99)), Some(Cause::Malformed(OFFSET)));
    // One byte more does not fit the group, so this block starts the next.
    assert_eq!(after(&blocks, linked(&[7; 101], 1)), Some(Cause::Malformed(OFFSET)));

    let first = forge::frame(&[Block { kind: STORED, size: 1, payload: vec![7] }]);
    let frames = [first, forge::frame(&[linked(&[7; 100], 1)])].concat();
    assert_eq!(cause(&frames), Some(Cause::Malformed(OFFSET)));
}

#[test]
fn the_step_takes_the_bytes_of_any_numbers() {
    let content = b"abc".repeat(40);
    let plan = |width: u8, offset| {
        let (root, checksum) = ([0, 0, width - 1, 11, 0, 0], forge::crc32c(&content).to_le_bytes());
        file(PLAN, 120, &[&checksum, &root, &body(b"abc", &[(3, 117, Some(offset))], 0)])
    };
    for width in [1, 2, 4, 8] {
        assert_eq!(decode(&plan(width, 3)), (content.clone(), None));
        assert_refused(plan(width, 4), OFFSET);
    }
}
