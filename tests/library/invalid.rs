//! Files with correct checksums that break a rule of the format, each with its exact error.

use crate::common::BLOCK;
use crate::common::forge::{self, Block, CONTEXTS, PLANES, SEGMENTS, START, STORED, varint};
use crate::decode;
use bitvec::prelude::*;
use huff::Cause;

pub const SHORT: &str = "its payload ends too early";
const LENGTHS: &str = "stream lengths do not add up";

#[derive(Default)]
struct Bits(BitVec<u8>);

impl Bits {
    fn field(mut self, value: usize, width: u32) -> Self {
        self.0.extend((0..width).map(|k| value >> k & 1 == 1));
        self
    }

    fn gamma(self, value: usize) -> Self {
        self.field(0, value.ilog2()).field(1, 1).field(value, value.ilog2())
    }

    fn bytes(mut self) -> Vec<u8> {
        self.0.set_uninitialized(false);
        self.0.into_vec()
    }
}

/// A stream of `len` times `byte`, after its length.
pub fn run(len: usize, byte: u8) -> Vec<u8> {
    [varint(len), vec![1, byte]].concat()
}

/// A segment of 1,000 bytes that gives `lengths` to the bytes from `first` on.
fn coded(first: usize, lengths: &[usize], bitmaps: &[u8]) -> Vec<u8> {
    let start = Bits::default().field(0, 3).field(6, 3).gamma(first + 1).gamma(lengths.len());
    let table = lengths.iter().fold(start, |bits, length| bits.field(length - 1, 6));
    [&varint(1000), &[2][..], &table.bytes(), bitmaps].concat()
}

/// The start of a payload of contexts, with lists of keys and their streams.
fn map(streams: usize, lists: [&[(usize, usize)]; 2]) -> Vec<u8> {
    let mut bits = Bits::default();
    for list in lists {
        bits = bits.gamma(list.len() + 1);
        let mut next = 0;
        for &(key, stream) in list {
            bits = bits.gamma(key + 1 - next).field(stream, streams.next_power_of_two().ilog2());
            next = key + 1;
        }
    }
    [varint(streams), bits.bytes()].concat()
}

pub fn file(kind: u8, size: usize, payload: &[&[u8]]) -> Vec<u8> {
    forge::frame(&[Block { kind, size, payload: payload.concat() }])
}

#[track_caller]
pub fn assert_refused(file: Vec<u8>, rule: &'static str) {
    assert_eq!(decode(&file), (Vec::new(), Some((Cause::Malformed(rule), 5))));
}

#[test]
fn sizes_past_the_limits() {
    let size_rule = "its original size is not between 1 byte and 1 MiB";
    for size in [0, BLOCK + 1, 0xff_ffff] {
        assert_refused(file(SEGMENTS, size, &[]), size_rule);
    }
    assert_eq!(decode(&file(SEGMENTS, BLOCK, &[&run(BLOCK, 9)])), (vec![9; BLOCK], None));
    // The header alone is refused, without a wait for the payload that it promises.
    for (kind, payload_len) in [(SEGMENTS, 101), (SEGMENTS, 0xff_ffff), (STORED, 101), (STORED, 99)]
    {
        let fields = forge::fields(&Block { kind, size: 100, payload: Vec::new() }, payload_len);
        let file = [START, &fields, &forge::check([0; 4], &fields)].concat();
        assert_refused(file, "its payload size does not fit its original size");
    }
}

#[test]
fn code_lengths_that_do_not_fill_the_tree() {
    let table =
        |first, lengths: &[usize]| file(SEGMENTS, 1000, &[&coded(first, lengths, &[0; 125])]);
    assert_eq!(decode(&table(7, &[1, 2, 2])), (vec![7; 1000], None));
    assert_refused(table(0, &[1, 1, 1]), "code lengths over-fill the tree");
    assert_refused(table(0, &[1, 2, 2, 31]), "code lengths over-fill the tree");
    assert_refused(table(254, &[1, 2]), "code lengths under-fill the tree");
    assert_refused(table(255, &[1]), "code lengths under-fill the tree");
    assert_refused(table(255, &[1, 1]), "code lengths under-fill the tree");
    assert_refused(table(0, &[1, 32]), "a code length is past the limit");
    assert_refused(table(0, &[8; 256]), "a code gives all 256 bytes 8 bits");
    // The table asks for another run, and finds the zeros of the bitmap.
    assert_refused(table(0, &[1, 2]), "a number in it has too many bits");
}

/// No count can give a code of 31 bits, yet the format allows one.
#[test]
fn the_longest_code_is_read() {
    let lengths: Vec<usize> = (1..=31).chain([31]).collect();
    let bitmaps = [&[1][..], &[0; 124], &[1; 30]].concat();
    let expected = [vec![31], vec![0; 999]].concat();
    assert_eq!(decode(&file(SEGMENTS, 1000, &[&coded(0, &lengths, &bitmaps)])), (expected, None));
}

#[test]
fn streams_that_do_not_fit_their_payload() {
    let segments = |payload: &[&[u8]]| file(SEGMENTS, 1000, payload);
    assert_refused(segments(&[]), SHORT);
    assert_refused(segments(&[&varint(1000), &[0], &[7; 500]]), SHORT);
    assert_refused(segments(&[&varint(1000), &[1]]), SHORT);
    assert_refused(segments(&[&coded(0, &[1, 1], &[0; 124])]), SHORT);
    assert_refused(segments(&[&coded(0, &[1, 2, 2], &[0xff; 249])]), SHORT);
    assert_refused(segments(&[&coded(0, &[1, 1], &[0; 126])]), "its payload has bytes left over");
    assert_refused(segments(&[&varint(1000), &[3, 0]]), "a stream is of no known kind");
    assert_refused(segments(&[&[0x80, 0x80, 0x80, 0]]), "a number in it has too many bits");
}

#[test]
fn segments_that_do_not_add_up() {
    let segments = |lens: [usize; 2]| file(SEGMENTS, 2000, &[&run(lens[0], 1), &run(lens[1], 2)]);
    assert_eq!(decode(&segments([1024, 976])), ([vec![1; 1024], vec![2; 976]].concat(), None));
    assert_refused(segments([1024, 977]), LENGTHS);
    assert_refused(segments([2001, 1]), LENGTHS);
    assert_refused(segments([1024, 975]), "a segment is too short");
    assert_refused(segments([1023, 977]), "a segment is too short");
    assert_refused(segments([0, 2000]), "a segment is too short");
}

#[test]
fn planes_of_no_known_format() {
    let planes = |format: [u8; 4]| file(PLANES, 100, &[&format, &run(50, 1), &run(50, 2)]);
    assert_eq!(decode(&planes([2, 0, 0, 0])), ([1, 2].repeat(50), None));
    let widths = [[0, 0, 0, 0], [3, 0, 0, 0], [16, 0, 0, 0]];
    let transforms = [[2, 3, 0, 0], [2, 0, 1, 0], [2, 1, 1, 0], [2, 2, 0, 0], [2, 2, 9, 0]];
    for format in widths.into_iter().chain(transforms).chain([[2, 0, 0, 2]]) {
        assert_refused(planes(format), "its planes have no known number format");
    }
    assert_refused(file(PLANES, 6, &[&[8, 0, 0, 7]]), "its planes have no known number format");
    assert_refused(file(PLANES, 100, &[&[2, 0, 0, 0], &run(51, 1), &run(49, 2)]), LENGTHS);
    assert_refused(file(PLANES, 101, &[&[2, 0, 0, 0], &run(50, 1), &run(50, 2)]), SHORT);
}

#[test]
fn context_maps_that_point_nowhere_or_drain_a_stream() {
    // After a 1 comes a 2, and otherwise a 1.
    let alternating = map(2, [&[(1, 1)], &[]]);
    let contexts = |map: &[u8], lens: [usize; 2]| {
        file(CONTEXTS, 160, &[map, &run(lens[0], 1), &run(lens[1], 2)])
    };
    assert_eq!(decode(&contexts(&alternating, [80, 80])), ([1, 2].repeat(80), None));
    for lens in [[79, 81], [81, 79], [1, 159], [159, 1]] {
        assert_refused(contexts(&alternating, lens), "its context map drains a stream");
    }
    for lens in [[80, 79], [80, 81], [160, 0], [0, 160]] {
        assert_refused(contexts(&alternating, lens), LENGTHS);
    }
    for lists in [[&[(1, 3)][..], &[]], [&[], &[(1, 3)]]] {
        assert_refused(contexts(&map(3, lists), [80, 80]), "its context map points to no stream");
    }
    for lists in [[&[(256, 1)][..], &[]], [&[], &[(65_536, 1)]]] {
        assert_refused(
            contexts(&map(2, lists), [80, 80]),
            "its context map lists a context that cannot occur",
        );
    }
    for streams in [0, 1025, 2_000_000] {
        assert_refused(
            contexts(&map(streams, [&[], &[]]), [80, 80]),
            "it does not have 1 to 1,024 streams",
        );
    }
}
