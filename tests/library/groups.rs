//! Blocks that take matches from earlier blocks of their group.

use crate::common::forge::{self, HEADER, LINKED, START};
use crate::common::{BLOCK, GROUP, data, data::Random};
use crate::recover::recover;
use crate::{compress, round_trip};
use huff::{Base, Level, Options, read, write};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;

/// Two groups and a half, in which each MiB repeats parts of the last. And their compressed form.
static SAMPLE: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let (mut original, random) = (data::noise(300_000), &mut Random(1));
    while original.len() < 2 * GROUP + GROUP / 2 {
        let source = original.len() - 100_000 - random.below(200_000);
        original.extend_from_within(source..source + random.below(50_000));
        original.extend(random.word().to_le_bytes());
    }
    let packed = compress(&original, Level::Default);
    (original, packed)
});

fn kinds(packed: &[u8]) -> Vec<u8> {
    forge::blocks(packed).iter().map(|block| block.kind).collect()
}

/// Hands over a few bytes at a time.
struct Trickle<'a>(&'a [u8], Random);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        let len = out.len().min(1 + self.1.below(100_000));
        self.0.read(&mut out[..len])
    }
}

#[test]
fn all_but_the_first_block_of_each_group_is_linked() {
    let are_linked: Vec<_> = kinds(&SAMPLE.1).iter().map(|&kind| kind == LINKED).collect();
    assert_eq!(are_linked, (0..21).map(|block| block % 8 != 0).collect::<Vec<_>>());
}

#[test]
fn neither_threads_nor_the_way_of_the_input_change_a_byte() {
    let (original, packed) = &*SAMPLE;
    for threads in [1, 2, 5] {
        let (options, mut out) = (Options::new().threads(threads), Vec::new());
        options.compress(original, &mut out);
        assert!(out == *packed);
        options.decompress(packed, &mut out).unwrap();
        assert!(out == *original);
        out.fill(0);
        assert_eq!(options.decompress_into(packed, &mut out).unwrap(), original.len());
        assert!(out == *original);

        let (mut again, mut back) = (Vec::new(), Vec::new());
        options.compress_stream(Trickle(original, Random(2)), &mut again).unwrap();
        options.decompress_stream(Trickle(packed, Random(3)), &mut back).unwrap();
        assert!(again == *packed && back == *original);

        let mut encoder = write::Encoder::with_options(Vec::new(), &options);
        let (head, rest) = original.split_at(2 * BLOCK + 5);
        let (middle, tail) = rest.split_at(GROUP + 77);
        encoder.write_all(head).unwrap();
        let mut encoder = encoder.write_from(middle).unwrap();
        encoder.write_all(tail).unwrap();
        assert!(encoder.finish().unwrap() == *packed);
    }
}

#[test]
fn the_adapters_and_a_context_keep_the_history() {
    let ((original, packed), options) = (&*SAMPLE, Options::new());
    let (mut again, mut back) = (Vec::new(), Vec::new());
    read::Encoder::new(&original[..]).read_to_end(&mut again).unwrap();
    read::Decoder::new(Trickle(packed, Random(4))).read_to_end(&mut back).unwrap();
    assert!(again == *packed && back == *original);

    let mut decoder = write::Decoder::new(Vec::new());
    packed.chunks(7777).for_each(|piece| decoder.write_all(piece).unwrap());
    assert!(decoder.finish().unwrap() == *original);

    let mut context = huff::Context::new();
    context.compress_into(&options, &original[GROUP..][..3 * BLOCK], &mut back).unwrap();
    context.compress_into(&options, original, &mut again).unwrap();
    context.decompress_into(&options, packed, &mut back).unwrap();
    assert!(again == *packed && back == *original);
}

#[test]
fn any_range_can_be_read_in_any_order() {
    let ((original, packed), random) = (&*SAMPLE, &mut Random(5));
    let mut decoder = read::Decoder::new(Cursor::new(packed));
    for round in 0..30 {
        let start = random.below(original.len());
        let end = original.len().min(start + random.mostly_small(2 * GROUP));
        let (mut part, options) = (Vec::new(), Options::new().threads(1 + round % 3));
        options.decompress_range(Cursor::new(packed), start as u64..end as u64, &mut part).unwrap();
        assert!(part == original[start..end]);
        part.fill(0);
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_exact(&mut part).unwrap();
        assert!(part == original[start..end]);
    }
}

#[test]
fn damage_costs_the_rest_of_its_group_and_no_more() {
    let (original, packed) = &*SAMPLE;
    let blocks = forge::blocks(packed);
    for (damaged, lost) in [(0, 0..GROUP), (11, 11 * BLOCK..2 * GROUP)] {
        let before: usize = blocks[..damaged].iter().map(|it| HEADER + it.payload.len()).sum();
        let (mut file, mut expected) = (packed.clone(), original.clone());
        file[START.len() + before + HEADER + 9] ^= 1;
        expected[lost.clone()].fill(0);
        let (back, losses) = recover(&file);
        assert_eq!(losses, [(lost.start, Some(lost.len()))]);
        assert!(back == expected);

        let (mut part, later) = (Vec::new(), lost.end + 3 * BLOCK);
        Options::new().decompress_range(Cursor::new(&file), later as u64.., &mut part).unwrap();
        assert!(part == original[later..]);
        let within = lost.end as u64 - 10..lost.end as u64;
        assert!(Options::new().decompress_range(Cursor::new(&file), within, &mut part).is_err());
    }
}

#[test]
fn a_compressed_base_may_have_linked_blocks() {
    let ((original, packed), folder) = (&*SAMPLE, tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("base"), packed).unwrap();
    let (mut delta, mut back) = (Vec::new(), Vec::new());
    Options::new().base(Base::from_bytes(original.clone())).compress(original, &mut delta);
    let stored = Base::open(folder.path().join("base")).unwrap();
    Options::new().threads(3).base(stored).decompress(&delta, &mut back).unwrap();
    assert!(back == *original && delta.len() < 5000);
}

#[test]
fn a_repeat_of_noise_or_numbers_is_found_within_the_group() {
    for first in [data::noise(1_500_000), data::f32(1_500_000), data::samples(1_500_000, 2, 2)] {
        let original = [&first[..], &data::bf16(5_000_000), &first].concat();
        let without = compress(&original[..6_500_000], Level::Default).len();
        for level in [Level::Fast, Level::Default] {
            let more = round_trip(&original, level).len() - without;
            assert!(more < 100_000, "{level:?}: {more} bytes");
        }
    }
}

#[test]
fn numbers_and_noise_stay_independent() {
    let label = data::prose(3000);
    let parts = [data::f32(2 * BLOCK), data::noise(BLOCK + 99), data::samples(2 * BLOCK, 2, 2)];
    assert!(!kinds(&compress(&parts.join(&label[..]), Level::Default)).contains(&LINKED));
}

#[test]
fn a_flushed_block_has_the_history() {
    let random = &mut Random(6);
    let mut line = |index| {
        let (item, time) = (random.below(100_000), random.below(900));
        format!(
            "2026-03-14 09:26:53,{index:03} INFO app.server GET /api/items/{item} returned 200 in {time} ms\n"
        )
    };
    let lines: Vec<_> = (0..1000).map(&mut line).collect();
    let original = lines.concat().into_bytes();
    for level in [Level::Fast, Level::Default, Level::Best] {
        let mut encoder = write::Encoder::with_options(Vec::new(), &Options::new().level(level));
        for line in &lines {
            encoder.write_all(line.as_bytes()).and_then(|()| encoder.flush()).unwrap();
        }
        let packed = encoder.finish().unwrap();
        assert!(packed.len() < original.len() * 3 / 4, "{level:?}: {}", packed.len());
        assert!(crate::decode(&packed) == (original.clone(), None));
    }
}

#[test]
fn flushes_at_any_place_leave_the_groups_whole() {
    let (original, random) = (&SAMPLE.0[..GROUP + 2 * BLOCK], &mut Random(7));
    let (mut encoder, mut rest) = (write::Encoder::new(Vec::new()), original);
    while let Some(piece) = rest.split_off(..1 + random.mostly_small(2 * BLOCK)) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.write_all(rest).unwrap();
    let packed = encoder.finish().unwrap();
    assert!(crate::decode(&packed) == (original.to_vec(), None) && packed.len() < BLOCK);
}

#[test]
fn the_best_level_takes_long_matches_out_before_it_sorts() {
    let far = data::noise(200_000);
    let original = [&far[..], &data::prose(BLOCK + 300_000), &far, &data::prose(77_777)].concat();
    let best = round_trip(&original, Level::Best);
    assert!(best.len() < compress(&original, Level::Default).len() / 10 * 9);
    assert!(forge::blocks(&best).iter().any(|it| it.kind == LINKED && it.payload[4] == 1));
}
