//! Patches: what the encoder finds of an edited file, and each rule that a block of kind 15 can break.

use super::folders::{Root, needs};
use super::format::varint;
use super::named::record;
use super::{Fault, against, decode, round_trip, size};
use crate::common::BLOCK;
use crate::common::data::{self, Random};
use crate::common::forge::{self, Block, PATCH, crc32c};
use crate::common::models::{layers, raw, safetensors};
use crate::{LEVELS, compress};
use huff::{Base, Cause, Level, Options};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

/// Lines of some 70 bytes, each with numbers of its own.
fn log(count: usize, seed: u64) -> Vec<String> {
    let mut random = Random(seed);
    let line = |_| {
        let [user, item, time] = [9999, 999_999, 900].map(|limit| random.below(limit));
        format!("INFO user {user} has asked for /items/{item}, which took {time} ms in all\n")
    };
    (0..count).map(line).collect()
}

#[test]
fn a_line_that_is_added_or_dropped_costs_a_few_bytes() {
    let (old, mut added) = (log(40_000, 1), log(200, 2).into_iter());
    let edit = |(number, line): (usize, &String)| match number % 200 {
        7 => String::new(),
        99 => added.next().unwrap() + line,
        _ => line.clone(),
    };
    let new: String = old.iter().enumerate().map(edit).collect();
    for level in LEVELS {
        let len = round_trip(old.concat().as_bytes(), new.as_bytes(), level).len();
        assert!(len < 200 * (6 + 24), "{len} bytes at {level:?}");
    }
}

#[test]
fn a_change_in_every_line_costs_little_more_than_itself() {
    let old = log(30_000, 1);
    let new: String = old.iter().map(|line| line.replace("INFO", "NOTICE")).collect();
    let len = size(old.concat().as_bytes(), new.as_bytes());
    assert!(len < compress(new.as_bytes(), Level::Default).len() / 3 * 2, "{len} bytes");
}

#[test]
fn pieces_are_found_wherever_they_lie() {
    let old = data::noise(12 * BLOCK);
    for piece in [400, 4096, 300_000] {
        let mut pieces = Vec::from_iter(old.chunks(piece));
        Random(1).shuffle(&mut pieces);
        pieces.truncate(2 * BLOCK / piece);
        let len = size(&old, &pieces.concat());
        assert!(len < 8 * pieces.len() + 200, "{len} bytes for pieces of {piece}");
    }
}

#[test]
fn data_of_a_few_distinct_values_is_found_after_edits() {
    let alphabets: [&[&[u8]]; 4] = [
        &[&[0], &[1]],
        &[&[0; 8], &[1, 0, 0, 0, 0, 0, 0, 0], &[2, 0, 0, 0, 0, 0, 0, 0]],
        &[b"true,", b"false,"],
        &[b"0/0\t", b"0/0\t", b"0/0\t", b"0/1\t"],
    ];
    for words in alphabets {
        let mut random = Random(1);
        let mut words = std::iter::repeat_with(|| words[random.below(words.len())]).flatten();
        let old = Vec::from_iter(words.by_ref().take(3 * BLOCK).copied());
        let edited = old[BLOCK + 8..].chunks(100_000).enumerate();
        let new = Vec::from_iter(edited.map(|(number, it)| &it[it.len().min(number * 400)..]))
            .join(&b'x');
        assert!(size(&old, &new) < 500, "{} bytes", size(&old, &new));
    }
}

#[test]
fn the_same_weights_are_found_in_another_container_or_under_other_names_and_shapes() {
    let model = layers(9, "BF16", [300, 500], 1);
    let mut other = model.clone();
    Random(1).shuffle(&mut other);
    let archive = other.chunks(1).map(|it| [&b"PK entry"[..], &raw(it)].concat());
    let (file, archive) = (safetensors(&model), Vec::from_iter(archive).concat());
    for (number, tensor) in other.iter_mut().enumerate() {
        (tensor.name, tensor.shape) = (format!("renamed.{number}"), [500, 300]);
    }
    for (old, new) in [(&archive, &file), (&file, &archive), (&file, &safetensors(&other))] {
        assert!(size(old, new) < 700, "{} bytes", size(old, new));
    }
}

#[test]
fn what_is_new_is_coded_as_it_would_be_alone() {
    let (old, more) = (data::noise(400_000), data::samples(500_000, 2, 2));
    let len = size(&old, &[&old[777..], &more].concat());
    assert!(len < compress(&more, Level::Default).len() + 200, "{len} bytes");
}

#[test]
fn a_small_base_is_a_dictionary_and_gives_the_same_bytes_in_every_call() {
    let (sample, documents) = (log(400, 1).concat(), log(40, 2));
    let (options, mut packed) = (against(sample.as_bytes()), Vec::new());
    for document in documents.chunks(1).map(<[_]>::concat) {
        options.compress(document.as_bytes(), &mut packed);
        assert!(packed.len() < 79, "{} bytes", packed.len());
        let afresh = || round_trip(sample.as_bytes(), document.as_bytes(), Level::Default);
        assert!(std::thread::scope(|scope| scope.spawn(afresh).join().unwrap()) == packed);
    }
}

/// Gives its first bytes for so many reads, and then its second.
struct Changing([Vec<u8>; 2], AtomicIsize);

impl AsRef<[u8]> for Changing {
    fn as_ref(&self) -> &[u8] {
        &self.0[usize::from(self.1.fetch_sub(1, Relaxed) <= 0)]
    }
}

#[test]
fn a_base_that_changes_between_two_reads_gives_no_wrong_bytes() {
    let old = data::noise(50_000);
    let (new, mut changed) = ([&old[20_000..], &old[..20_000]].concat(), old.clone());
    changed[777] ^= 1;
    for reads in 1..80 {
        let (base, mut packed) =
            (Changing([old.clone(), changed.clone()], reads.into()), Vec::new());
        Options::new().base(Base::from_bytes(base)).compress(&new, &mut packed);
        let outcomes = [&old, &changed].map(|base| decode(base, &packed));
        assert!(outcomes.iter().all(|(back, fault)| fault.is_some() || *back == new), "{reads}");
    }
}

#[test]
fn a_file_may_be_made_of_several_of_a_folder() {
    let (root, noise) = (Root::new(), data::noise(300_000));
    let parts = Vec::from_iter(noise.chunks(100_000));
    ["a", "b", "c"]
        .iter()
        .zip(&parts)
        .for_each(|(name, it)| root.write(&format!("old/{name}"), it));
    let new = [parts[2], parts[0]].concat();
    let packed = root.pack("old", "new/b", &new);
    assert!(packed.len() < 124 && root.unpack("old", &packed) == Ok(new));
    assert_eq!(needs(&packed), ["a", "c"]);
}

/// A block of 100 bytes against `base`, whose content is its reference. Its `extents` are
/// zigzagged distances and lengths.
fn patch(base: &[u8], extents: &[[u64; 2]], reference: &[u8], lists: &[u8]) -> Vec<u8> {
    let numbers = [extents.len() as u64].into_iter().chain(extents.iter().flatten().copied());
    let head = [record(b"", &[(b"", base.len())]), numbers.flat_map(varint).collect()].concat();
    let payload = [&head[..], &crc32c(reference).to_le_bytes().repeat(2), lists].concat();
    forge::frame(&[Block { kind: PATCH, size: 100, payload }])
}

/// One match of 100 bytes, whose offset is 63 more than these raw bits.
fn one_match(bits: u8) -> [u8; 13] {
    [0, 0, 1, 0, 0x78, 4, 0, 81, 0, 6, bits, 0, 0]
}

#[test]
fn each_broken_rule_has_its_error() {
    const COUNT: &str = "it has too many or too few extents of the base";
    const LENGTHS: &str = "the lengths of its extents do not add up";
    const OUTSIDE: &str = "an extent reaches past the end of the base";
    let base = data::noise(1000);
    let (good, reference) = ([[1800, 60], [1919, 40]], [&base[900..960], &base[..40]].concat());
    let lists = &one_match(37)[..11];
    assert_eq!(decode(&base, &patch(&base, &good, &reference, lists)), (reference.clone(), None));
    assert_eq!(decode(&base, &patch(&base, &good, &base, lists)).1, Some(Fault::Different(0)));
    let cases = [
        (&[][..], lists, COUNT),
        (&[[0, 0]], lists, LENGTHS),
        (&[[0, 8 * BLOCK as u64 - 99]], lists, LENGTHS),
        (&[[1800, 101]], lists, OUTSIDE),
        (&[[1, 1]], lists, OUTSIDE),
        (&good, &one_match(38)[..11], "a match reaches back further than it may"),
        (&good, &one_match(36)[..11], "its differences do not give the content that it states"),
        (&good, &one_match(37), "its payload has bytes left over"),
        (&good, &lists[..10], "its payload ends too early"),
    ];
    for (extents, lists, rule) in cases {
        let fault = decode(&base, &patch(&base, extents, &reference, lists)).1;
        assert_eq!(fault, Some(Fault::Invalid(Cause::Malformed(rule), 5)), "{extents:?}");
    }
    let payload = [record(b"", &[(b"", 1000)]), varint(16_385)].concat();
    let fault = decode(&base, &forge::frame(&[Block { kind: PATCH, size: 100, payload }])).1;
    assert_eq!(fault, Some(Fault::Invalid(Cause::Malformed(COUNT), 5)));
}
