//! Blocks of kinds 10 and 11, built by hand as the format page says, and each rule that they can break.

use super::folders::Root;
use super::format::varint;
use super::{Fault, decode};
use crate::common::data;
use crate::common::forge::{self, Block, NAMED_BASE, PLANNED_BASE, crc32c};
use crate::invalid::run;
use huff::Cause;

fn text(bytes: &[u8]) -> Vec<u8> {
    [&varint(bytes.len() as u64), bytes].concat()
}

pub fn record(label: &[u8], files: &[(&[u8], usize)]) -> Vec<u8> {
    let entries = files.iter().flat_map(|&(name, size)| [text(name), varint(size as u64)]);
    [text(label), varint(files.len() as u64)].into_iter().chain(entries).flatten().collect()
}

/// Each is a length, an offset, a file, and the byte for the cast.
fn extents(list: &[[u64; 4]]) -> Vec<u8> {
    let numbers = [list.len() as u64].into_iter().chain(list.iter().flatten().copied());
    numbers.flat_map(varint).collect()
}

fn sums(parts: &[&[u8]]) -> Vec<u8> {
    parts.iter().flat_map(|part| crc32c(part).to_le_bytes()).collect()
}

fn block(size: usize, payload: &[&[u8]]) -> Block {
    Block { kind: NAMED_BASE, size, payload: payload.concat() }
}

#[test]
fn each_file_has_a_checksum_of_its_own_extents() {
    let (root, noise) = (Root::new(), data::noise(300));
    let (a, b) = noise.split_at(100);
    root.write("old/a", a);
    root.write("old/deep/b", b);
    let content = [&b[150..], &a[..30], &b[..20]].concat();
    let payload: [&[u8]; 4] = [
        &record(b"any", &[(b"a", 100), (b"deep/b", 200)]),
        &extents(&[[50, 150, 1, 0], [30, 0, 0, 0], [20, 0, 1, 0]]),
        &sums(&[&a[..30], &[&b[150..], &b[..20]].concat(), &content]),
        &[0],
    ];
    assert_eq!(root.unpack("old", &forge::frame(&[block(100, &payload)])), Ok(content));
}

#[test]
fn each_cast_has_its_number_and_may_skip_bytes() {
    let [f32, bf16, f16]: [&[u8]; 3] = [&[0, 0, 0xc0, 0xbf], &[0xc0, 0xbf], &[0, 0xbe]];
    let casts = [(f32, bf16), (f32, f16), (bf16, f32), (bf16, f16), (f16, f32), (f16, bf16)];
    for ((from, to), number) in casts.into_iter().zip(1..) {
        let (base, skip) = ([&[9], &from.repeat(40)[..]].concat(), to.len() - 1);
        let content = &to.repeat(40)[skip..][..70];
        let list = extents(&[[70, 1, 0, (skip as u64) << 4 | number]]);
        let payload: [&[u8]; 4] =
            [&record(b"", &[(b"", base.len())]), &list, &sums(&[content; 2]), &[0]];
        assert_eq!(decode(&base, &forge::frame(&[block(70, &payload)])), (content.to_vec(), None));
    }
}

#[test]
fn each_broken_rule_has_its_error() {
    const NAME: &str = "a name of the base is not a plain name";
    const FILES: &str = "it does not list 1 to 4,096 files of the base";
    const CAST: &str = "an extent has no known cast";
    const OUTSIDE: &str = "an extent reaches past the end of the base";
    const SIZE: usize = 5000;
    let base = data::noise(2 * SIZE);
    let (good, whole) = (record(b"old", &[(b"", 2 * SIZE)]), extents(&[[SIZE as u64, 0, 0, 0]]));
    let one =
        |offset, file, cast| [good.clone(), extents(&[[SIZE as u64, offset, file, cast]])].concat();
    let right = [&good[..], &whole, &sums(&[&base[..SIZE]; 2]), &[0]].concat();
    let mut cases = vec![
        (record(b"a/b", &[(b"", 1)]), NAME),
        (record(b"", &[(b"", 1), (b"b", 1)]), NAME),
        (record(b"", &[]), FILES),
        ([&[0], &varint(4097)[..]].concat(), FILES),
        ([&good[..], &[0]].concat(), "it has too many or too few extents of the base"),
        (one(0, 1, 0), "an extent lies in no file of the base"),
        (one(0, 0, 7), CAST),
        (one(0, 0, 0x10), CAST),
        (one(0, 0, 0x21), CAST),
        (one(0, 0, 0x43), CAST),
        (one(SIZE as u64 + 1, 0, 0), OUTSIDE),
        (one(1, 0, 1), OUTSIDE),
        (one(0, 0, 0x11), OUTSIDE),
        (right[..right.len() - 2].to_vec(), "its payload ends too early"),
        ([&right[..], &[0]].concat(), "its payload has bytes left over"),
        (
            [&good[..], &whole, &sums(&[&base[..SIZE], b""]), &[0]].concat(),
            "its differences do not give the content that it states",
        ),
    ];
    let long = [b'n'; 4097];
    let names: [&[u8]; 11] = [
        b".", b"..", b"../a", b"a/../b", b"/a", b"a/", b"a\\b", b"a\0", b"\x1b[2J", b"\xff", &long,
    ];
    for name in names {
        cases.extend([(record(name, &[(b"", 1)]), NAME), (record(b"", &[(name, 1)]), NAME)]);
    }
    assert_eq!(decode(&base, &forge::frame(&[block(SIZE, &[&right])])).1, None);
    for (index, (payload, rule)) in cases.into_iter().enumerate() {
        let expected = (vec![], Some(Fault::Invalid(Cause::Malformed(rule), 5)));
        assert_eq!(decode(&base, &forge::frame(&[block(SIZE, &[&payload])])), expected, "{index}");
    }
}

#[test]
fn a_plan_subtracts_the_base_from_each_field() {
    const PLANES: &[u8] = &[0, 0];
    // Records of two numbers of one byte, whose exponents are 2, and 2 or 200 in turn.
    let base = [1, 1, 1, 100].repeat(100);
    let decoded = |content: &[u8], plan: &[&[u8]]| {
        let head =
            [record(b"", &[(b"", 400)]), extents(&[[400, 0, 0, 0]]), sums(&[&base, content])];
        let payload = [head.concat(), plan.concat()].concat();
        decode(&base, &forge::frame(&[Block { kind: PLANNED_BASE, size: 400, payload }]))
    };
    assert_eq!(decoded(&base, &[]), (base.clone(), None));
    let (root, content) = (&[0, 1, 0, 0], [2, 0, 2, 103].repeat(100));
    let heads = [&[10, 0], PLANES, &[10, 1, 200], PLANES, PLANES, PLANES].concat();
    let bodies = [run(200, 2), run(100, 1), run(100, 6)].concat();
    assert_eq!(decoded(&content, &[root, &heads, &bodies]), (content.clone(), None));

    const FORMAT: &str = "a step of its plan has no known format";
    const CHANNEL: &str = "a step reads an earlier channel that is not there";
    let cases: [(&[&[u8]], _); 7] = [
        (&[], "its differences do not give the content that it states"),
        (&[root, &heads], "its payload ends too early"),
        (&[root, &heads, &bodies, &[0]], "its payload has bytes left over"),
        (&[root, &[10, 2, 7, 7]], FORMAT),
        (&[root, &[10, 16]], FORMAT),
        // Only a field's own column has the base before it.
        (&[root, &[10, 0, 10, 0], &PLANES.repeat(3)], CHANNEL),
        (&[root, PLANES, PLANES, &[10, 0], PLANES, &run(200, 0), &run(200, 0)], CHANNEL),
    ];
    for (plan, rule) in cases {
        assert_eq!(decoded(&content, plan).1, Some(Fault::Invalid(Cause::Malformed(rule), 5)));
    }
}

/// Each block needs all hundred blocks of the next link, so block by block nine links would take 10¹⁶ reads.
#[test]
fn a_chain_whose_blocks_all_need_one_another_opens() {
    const SIZE: usize = 1000;
    let (root, zeros) = (Root::new(), [0; SIZE]);
    let list: Vec<_> = (0..100).map(|k| [10, k * SIZE as u64, 0, 0]).collect();
    let link = |number: usize| {
        let record = record(number.to_string().as_bytes(), &[(b"", 100 * SIZE)]);
        forge::frame(&vec![
            block(SIZE, &[&record, &extents(&list), &sums(&[&zeros[..]; 2]), &[0]]);
            100
        ])
    };
    root.write("0", &zeros.repeat(100));
    (1..9).for_each(|number| root.write(&format!("{number}.huf"), &link(number - 1)));
    assert_eq!(root.unpack("8.huf", &link(8)), Ok(zeros.repeat(100)));
}

#[test]
fn a_base_of_three_byte_numbers_is_sign_extended() {
    // Only with its sign does the second number have an exponent of at least 128.
    let (base, content) = ([0, 0, 0, 0, 0, 128].repeat(50), [1, 0, 0, 2, 0, 128].repeat(50));
    let head = [record(b"", &[(b"", 300)]), extents(&[[300, 0, 0, 0]]), sums(&[&base, &content])];
    let plan = [0, 0, 2, 10, 1, 128, 0, 0, 0, 0, 0, 0];
    let leaves = [2, 0, 0, 0, 4, 0, 0, 0].map(|byte| run(50, byte)).concat();
    let payload = [&head.concat()[..], &plan, &leaves].concat();
    let packed = forge::frame(&[Block { kind: PLANNED_BASE, size: 300, payload }]);
    assert_eq!(decode(&base, &packed), (content, None));
}
