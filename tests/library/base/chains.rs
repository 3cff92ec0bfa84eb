//! Long chains: that they open however they are cut, and what damage in them costs.

use super::Fault;
use super::folders::Root;
use crate::common::data::{self, Random};
use crate::common::models::{self, Tensor, layers, tuned};
use crate::common::{BLOCK, forge};
use crate::compress;
use huff::{Base, BaseError, Error, Level, Options};
use std::fs;

/// Writes files 0 to `last`, each compressed against the one before, and returns the last's content.
fn chain(root: &Root, last: usize, len: usize) -> Vec<u8> {
    let mut bytes = data::noise(len);
    root.write("0", &bytes);
    for number in 1..=last {
        // Each is shifted, so that a block needs two of the next link.
        bytes.splice(0..0, [number as u8; 8]);
        root.write(&number.to_string(), &bytes);
        let before = (number - 1).to_string();
        root.write(&format!("{number}.huf"), &root.pack(&before, "x", &bytes));
        if number > 1 {
            fs::remove_file(root.path(&before)).unwrap();
        }
    }
    fs::remove_file(root.path(&last.to_string())).unwrap();
    bytes
}

#[test]
fn a_chain_may_have_any_length() {
    let root = Root::new();
    let bytes = chain(&root, 300, 9000);
    assert!(root.unpack("299.huf", &fs::read(root.path("300.huf")).unwrap()) == Ok(bytes));
}

/// Block by block, this would decode 2⁴⁰ blocks.
#[test]
fn the_work_does_not_double_with_each_link() {
    let root = Root::new();
    let bytes = chain(&root, 40, 3 * BLOCK);
    assert!(root.unpack("39.huf", &fs::read(root.path("40.huf")).unwrap()) == Ok(bytes));
}

#[test]
fn a_loop_is_refused() {
    let (root, noise) = (Root::new(), data::noise(9000));
    ["a", "b"].iter().for_each(|name| root.write(name, &noise));
    let packed = root.pack("a", "new", &noise);
    root.write("b.huf", &root.pack("a", "b", &noise));
    root.replace("a", Some("b"));
    assert!(root.unpack("a.huf", &packed) == Ok(noise));
    fs::remove_file(root.path("b")).unwrap();
    assert_eq!(root.unpack("a.huf", &packed), root.in_file("b.huf", Fault::Loop));
    assert_eq!(Base::open(root.path("a.huf")).unwrap().paths().len(), 2);
}

/// Stores each of `steps` as `N.huf`, against the one before. Returns the last one's content.
fn store(root: &Root, level: Level, steps: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut last = Vec::new();
    for (number, bytes) in steps.enumerate() {
        let (mut packed, before) =
            (compress(&bytes, Level::Default), number.wrapping_sub(1).to_string());
        if number > 0 {
            root.write(&before, &last);
            root.options(&before, "").level(level).compress(&bytes, &mut packed);
            fs::remove_file(root.path(&before)).unwrap();
        }
        root.write(&format!("{number}.huf"), &packed);
        last = bytes;
    }
    last
}

/// So many checkpoints of `model`. `change` makes the next one, and the header's length varies.
fn run(
    mut model: Vec<Tensor>,
    count: usize,
    mut change: impl FnMut(&mut Vec<Tensor>),
) -> impl Iterator<Item = Vec<u8>> {
    (0..count).map(move |step| {
        change(&mut model);
        models::safetensors_with_note(&model, &" ".repeat(step * 37 % 101))
    })
}

fn last(root: &Root, count: usize) -> (String, Vec<u8>) {
    (format!("{}.huf", count - 2), fs::read(root.path(&format!("{}.huf", count - 1))).unwrap())
}

#[test]
fn tensors_may_change_their_order_in_every_link() {
    for (level, count) in [(Level::Default, 12), (Level::Best, 5)] {
        let (root, mut random) = (Root::new(), Random(1));
        let steps = run(layers(200, "BF16", [20, 1000], 1), count, |model| {
            *model = tuned(model, if level == Level::Best { 1 } else { 100 });
            random.shuffle(model);
        });
        let (bytes, (base, packed)) = (store(&root, level, steps), last(&root, count));
        assert!(root.unpack(&base, &packed) == Ok(bytes));
    }
}

/// The link is too long for memory, and each of its blocks needs all of the next.
#[test]
fn a_long_scattered_chain_opens_through_a_temporary_file() {
    let (root, mut random, noise) = (Root::new(), Random(1), data::noise(25 * BLOCK));
    let mut pages = Vec::from_iter(noise.chunks(8 << 10));
    let steps = std::iter::repeat_with(|| {
        random.shuffle(&mut pages);
        pages.concat()
    });
    let (bytes, (base, packed)) = (store(&root, Level::Default, steps.take(4)), last(&root, 4));
    assert!(packed.len() < 30_000 && root.unpack(&base, &packed) == Ok(bytes));
}

#[test]
fn a_flipped_bit_in_the_first_link_costs_only_the_blocks_around_it_in_the_last() {
    const COUNT: usize = 8;
    let model = || layers(3, "BF16", [1100, 1000], 1);
    let (mut text, mut random) = (data::noise(6 * BLOCK), Random(1));
    let mut edits = std::iter::repeat_with(|| {
        for _ in 0..50 {
            let at = random.below(text.len() - 99);
            text.splice(at..at + random.below(99), data::prose(random.below(99)));
        }
        text.clone()
    })
    .take(COUNT);
    let cases: [(Level, &mut dyn Iterator<Item = Vec<u8>>); 3] = [
        (Level::Default, &mut run(model(), COUNT, |model| *model = tuned(model, 100))),
        (Level::Best, &mut run(model(), COUNT, |model| *model = tuned(model, 1))),
        (Level::Default, &mut edits),
    ];
    for (level, steps) in cases {
        let root = Root::new();
        let (bytes, (base, packed)) = (store(&root, level, steps), last(&root, COUNT));
        let mut first = fs::read(root.path("0.huf")).unwrap();
        let middle = first.len() * 7 / 12;
        first[middle] ^= 1;
        root.write("0.huf", &first);
        let (mut back, mut lost) = (Vec::new(), 0);
        root.options(&base, "")
            .recover(&packed[..], &mut back, |it| lost += it.lost.unwrap())
            .unwrap();
        assert!((1..=3 * BLOCK as u64).contains(&lost), "{lost} bytes at {level:?}");
        assert!(back[..2 * BLOCK - 9000] == bytes[..2 * BLOCK - 9000]);
        assert!(back[5 * BLOCK + 9000..] == bytes[5 * BLOCK + 9000..]);
        let Err(Fault::File(path, _)) = root.unpack(&base, &packed) else { panic!() };
        assert_eq!(path, root.path("0.huf"));
    }
}

#[test]
fn the_wrong_link_is_named_at_any_depth_and_its_twin_takes_its_place() {
    let root = Root::new();
    let steps = run(layers(3, "BF16", [400, 1000], 1), 9, |model| *model = tuned(model, 100));
    let steps = Vec::from_iter(steps);
    let (bytes, (base, packed)) =
        (store(&root, Level::Default, steps.iter().cloned()), last(&root, 9));
    for number in [0, 3, 6] {
        let (name, mut wrong) = (format!("{number}.huf"), steps[number].clone());
        wrong[BLOCK + 5000] ^= 1;
        root.write(&number.to_string(), &wrong);
        assert!(root.unpack(&base, &packed) == Ok(bytes.clone()));
        fs::remove_file(root.path(&number.to_string())).unwrap();

        let right = fs::read(root.path(&name)).unwrap();
        root.write(&name, &compress(&wrong, Level::Default));
        let Err(Fault::File(path, fault)) = root.unpack(&base, &packed) else { panic!() };
        assert!(path == root.path(&name) && matches!(*fault, Fault::Different(_)), "{path:?}");
        root.write(&name, &right);
    }
}

#[test]
fn a_linked_block_may_have_blocks_in_its_history_that_need_a_base() {
    let (root, noise) = (Root::new(), data::noise(3 * BLOCK));
    let (old, new) = noise.split_at(2 * BLOCK);
    let steps = [
        old.to_vec(),
        [old, new, new].concat(),
        [&old[9..], new, new].concat(),
        noise[99..].to_vec(),
    ];
    let (bytes, (base, packed)) = (store(&root, Level::Default, steps.into_iter()), last(&root, 4));
    let kinds = forge::blocks(&fs::read(root.path("1.huf")).unwrap());
    assert!(kinds[0].kind == forge::PLANNED_BASE && kinds.iter().any(|block| block.kind == 13));
    assert!(root.unpack(&base, &packed) == Ok(bytes));
}

#[test]
fn a_file_finds_its_base_beside_itself_and_a_missing_link_shows_at_once() {
    let root = Root::new();
    let bytes = chain(&root, 3, 9000);
    let (path, mut back) = (root.path("3.huf"), Vec::new());
    assert_eq!(Base::locate(&path, "").unwrap(), Some(root.path("2.huf")));
    let base = Base::find(&path, "").unwrap().unwrap();
    base.check_chain().unwrap();
    Options::new().base(base).decompress(&fs::read(&path).unwrap(), &mut back).unwrap();
    assert!(back == bytes && Base::find(root.path("0"), "").unwrap().is_none());

    fs::remove_file(root.path("0")).unwrap();
    let fault = Error::Base(Base::open(&path).unwrap().check_chain().unwrap_err()).into();
    assert_eq!(Err(fault), root.in_file("1.huf", Fault::NoSibling("0".into())));
    let error = Base::find(root.path("1.huf"), "").unwrap_err();
    assert!(matches!(error, Error::Base(BaseError::NotFound { name, .. }) if name == "0"));
}
