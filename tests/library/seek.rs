//! Seeking in the original, and filling slices from anywhere in it.

use crate::common::{BLOCK, data, data::Random, forge};
use crate::{compress, fault};
use huff::{Cause, Error, Level, Options, read::Decoder};
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

/// Two frames with padding between them, and their original.
fn sample() -> (Vec<u8>, Vec<u8>) {
    let original = data::mixed(4 * BLOCK);
    let (first, second) = original.split_at(2 * BLOCK + 5);
    (
        [compress(first, Level::Default), vec![0; 9], compress(second, Level::Default)].concat(),
        original,
    )
}

/// Counts the bytes read from it.
struct Source {
    bytes: Cursor<Vec<u8>>,
    can_seek: bool,
    read: usize,
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(out).inspect(|len| self.read += len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.can_seek { self.bytes.seek(to) } else { Err(ErrorKind::NotSeekable.into()) }
    }
}

fn open(packed: Vec<u8>, can_seek: bool) -> Decoder<Source> {
    Decoder::new(Source { bytes: Cursor::new(packed), can_seek, read: 0 })
}

#[test]
fn seeks_and_reads_do_what_they_do_in_the_original() {
    let (packed, original) = sample();
    let mut inner = Cursor::new([b"prefix", &packed[..]].concat());
    inner.set_position(6);
    let (mut decoder, mut plain) = (Decoder::new(inner), Cursor::new(&original));
    let mut random = Random(1);
    for _ in 0..150 {
        let len = [0, 1, 5000, 2 * BLOCK][random.below(4)] as u64;
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        decoder.by_ref().take(len).read_to_end(&mut found).unwrap();
        plain.by_ref().take(len).read_to_end(&mut expected).unwrap();
        assert!(found == expected);
        let distance = random.mostly_small(10 * BLOCK) as i64 * [1, -1][random.below(2)];
        let to = match random.below(4) {
            0 => SeekFrom::Start(random.below(6) as u64 * BLOCK as u64),
            1 => SeekFrom::Current(distance),
            2 => SeekFrom::Current(distance % 100),
            _ => SeekFrom::End(distance),
        };
        let kind = |error: io::Error| error.kind();
        assert_eq!(decoder.seek(to).map_err(kind), plain.seek(to).map_err(kind));
    }
}

#[test]
fn a_second_seek_reads_only_the_payload() {
    let mut decoder = open(compress(&data::noise(6 * BLOCK), Level::Default), true);
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), 6 * BLOCK as u64);
    assert!(decoder.get_ref().read < BLOCK / 10);
    for (position, expected) in [(4 * BLOCK + 9, BLOCK), (4 * BLOCK, 0), (BLOCK, BLOCK)] {
        decoder.get_mut().read = 0;
        decoder.seek(SeekFrom::Start(position as u64)).unwrap();
        decoder.read_exact(&mut [0; 10]).unwrap();
        decoder.read_at([(position as u64 + 99, &mut [0; 10][..])]).unwrap();
        assert_eq!(decoder.get_ref().read, expected);
    }
}

#[test]
fn a_seek_that_a_pipe_refuses_loses_nothing() {
    let (packed, original) = sample();
    let (mut decoder, mut back) = (open(packed, false), vec![0; 10]);
    decoder.read_exact(&mut back).unwrap();
    assert_eq!(decoder.stream_position().unwrap(), 10);
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap_err().kind(), ErrorKind::NotSeekable);
    decoder.read_to_end(&mut back).unwrap();
    assert!(back == original);
}

#[test]
fn damage_costs_only_its_own_block() {
    let original = data::noise(4 * BLOCK);
    let mut packed = compress(&original, Level::Default);
    let second = forge::START.len() + forge::HEADER + BLOCK;
    packed[second + 99] ^= 1;
    packed.truncate(packed.len() - 1000);
    let (end, mut decoder, mut part) = (packed.len() as u64, open(packed, true), [0; 8]);
    let typed = |error: io::Error| fault(error.downcast().unwrap());
    for _ in 0..2 {
        decoder.seek(SeekFrom::Start(BLOCK as u64)).unwrap();
        let error = decoder.read(&mut part).unwrap_err();
        assert_eq!(typed(error), (Cause::PayloadChecksum, second as u64));
        assert_eq!(typed(decoder.seek(SeekFrom::End(0)).unwrap_err()), (Cause::Truncated, end));
        decoder.seek(SeekFrom::Start(2 * BLOCK as u64)).unwrap();
        decoder.read_exact(&mut part).unwrap();
        assert_eq!(part, original[2 * BLOCK..][..8]);
    }
}

#[test]
fn parts_are_filled_in_any_order_and_the_position_stays() {
    let (packed, original) = sample();
    let mut random = Random(2);
    for threads in [1, 3] {
        let options = Options::new().threads(threads);
        let mut decoder = Decoder::with_options(Cursor::new(&packed), &options);
        for round in 0..12 {
            let mut byte = [0];
            decoder.read_exact(&mut byte).unwrap();
            assert_eq!(byte[0], original[round]);
            let part = |_| {
                let start = random.below(original.len());
                (start, vec![0; random.mostly_small(original.len() - start)])
            };
            let mut parts: Vec<_> = (0..round).map(part).collect();
            if round % 2 == 0 {
                parts.sort();
            }
            decoder.read_at(parts.iter_mut().map(|(at, out)| (*at as u64, &mut out[..]))).unwrap();
            assert!(parts.iter().all(|(at, out)| original[*at..].starts_with(out)));
        }
        decoder.read_at([(0, &mut [][..]), (original.len() as u64, &mut [])]).unwrap();
        assert!(decoder.read_at([(original.len() as u64 + 1, &mut [][..])]).is_err());
        for offset in [original.len() as u64 - 1, u64::MAX] {
            let error = decoder.read_at([(offset, &mut [0; 2][..])]).unwrap_err();
            assert!(matches!(error, Error::RangePastEnd { size: 0x40_0000, .. }));
        }
    }
}
