//! Forged blocks of sparse streams, records and sorted bytes: what they mean, or their exact error.

use crate::common::forge::{RECORDS, SEGMENTS, SORTED, SPARSE, varint};
use crate::common::{BLOCK, data};
use crate::decode;
use crate::invalid::{SHORT, assert_refused, file, run};

/// A segment list of one raw stream.
fn raw(bytes: &[u8]) -> Vec<u8> {
    [&varint(bytes.len()), &[0][..], bytes].concat()
}

#[test]
fn sparse_streams() {
    // Bits 1 and 8 are set, and so is a bit of the padding.
    let sparse = [&varint(100)[..], &[3, b'.', 0, 2, 1], &[0; 10], &[0x80, 0, b'a', b'b']].concat();
    let expected = [&b".a......b"[..], &[b'.'; 91]].concat();
    assert_eq!(decode(&file(SPARSE, 100, &[&sparse])), (expected, None));
    assert_refused(file(SEGMENTS, 100, &[&sparse]), "a stream is of no known kind");
    assert_refused(file(SPARSE, 100, &[&sparse[..sparse.len() - 1]]), SHORT);
    assert_refused(file(SPARSE, 100, &[&varint(100), &[4, 0]]), "a stream is of no known kind");

    let nested = |depth| file(SPARSE, BLOCK, &[&varint(BLOCK), &[3, 0].repeat(depth), &[1, 0]]);
    assert_eq!(decode(&nested(3)), (vec![0; BLOCK], None));
    assert_refused(nested(4), "sparse streams are nested too deeply");
    let in_the_others = |depth| file(SPARSE, 64, &[&[64], &[3, 0, 1, 0xff].repeat(depth), &[1, 9]]);
    assert_eq!(decode(&in_the_others(3)), (vec![9; 64], None));
    assert_refused(in_the_others(4), "sparse streams are nested too deeply");
}

/// A dense number list in which each plane repeats one byte.
fn constant(count: usize, planes: &[u8]) -> Vec<u8> {
    [vec![0], planes.iter().flat_map(|&byte| run(count, byte)).collect()].concat()
}

#[test]
fn the_head_of_records() {
    let records = |head: &[u8]| file(RECORDS, 100, &[head, &constant(50, &[1, 2])]);
    assert_eq!(decode(&records(&[2, 0, 0x01, 0])), ([1, 2].repeat(50), None));
    assert_eq!(decode(&records(&[2, 0, 0x09, 0])), ([2, 1].repeat(50), None));
    // No record, one that is too long, a lead that leaves no room, and a field that sticks out.
    for head in [&[0, 0][..], &[0x81, 0x08, 0], &[101, 0], &[2, 99], &[2, 0, 0x02, 0]] {
        assert_refused(records(head), "its record size does not fit its fields or its size");
    }
    assert_refused(
        file(RECORDS, 5000, &[&[0x81, 0x08, 0]]),
        "its record size does not fit its fields or its size",
    );
    // Four differences, an unknown mapping, a distance of zero, and a factor of zero.
    for field in [&[0x41, 0][..], &[0x01, 5], &[0x11, 0, 0], &[0x01, 4, 7, 7, 0, 0]] {
        assert_refused(records(&[&[2, 0], field].concat()), "a field has no known format");
    }
    // To nothing, to itself, past the first field, and to another width.
    for fields in [&[0, 2, 1][..], &[0, 0, 0, 2, 0], &[0, 0, 0, 2, 2], &[0, 0, 1, 2, 1]] {
        assert_refused(
            records(&[&[3, 0], fields].concat()),
            "a field refers to no earlier field of its width",
        );
    }
    assert_refused(
        file(RECORDS, 100, &[&[2, 0, 1, 0, 2]]),
        "a list of numbers is of no known kind",
    );
}

#[test]
fn tables_of_values() {
    // The table's differences are all 3, so that it holds 3, 6, 9 and so on.
    let table = |size, width: u8, len, rank: &[u8]| {
        let (count, steps) = (size / usize::from(width), &[6, 0][..width.into()]);
        let head = [&[width, 0, width - 1, 3][..], &varint(len)].concat();
        file(RECORDS, size, &[&head, &constant(count, rank), &constant(len, steps)])
    };
    assert_eq!(decode(&table(100, 2, 5, &[4])), ([15, 0].repeat(50), None));
    assert_eq!(decode(&table(1000, 2, 257, &[0, 1])), ([3, 3].repeat(500), None));
    assert_refused(table(100, 2, 5, &[5]), "an index lies past the end of its dictionary");
    assert_refused(table(1000, 2, 257, &[1, 1]), "an index lies past the end of its dictionary");
    for (size, width, len) in [(100, 2, 0), (100, 2, 51), (BLOCK, 2, 65_537), (1000, 1, 257)] {
        assert_refused(table(size, width, len, &[0]), "a dictionary is empty or too long");
    }
}

#[test]
fn differences_may_reach_past_the_start() {
    let head = [&[1, 0, 0x30, 0][..], &varint((1 << 21) - 1), &varint(100), &varint(99)].concat();
    let expected = [vec![1; 99], vec![2]].concat();
    assert_eq!(decode(&file(RECORDS, 100, &[&head, &constant(100, &[2])])), (expected, None));
}

/// A context list with a single context.
fn context_list(bytes: &[u8]) -> Vec<u8> {
    [&[0], &varint(bytes.len() / 4)[..], &raw(bytes)].concat()
}

#[test]
fn runs_of_sorted_bytes() {
    // The rows of fifty times `ab` are fifty `b` and fifty `a`. Fifty is 1 + (6 << 3) + 1.
    let sorted = |anchor: u8, runs: u8, lengths: &[u8], bits: u8| {
        file(
            SORTED,
            100,
            &[
                &[anchor, runs],
                &context_list(&[b'b' - 1, b'a', 0, 0]),
                &context_list(lengths),
                &[bits],
            ],
        )
    };
    assert_eq!(decode(&sorted(49, 2, &[22, 22, 0, 0], 0o11)), (b"ab".repeat(50), None));
    assert_refused(
        sorted(100, 2, &[22, 22, 0, 0], 0o11),
        "a starting point lies past its last row",
    );
    for (runs, lengths, bits) in
        [(2, 22, 0o10), (2, 22, 0o12), (3, 22, 0o11), (101, 22, 0o11), (2, 80, 0o11)]
    {
        assert_refused(
            sorted(49, runs, &[22, lengths, 0, 0], bits),
            "the lengths of its runs do not add up",
        );
    }
    assert_refused(sorted(49, 2, &[22, 79, 0, 0], 0o11), SHORT);
}

#[test]
fn context_lists_that_do_not_fit() {
    let heads = |list: &[&[u8]]| file(SORTED, 100, &[&[0, 8], &list.concat()]);
    let lists: [&[&[u8]]; 4] = [
        // A level that does not exist, too many streams, too few, and streams of a context never reached.
        &[&varint(1 << 20)],
        &[&[0, 3], &raw(&[0; 12])],
        &[&[0, 1], &raw(&[0; 4])],
        &[&[1, 1], &raw(&[0; 4]), &[1], &raw(&[0; 4])],
    ];
    for list in lists {
        assert_refused(heads(list), "a list does not fit its contexts");
    }
}

/// No block sorts to these rows. All of them lead to themselves, or round in short cycles.
#[test]
fn rows_that_are_no_transform_give_some_bytes_of_the_stated_length() {
    let ascending: Vec<u8> = (0..=255).flat_map(|byte| run(BLOCK / 256, byte)).collect();
    let descending: Vec<u8> = (0..=255).rev().flat_map(|byte| run(BLOCK / 256, byte)).collect();
    let mixed = [raw(&data::noise(BLOCK / 2)), run(BLOCK / 2, 7)].concat();
    for rows in [ascending, descending, mixed] {
        for anchor in [0, 12_345, BLOCK - 1] {
            let (back, fault) =
                decode(&file(SORTED, BLOCK, &[&varint(anchor).repeat(32), &[0], &rows]));
            assert_eq!((back.len(), fault), (BLOCK, None));
        }
    }
}
