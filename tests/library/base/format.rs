//! Blocks built by hand as the format page says: what they mean, and each rule that they can break.

use super::{Fault, decode};
use crate::common::data;
use crate::common::forge::{self, BASE, Block};
use huff::Cause;
use std::io::Cursor;

const SIZE: usize = 100;

pub fn varint(value: u64) -> Vec<u8> {
    match value {
        ..128 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

/// A head for extents of `base`, each given as its length and its offset.
pub fn head(base: &[u8], extents: &[(usize, usize)]) -> Vec<u8> {
    let (mut head, mut joined) = (varint(base.len() as u64), Vec::<u8>::new());
    head.extend(varint(extents.len() as u64));
    for &(len, offset) in extents {
        head.extend([varint(len as u64), varint(offset as u64)].concat());
        joined.extend(base.iter().skip(offset).take(len));
    }
    [&head[..], &forge::crc32c(&joined).to_le_bytes()].concat()
}

/// A number list of `count` times `number`, with a run for each plane.
fn repeated(count: u8, number: &[u8]) -> Vec<u8> {
    [0].into_iter().chain(number.iter().flat_map(|&byte| [count, 1, byte])).collect()
}

fn file(size: usize, payload: &[&[u8]]) -> Vec<u8> {
    forge::frame(&[Block { kind: BASE, size, payload: payload.concat() }])
}

#[test]
fn a_copy_joins_its_extents_which_may_overlap() {
    let base = data::noise(300);
    let packed = file(SIZE, &[&head(&base, &[(60, 240), (30, 0), (10, 25)]), &[0]]);
    let expected = [&base[240..], &base[..30], &base[25..35]].concat();
    assert_eq!(decode(&base, &packed), (expected, None));
}

#[test]
fn differences_are_zigzagged_and_wrap_around() {
    for width in [1, 2, 4, 8] {
        let (base, count) = (vec![0; SIZE], (SIZE + 1 - width) / width);
        let (lead, tail) = (vec![7; width - 1], vec![9; (SIZE + 1 - width) % width]);
        let fields = [width as u8, lead.len() as u8, 0];
        let list = repeated(count as u8, &3u64.to_le_bytes()[..width]);
        let packed = file(SIZE, &[&head(&base, &[(SIZE, 0)]), &fields, &lead, &list, &tail]);
        let numbers = (-2i64).to_le_bytes()[..width].repeat(count);
        assert_eq!(decode(&base, &packed), ([lead, numbers, tail].concat(), None));
    }
}

#[test]
fn a_class_starts_at_its_bound_ignores_the_sign_and_is_left_out_if_empty() {
    // The keys are 0x7f, 0x7e, 0x7f and 0x00.
    let numbers = |four: [u16; 4]| four.map(u16::to_le_bytes).concat().repeat(10);
    let base = numbers([0x3f80, 0x3f7f, 0xbfff, 0x8000]);
    let lists = [repeated(20, &[2, 0]), repeated(20, &[0, 2])].concat();
    let packed = file(80, &[&head(&base, &[(80, 0)]), &[2, 0, 3, 1, 0x7e, 0x7f], &lists]);
    assert!(decode(&base, &packed).1.is_some(), "three classes have numbers");
    let packed = file(80, &[&head(&base, &[(80, 0)]), &[2, 0, 3, 0, 0x7f, 0x80], &lists]);
    assert_eq!(decode(&base, &packed), (numbers([0x4080, 0x3f80, 0xc0ff, 0x8001]), None));
}

#[test]
fn each_broken_rule_has_its_error() {
    const COUNT: &str = "it has too many or too few extents of the base";
    const LENGTHS: &str = "the lengths of its extents do not add up";
    const OUTSIDE: &str = "an extent reaches past the end of the base";
    const FORMAT: &str = "its planes have no known number format";
    const CLASSES: &str = "its contexts are too many or out of order";
    const SHORT: &str = "its payload ends too early";
    const LONG: &str = "its payload has bytes left over";
    const BITS: &str = "a number in it has too many bits";
    let base = data::noise(300);
    let (good, list) = (head(&base, &[(SIZE, 200)]), repeated(50, &[1, 0]));
    let sixteen: Vec<u8> = (1..=16).collect();
    let cases: [(&[&[u8]], &str); 22] = [
        (&[&[0xff; 9], &[0]], BITS),
        (&[&[100, 1, 100], &[0xff; 9], &[0]], BITS),
        (&[&head(&base, &[]), &[0]], COUNT),
        (&[&[100], &varint(4097)], COUNT),
        (&[&[100], &varint(4096)], SHORT),
        (&[&head(&base, &[(99, 0)]), &[0]], LENGTHS),
        (&[&head(&base, &[(99, 0), (2, 0)]), &[0]], LENGTHS),
        (&[&head(&base, &[(0, 0), (SIZE, 0)]), &[0]], LENGTHS),
        (&[&head(&base, &[(SIZE, 201)]), &[0]], OUTSIDE),
        (&[&varint(u64::MAX >> 1), &[1, 100], &varint(u64::MAX >> 1)], OUTSIDE),
        (&[&good], SHORT),
        (&[&good, &[0, 0]], LONG),
        (&[&good, &[3, 0, 0], &list], FORMAT),
        (&[&good, &[16, 0, 0], &list], FORMAT),
        (&[&good, &[2, 2, 0], &list], FORMAT),
        (&[&good, &[2, 0, 16], &sixteen, &list], CLASSES),
        (&[&good, &[2, 0, 2, 9, 9], &list], CLASSES),
        (&[&good, &[2, 0, 2, 9, 8], &list], CLASSES),
        (&[&good, &[2, 0, 0], &repeated(51, &[1, 0])], "stream lengths do not add up"),
        (&[&good, &[2, 0, 0], &repeated(50, &[1])], SHORT),
        (&[&good, &[2, 1, 0, 7], &repeated(49, &[1, 0])], SHORT),
        (&[&good, &[2, 0, 0], &list, &[0]], LONG),
    ];
    assert_eq!(decode(&base, &file(SIZE, &[&good, &[2, 0, 0], &list])).1, None);
    for (index, (payload, text)) in cases.into_iter().enumerate() {
        let expected = Some(Fault::Invalid(Cause::Malformed(text), 5));
        assert_eq!(decode(&base, &file(SIZE, payload)), (vec![], expected), "case {index}");
    }
}

#[test]
fn inspecting_does_not_trust_a_damaged_size() {
    let mut packed = file(SIZE, &[&head(&[0; SIZE], &[(SIZE, 0)]), &[0]]);
    packed[forge::START.len() + forge::HEADER] ^= 1;
    let error = huff::inspect(Cursor::new(packed)).unwrap_err();
    assert_eq!(crate::fault(error), (Cause::PayloadChecksum, 5));
}
