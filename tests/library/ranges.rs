//! Extracting a part of the original.

use crate::common::{BLOCK, data};
use crate::{compress, fault};
use huff::{Cause, Error, Level, Options};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

/// Counts the bytes read from it.
struct Source<'a> {
    bytes: Cursor<&'a [u8]>,
    can_seek: bool,
    read: usize,
}

impl Read for Source<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(out).inspect(|len| self.read += len)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.can_seek { self.bytes.seek(to) } else { Err(io::ErrorKind::NotSeekable.into()) }
    }
}

/// The part, and how many bytes were read for it.
fn extract(packed: &[u8], range: Range<usize>, can_seek: bool) -> Result<(Vec<u8>, usize), Error> {
    let (mut source, mut part) =
        (Source { bytes: Cursor::new(packed), can_seek, read: 0 }, Vec::new());
    Options::new().decompress_range(
        &mut source,
        range.start as u64..range.end as u64,
        &mut part,
    )?;
    Ok((part, source.read))
}

#[test]
fn any_range_across_blocks_and_frames() {
    let original = data::mixed(3 * BLOCK);
    let (first, second) = original.split_at(2 * BLOCK + 5);
    let packed =
        [compress(first, Level::Default), vec![0; 9], compress(second, Level::Best)].concat();
    let edges = [0, 1, BLOCK - 1, BLOCK, first.len(), first.len() + 1, original.len()];
    for (index, &start) in edges.iter().enumerate() {
        for &end in edges[index..].iter().chain(&[usize::MAX]) {
            for can_seek in [true, false] {
                let (part, _) = extract(&packed, start..end, can_seek).unwrap();
                assert!(part == original[start..end.min(original.len())], "{start}..{end}");
            }
        }
    }
}

#[test]
fn other_blocks_are_not_read() {
    let packed = compress(&data::noise(10 * BLOCK), Level::Default);
    let (_, read) = extract(&packed, 8 * BLOCK..8 * BLOCK + 10, true).unwrap();
    assert!(read < BLOCK + BLOCK / 10, "{read} bytes were read");
}

#[test]
fn a_range_past_the_end_or_past_a_cut_is_an_error() {
    let packed = compress(&data::noise(2 * BLOCK), Level::Default);
    for can_seek in [true, false] {
        let error = extract(&packed, 2 * BLOCK + 1..usize::MAX, can_seek).unwrap_err();
        assert!(matches!(error, huff::Error::RangePastEnd { size: 2_097_152, .. }), "{error:?}");
        let error = extract(&packed[..9000], BLOCK..BLOCK + 1, can_seek).unwrap_err();
        assert_eq!(fault(error), (Cause::Truncated, 9000));
        assert_eq!(fault(extract(b"text", 0..0, can_seek).unwrap_err()), (Cause::NotHuff, 0));
    }
}

#[test]
fn a_range_may_have_any_bounds() {
    use std::ops::Bound::{Excluded, Included, Unbounded};
    let packed = compress(b"abcdef", Level::Default);
    let cases = [
        ((Included(2), Unbounded), "cdef"),
        ((Unbounded, Included(2)), "abc"),
        ((Excluded(0), Included(u64::MAX)), "bcdef"),
        ((Included(4), Excluded(2)), ""),
    ];
    for (range, expected) in cases {
        let mut part = Vec::new();
        Options::new().decompress_range(Cursor::new(&packed), range, &mut part).unwrap();
        assert_eq!(part, expected.as_bytes());
    }
}
