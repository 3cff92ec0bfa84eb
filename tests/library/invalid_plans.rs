//! Forged blocks with plans: what they mean, or their exact error.

use crate::common::forge::{self, PLAN, varint};
use crate::decode;
use crate::invalid::{SHORT, assert_refused, file, run};
use huff::Cause;

const SIZE: usize = 800;
const PLANES: [u8; 2] = [0, 0];
const FORMAT: &str = "a step of its plan has no known format";
const LENGTH: &str = "the length of a column does not suit its step";
const LIMITS: &str = "its plan is past the limits";

/// A block that claims to hold `content`, as one field of `width` bytes with this head and body.
fn block(content: &[u8], width: u8, head: &[&[u8]], body: &[&[u8]]) -> Vec<u8> {
    let checksum = forge::crc32c(content).to_le_bytes();
    file(
        PLAN,
        content.len(),
        &[&checksum, &[0, 0, width - 1], &head.concat(), &PLANES, &body.concat()],
    )
}

#[track_caller]
fn means(content: &[u8], width: u8, head: &[&[u8]], body: &[&[u8]]) {
    assert_eq!(decode(&block(content, width, head, body)), (content.to_vec(), None));
}

#[track_caller]
fn is_refused(width: u8, head: &[&[u8]], body: &[&[u8]], rule: &'static str) {
    assert_refused(block(&[0; SIZE], width, head, body), rule);
}

#[test]
fn the_root() {
    means(&[7; SIZE], 1, &[&PLANES], &[&run(SIZE, 7)]);
    is_refused(1, &[&PLANES], &[&run(SIZE, 7)], "it does not give the content that it states");
    is_refused(1, &[&PLANES], &[], SHORT);
    is_refused(1, &[&PLANES], &[&run(SIZE, 0), &[0]], "its payload has bytes left over");
    is_refused(5, &[&PLANES], &[], "a field has no known format");
    for (lead, count) in [(SIZE, 1), (0, SIZE + 1)] {
        let root = [&[0; 4][..], &varint(lead), &[0], &varint((count - 1) << 4)].concat();
        assert_refused(
            file(PLAN, SIZE, &[&root]),
            "its record size does not fit its fields or its size",
        );
    }
}

#[test]
fn an_unknown_step_needs_a_newer_huff() {
    let (_, fault) = decode(&block(&[0; SIZE], 1, &[&[4, 1, 1], &[200]], &[]));
    assert_eq!(fault.map(|(cause, _)| cause), Some(Cause::UnknownStep(200)));
    assert!(Cause::UnknownStep(200).to_string().ends_with("a newer huff is needed"));
}

#[test]
fn the_limits() {
    let differences = |depth: usize| [4, 1, 1].repeat(depth);
    means(&[0; SIZE], 1, &[&differences(14), &PLANES], &[&run(SIZE, 0)]);
    // One more list is past ten times the size and the spare bytes, and then the depth is too.
    is_refused(1, &[&differences(15), &PLANES], &[&run(SIZE, 0)], LIMITS);
    is_refused(1, &[&differences(16), &PLANES], &[], LIMITS);
    let channels = [&[3, 0x80, 4][..], &PLANES.repeat(256)].concat();
    let many = block(&[0; 1 << 16], 1, &[&[3, 0x80, 4], &channels.repeat(32)], &[]);
    assert_refused(many, LIMITS);
    let fitted = [&[5, 0, 8, 0, 1, 2, 0x80, 8][..], &[0; 1280], &PLANES].concat();
    assert_refused(block(&[0; 1 << 16], 1, &[&[3, 66], &fitted.repeat(33)], &[]), LIMITS);
    let predict = [5, 0, 8, 0, 1, 2, 1, 0, 0];
    means(&[0; SIZE], 1, &[&predict, &PLANES], &[&run(SIZE, 0)]);
    is_refused(1, &[&predict, &[4, 1, 1], &predict, &PLANES], &[], LIMITS);
}

#[test]
fn a_cast_from_f32_moves_the_bits() {
    const COUNT: usize = SIZE / 8;
    let numbers = [0.0, -0.0, 1.5, -0.1, f32::MIN_POSITIVE, f32::MAX, f32::NEG_INFINITY];
    let odd = [(0xff80_0001, 0xfff0_0000_2000_0000), (1, 1 << 29)];
    for (single, double) in
        numbers.map(|it| (it.to_bits(), f64::from(it).to_bits())).into_iter().chain(odd)
    {
        let planes = single.to_le_bytes().map(|byte| run(COUNT, byte)).concat();
        means(
            &double.to_le_bytes().repeat(COUNT),
            8,
            &[&[7, 2], &PLANES, &PLANES, &PLANES],
            &[&planes, &run(COUNT.div_ceil(8), 0)],
        );
    }
}

#[test]
fn parameters_out_of_range() {
    let heads: [(u8, &[u8]); 35] = [
        (1, &[0, 1]),
        (2, &[0, 2]),
        (2, &[1, 16, 0]),
        (1, &[2, 7, 0, 0, 1, 0]),
        (1, &[2, 8, 3, 0, 1, 0]),
        (1, &[2, 8, 128, 0, 1, 0]),
        (1, &[2, 8, 4, 8, 1, 0]),
        (1, &[2, 8, 4, 0, 0]),
        (1, &[2, 8, 4, 0, 16]),
        (1, &[2, 8, 4, 0, 1, 0x80, 0x80, 4]),
        (1, &[3, 2]),
        (1, &[3, 0x82, 4]),
        (1, &[4, 0]),
        (1, &[4, 4]),
        (1, &[4, 1, 0]),
        (1, &[5, 2, 8, 0, 1]),
        (8, &[5, 1, 8, 0, 1]),
        (1, &[5, 0, 7, 0, 1]),
        (1, &[5, 0, 8, 0, 65]),
        (1, &[5, 0, 8, 0, 1, 1]),
        (1, &[5, 0, 8, 0, 1, 64 + 19]),
        (1, &[5, 0, 8, 47, 1, 128 + 12]),
        (1, &[5, 0, 8, 48, 2, 2, 128 + 12]),
        (1, &[5, 0, 8, 0, 2, 0, 2]),
        (1, &[5, 0, 8, 0, 1, 192 + 12, 0]),
        (1, &[5, 0, 8, 0, 1, 2, 0]),
        (1, &[5, 0, 8, 0, 1, 2, 1, 0xa0, 2]),
        (1, &[6, 2, 0]),
        (2, &[7, 1, 1, 10, 0]),
        (2, &[7, 0, 4, 10, 0]),
        (2, &[7, 0, 1, 0, 0]),
        (4, &[7, 2]),
        (8, &[7, 3]),
        (1, &[8, 2]),
        (1, &[9, 5]),
    ];
    for (width, head) in heads {
        is_refused(width, &[head], &[], FORMAT);
    }
    is_refused(8, &[&[1, 0], &[0x80; 10]], &[], "a number in it has too many bits");
}

#[test]
fn lists_that_do_not_suit_their_steps() {
    is_refused(1, &[&[3, 7], &PLANES], &[], LENGTH);
    is_refused(1, &[&[9, 3], &PLANES.repeat(3)], &[], LENGTH);
    is_refused(1, &[&[5, 0], &varint(SIZE + 1), &[0, 1, 2, 1, 0, 0], &PLANES], &[], LENGTH);
    is_refused(
        1,
        &[&[5, 0, 8, 0, 1, 192 + 12, 1, 1, 0, 0], &PLANES],
        &[],
        "a step reads an earlier channel that is not there",
    );

    let table: [&[u8]; 2] = [&[6, 1, 0], &PLANES.repeat(2)];
    means(&[9; SIZE], 1, &table, &[&[2], &run(2, 9), &run(SIZE, 1)]);
    is_refused(
        1,
        &table,
        &[&[2], &run(2, 9), &run(SIZE, 2)],
        "an index lies past the end of its dictionary",
    );
    is_refused(1, &table, &[&varint(257)], LENGTH);

    let common: [&[u8]; 2] = [&[8, 0, 5], &PLANES.repeat(2)];
    means(&[6, 5, 5, 5, 5, 5, 5, 5].repeat(100), 1, &common, &[&run(100, 1), &run(100, 6)]);
    is_refused(8, &common, &[&run(13, 0x10)], "a bitmask has ones past the end of its column");
}

#[test]
fn classes_and_repeats_that_lead_nowhere() {
    const CLASS: &str = "its contexts do not fit their columns";
    const REPEAT: &str = "a repeat is of no known kind or reaches before its column";
    let tiles: [&[u8]; 2] = [&[2, 8, 1, 0, 1, 9], &PLANES.repeat(3)];
    means(&[3; SIZE], 1, &tiles, &[&run(100, 1), &run(SIZE, 3)]);
    is_refused(1, &tiles, &[&run(100, 2)], CLASS);
    // The first row has nothing above it, and every other is busy.
    let above: [&[u8]; 2] = [&[2, 8, 0, 0, 1, 9], &PLANES.repeat(2)];
    means(
        &[&[3; 8][..], &[4; SIZE - 8]].concat(),
        1,
        &above,
        &[&[8], &run(8, 3), &run(SIZE - 8, 4)],
    );
    is_refused(1, &above, &[&[9], &run(9, 3), &run(SIZE - 9, 4)], CLASS);
    is_refused(1, &above, &[&[7], &run(7, 3), &run(SIZE - 7, 4)], CLASS);
    is_refused(1, &above, &[&varint(SIZE + 1)], LENGTH);

    let repeats: [&[u8]; 2] = [&[9, 1], &PLANES.repeat(3)];
    means(&[3; SIZE], 1, &repeats, &[&run(SIZE, 0), &run(SIZE, 3)]);
    is_refused(1, &repeats, &[&run(SIZE, 1)], REPEAT);
    is_refused(1, &repeats, &[&run(SIZE, 3)], REPEAT);
}
