//! Every call takes a base, and says what is wrong with one.

use super::{Fault, against, base_size, pair, round_trip};
use crate::common::{BLOCK, data};
use crate::{LEVELS, compress};
use huff::{Base, BaseError, Error, Level, Options, read, write};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

fn file_with(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// What each way to decompress gives out before any error, and that error.
fn outcomes(options: &Options, packed: &[u8], len: usize) -> [(Vec<u8>, Option<Error>); 7] {
    let run = |decode: &dyn Fn(&mut Vec<u8>) -> Result<(), Error>| {
        let mut back = Vec::new();
        let error = decode(&mut back).err();
        (back, error)
    };
    let unwrapped = |error: io::Error| error.downcast::<Error>().unwrap();
    let decoder = || read::Decoder::with_options(Cursor::new(packed), options);
    let filled = |back: &mut Vec<u8>, fill: &dyn Fn(&mut [u8]) -> Result<(), Error>| {
        back.resize(len, 0);
        fill(back).inspect_err(|_| back.clear())
    };
    [
        run(&|back| options.decompress(packed, back)),
        run(&|back| options.decompress_stream(packed, back).map(drop)),
        run(&|back| options.decompress_range(Cursor::new(packed), .., back).map(drop)),
        run(&|back| filled(back, &|out| options.decompress_into(packed, out).map(drop))),
        run(&|back| filled(back, &|out| decoder().read_at([(0, out)]))),
        run(&|back| decoder().read_to_end(back).map(drop).map_err(unwrapped)),
        run(&|back| {
            let mut decoder = write::Decoder::with_options(back, options);
            decoder.write_all(packed).and_then(|()| decoder.try_finish()).map_err(unwrapped)
        }),
    ]
}

#[test]
fn every_call_and_thread_count_writes_the_same_bytes_and_reads_them() {
    let (base, tuned) = pair(3 * BLOCK);
    let shifted = [data::prose(70_001), tuned.clone()].concat();
    for (new, level) in [tuned, shifted].into_iter().zip(LEVELS.into_iter().rev()) {
        let options = Options::new().level(level).base(Base::from_file(file_with(&base)).unwrap());
        let mut expected = Vec::new();
        against(&base).level(level).compress(&new, &mut expected);
        for threads in [1, 4] {
            let (options, mut packed) = (options.clone().threads(threads), Vec::new());
            let sizes = options.compress_stream(&new[..], &mut packed).unwrap();
            assert!(packed == expected && sizes.against_base > 3_000_000);
            assert_eq!(options.decompress_stream(&packed[..], io::sink()).unwrap(), sizes);
            packed.fill(0);
            assert_eq!(options.compress_into(&new, &mut packed).unwrap(), expected.len());
            assert!(packed == expected);
        }
        let mut encoder = write::Encoder::with_options(Vec::new(), &options);
        new.chunks(99_999).for_each(|piece| encoder.write_all(piece).unwrap());
        let mut packed = Vec::new();
        read::Encoder::with_options(&new[..], &options).read_to_end(&mut packed).unwrap();
        assert!(encoder.finish().unwrap() == expected && packed == expected);
        assert_eq!(base_size(&packed), Some(base.len() as u64));
        for (back, error) in outcomes(&options, &packed, new.len()) {
            assert!(error.is_none() && back == new, "{error:?}");
        }
    }
}

#[test]
fn alignment_survives_flushes_at_any_place() {
    let (base, new) = pair(200_000);
    let mut encoder = write::Encoder::with_options(Vec::new(), &against(&base));
    let mut rest = &new[..];
    for len in [3, 4, 2, 100, 50_001, 1, 2, 17, 70_000, usize::MAX] {
        encoder.write_all(rest.split_off(..len.min(rest.len())).unwrap()).unwrap();
        encoder.flush().unwrap();
    }
    let packed = encoder.finish().unwrap();
    assert!(super::decode(&base, &packed) == (new.clone(), None));
    assert!(packed.len() < super::size(&base, &new) + 1500);
}

#[test]
fn a_range_needs_only_its_own_part_of_the_base() {
    let (mut base, new) = pair(3 * BLOCK);
    let packed = round_trip(&base, &new, Level::Default);
    base[..2 * BLOCK].fill(0);
    let (options, start, mut part) = (against(&base), 2 * BLOCK + 5, Vec::new());
    let range = start as u64..start as u64 + 999;
    let sizes = options.decompress_range(Cursor::new(&packed), range, &mut part).unwrap();
    assert!(part == new[start..][..999] && sizes.against_base == 999);
    let mut decoder = read::Decoder::with_options(Cursor::new(&packed), &options);
    decoder.seek(SeekFrom::End(-999)).unwrap();
    decoder.read_exact(&mut part).unwrap();
    assert!(new.ends_with(&part));
}

#[test]
fn a_missing_shorter_or_different_base_is_named_and_gives_no_wrong_byte() {
    let (base, new) = pair(2 * BLOCK + 9000);
    let (packed, size) = (round_trip(&base, &new, Level::Default), base.len());
    let mut flipped = base.clone();
    flipped[BLOCK + 77] ^= 1;
    let cases = [
        (Options::new(), Fault::Missing(size as u64, None)),
        (against(&base[..size - 1]), Fault::Shorter(size as u64 - 1, size as u64)),
        (against(&[]), Fault::Shorter(0, size as u64)),
        (against(&flipped), Fault::Different(BLOCK as u64)),
    ];
    for (options, expected) in cases {
        for (back, error) in outcomes(&options, &packed, new.len()) {
            assert!(new.starts_with(&back));
            assert_eq!(Fault::from(error.unwrap()), expected);
        }
    }
}

#[test]
fn a_base_that_grew_or_is_not_needed_does_no_harm() {
    let (base, new) = pair(50_000);
    let grown = [&base[..], b"more"].concat();
    assert!(super::decode(&grown, &round_trip(&base, &new, Level::Default)) == (new.clone(), None));
    assert!(super::decode(&base, &compress(&new, Level::Default)) == (new, None));
}

#[test]
fn a_base_that_cannot_be_read_is_an_error_of_its_own() {
    let (base, new) = pair(50_000);
    let (packed, file) = (round_trip(&base, &new, Level::Default), file_with(&base));
    let options = Options::new().base(Base::from_file(file.try_clone().unwrap()).unwrap());
    file.set_len(20_000).unwrap();
    let is_unread = |error: Error| matches!(error, Error::Base(BaseError::Read(_)));
    assert!(is_unread(options.compress_stream(&new[..], io::sink()).unwrap_err()));
    for (_, error) in outcomes(&options, &packed, new.len()) {
        assert!(is_unread(error.unwrap()));
    }

    // The calls that cannot fail, or may be tried again, do without the base.
    let mut encoder = write::Encoder::with_options(Vec::new(), &options);
    encoder.write_all(&new).unwrap();
    assert!(is_unread(encoder.try_finish().unwrap_err().downcast().unwrap()));
    let mut packed = Vec::new();
    options.compress(&new, &mut packed);
    assert!(packed == compress(&new, Level::Default) && encoder.finish().unwrap() == packed);
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_directory_is_no_base() {
    let pipe = File::from(std::os::fd::OwnedFd::from(io::pipe().unwrap().0));
    assert_eq!(Base::from_file(pipe).unwrap_err().kind(), io::ErrorKind::NotSeekable);
    let error = Base::from_file(File::open(env!("CARGO_MANIFEST_DIR")).unwrap()).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::IsADirectory);
}
