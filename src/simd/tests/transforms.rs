//! The loops that are written once, on each kernel, against their plainest definitions.

use super::{Case, GROUP_COUNTS, for_each_kernel};
use crate::simd::guess::{self, Guess};
use crate::simd::likeness::{self, Needle};
use crate::simd::mismatch::{self, MAX_MISMATCH};
use crate::simd::{
    GROUP, Number, SIDE, missing, mtf, records, square, sums, transpose, with_number,
};
use std::array::from_fn;

const LENS: [usize; 9] = [0, 1, 15, 17, 63, 64, 255, 257, 1000];

/// Numbers with many bytes of 0 and 255, so that carries run far.
fn numbers(case: &mut Case, len: usize, width: usize) -> Vec<u64> {
    let edgy = |byte: u8| [0, 255, 1, 254, 128].get(usize::from(byte % 8)).copied().unwrap_or(byte);
    let number =
        |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(edgy(byte)));
    case.bytes(len * width, 255).chunks(width).map(number).collect()
}

#[test]
fn a_square_is_transposed() {
    for_each_kernel(|case| {
        for width in [1, 2, 4, 8] {
            with_number!(width, N => {
                let numbers = numbers(case, SIDE * SIDE, width);
                let at = |row: usize, column: usize| N::cut(numbers[row * SIDE + column]);
                let (given, mut out) = (from_fn(|y| from_fn(|x| at(y, x))), [[0; SIDE]; SIDE]);
                square::transpose(case.kernel, &given, &mut out);
                assert_eq!(out, from_fn(|y| from_fn(|x| at(x, y))));
            });
        }
    });
}

#[test]
fn numbers_go_to_planes_and_back() {
    let formats = [1, 2, 4, 8].map(|width| [(width, false), (width, true)]).concat();
    for_each_kernel(|case| {
        for (&(width, rotate), len) in formats.iter().flat_map(|it| LENS.map(|len| (it, len))) {
            let Case { kernel, edge, .. } = *case;
            let numbers = numbers(case, len, width);
            let bytes = numbers.iter().flat_map(|it| it.to_le_bytes().into_iter().take(width));
            let bytes = edge.copy(&bytes.collect::<Vec<_>>());
            let mut buffers: Vec<_> = (0..width).map(|_| edge.room(len)).collect();
            let mut planes: Vec<_> = buffers.iter_mut().map(|space| &mut space[..]).collect();
            transpose::to_planes(kernel, &bytes, rotate, &mut planes);
            let planes: Vec<&[u8]> = buffers.iter().map(|space| &space[..]).collect();
            let moved = |it: u64| if rotate { it << 1 | it >> (8 * width - 1) } else { it };
            for (k, plane) in planes.iter().enumerate() {
                let expected = numbers.iter().map(|&number| moved(number).to_le_bytes()[k]);
                assert!(expected.eq(plane.iter().copied()), "{len} of {width}, {rotate}");
            }
            let mut back = edge.room(bytes.len());
            transpose::from_planes(kernel, &planes, rotate, &mut back);
            assert_eq!(back[..], bytes[..], "{len} of {width}, {rotate}");
        }
    });
}

#[test]
fn split_and_join_records() {
    for_each_kernel(|case| {
        for (size, len) in (1..=records::LONGEST).flat_map(|size| LENS.map(|len| (size, len))) {
            let Case { kernel, edge, .. } = *case;
            let records = edge.copy(&case.bytes(size * len, 255));
            let mut buffers: Vec<_> = (0..size).map(|_| edge.room(len)).collect();
            records::split(
                kernel,
                &records,
                &mut Vec::from_iter(buffers.iter_mut().map(|space| &mut space[..])),
            );
            let planes: Vec<&[u8]> = buffers.iter().map(|space| &space[..]).collect();
            for (k, plane) in planes.iter().enumerate() {
                assert!(records.iter().skip(k).step_by(size).eq(*plane), "{len} of {size}");
            }
            let mut back = edge.room(records.len());
            records::join(kernel, &planes, &mut back);
            assert_eq!(back[..], records[..], "{len} of {size}");
        }
    });
}

#[test]
fn mismatches() {
    for_each_kernel(|case| {
        for (groups, first_lag, highest) in [(1, 0, 255), (3, 70, 40), (9, 1, 255)] {
            let sites: Vec<usize> = (0..24).map(|k| k * k % 101).chain([100; 8]).collect();
            let bytes = case.edge.copy(&case.bytes(100 + first_lag + groups * GROUP, highest));
            let mut sums = vec![5; groups * GROUP];
            mismatch::add(case.kernel, &bytes, &sites, first_lag, &mut sums);
            for (lag, sum) in (first_lag..).zip(sums) {
                let apart =
                    sites.iter().map(|&site| u16::from(bytes[site].abs_diff(bytes[site + lag])));
                let misses = apart.map(|apart| apart.min(256 - apart).min(MAX_MISMATCH.into()));
                assert_eq!(sum, 5 + misses.sum::<u16>());
            }
        }
    });
}

#[test]
fn guesses_miss_by_what_they_leave() {
    for_each_kernel(|case| {
        let (bytes, starts) = (case.edge.copy(&case.bytes(400, 255)), [131, 200, 400 - SIDE]);
        let at = |index: usize| bytes[index].cast_signed();
        let change = |index: usize| at(index).wrapping_sub(at(index - 1));
        let plane = |index: usize| change(index).wrapping_sub(change(index - 30));
        let up = |index: usize| at(index - 30).wrapping_sub(at(index - 1));
        let median = |index: usize| {
            let mut three = [0, up(index), change(index - 30)];
            three.sort_unstable();
            three[1]
        };
        let all: [(Guess, &dyn Fn(usize) -> i8); 5] = [
            (Guess::Left, &change),
            (Guess::Mean(30), &|index| change(index).wrapping_sub(up(index) >> 1)),
            (Guess::Plane(30), &plane),
            (Guess::Median(30), &|index| change(index).wrapping_sub(median(index))),
            (Guess::Cube(30, 100), &|index| plane(index).wrapping_sub(plane(index - 100))),
        ];
        for (guess, miss) in all {
            let mut sums = [0; 3];
            guess::misses(case.kernel, guess, &bytes, &starts, &mut sums);
            let sum =
                |start| (start..start + SIDE).map(|it| u16::from(miss(it).unsigned_abs())).sum();
            assert_eq!(sums, starts.map::<_, u16>(sum), "{guess:?}");
        }
    });
}

#[test]
fn numbers_are_added_up() {
    for_each_kernel(|case| {
        for (width, len) in [1, 2, 4, 8].into_iter().flat_map(|it| LENS.map(|len| (it, len))) {
            with_number!(width, N => {
                let mut own: Vec<_> = numbers(case, len, width).into_iter().map(N::cut).collect();
                let sums = (1..=len).map(|end| own[..end].iter().copied().fold(0, N::plus));
                let expected: Vec<_> = sums.collect();
                sums::add_up(case.kernel, &mut own);
                assert_eq!(own, expected);
            });
        }
    });
}

#[test]
fn move_to_front_and_back() {
    for_each_kernel(|case| {
        for highest in [0, 3, 15, 16, 32, 64, 127, 128, 255] {
            let (original, mut list) = (case.bytes(3000, highest), Vec::from_iter(0..=255));
            let expected = original.iter().map(|&byte| {
                let place = list.iter().position(|&entry| entry == byte).unwrap();
                list[..=place].rotate_right(1);
                ((place + 255) % 256) as u8
            });
            let mut bytes = case.edge.copy(&original);
            mtf::encode(case.kernel, &mut bytes);
            assert!(expected.eq(bytes.iter().copied()));
            mtf::decode(case.kernel, &mut bytes);
            assert_eq!(bytes[..], original[..]);
        }
    });
}

#[test]
fn missing_bytes_are_counted() {
    for_each_kernel(|case| {
        for (len, highest) in LENS.into_iter().flat_map(|len| [(len, 127), (len, 255)]) {
            for missing in 0..=255 {
                let mut bytes = case.bytes(len, highest);
                bytes.iter_mut().step_by(201).for_each(|byte| *byte = missing);
                let is_known = |byte: usize| byte <= highest.into() && byte != usize::from(missing);
                let mut counts = std::array::from_fn(|byte| 7 * u32::from(is_known(byte)));
                let mut expected = counts;
                expected[usize::from(missing)] =
                    bytes.iter().filter(|&&byte| byte == missing).count() as u32;
                missing::count(case.kernel, &case.edge.copy(&bytes), &mut counts);
                assert_eq!(counts, expected, "{missing} in {len}");
            }
        }
    });
}

#[test]
fn likeness() {
    for_each_kernel(|case| {
        for (groups, highest) in GROUP_COUNTS.into_iter().zip([3, 0, 255, 1, 3, 0, 3]) {
            let (edge, places) = (case.edge, groups * GROUP);
            let needle: Needle = case.bytes(size_of::<Needle>(), highest).try_into().unwrap();
            let haystack = edge.copy(&case.bytes(places + needle.len() - 1, highest));
            let mut scores = edge.room(places);
            likeness::likeness(case.kernel, &needle, &haystack, scores.as_chunks_mut().0);
            let score = |window: &[u8]| window.iter().zip(&needle).filter(|(a, b)| a == b).count();
            let expected = haystack.windows(needle.len()).map(|window| score(window) as u8);
            assert_eq!(scores[..], expected.collect::<Vec<_>>()[..]);
        }
    });
}
