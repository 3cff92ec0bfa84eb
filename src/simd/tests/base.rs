//! The primitives that compare data with a base.

use super::{GROUP_COUNTS, for_each_kernel};
use crate::simd::{GROUP, Needle};

/// The zigzagged difference of two numbers, by way of wide signed integers.
fn difference(number: &[u8], base: &[u8]) -> Vec<u8> {
    let value = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum * 256 + i128::from(byte));
    let half = 1 << (8 * number.len() - 1);
    let step = (value(number) - value(base) + half).rem_euclid(2 * half) - half;
    let zigzag = if step < 0 { -2 * step - 1 } else { 2 * step };
    zigzag.to_le_bytes()[..number.len()].to_vec()
}

#[test]
fn subtract_and_add() {
    for_each_kernel(|case| {
        for width in [1, 2, 4, 8] {
            for count in [0, 1, 15, 16, 17, 63, 64, 65, 257, 1000] {
                let (edge, len) = (case.edge, count * width);
                let bytes = edge.copy(&case.bytes(len, 255));
                let (mut base, mut out) = (edge.copy(&case.bytes(len, 255)), edge.room(len));
                case.kernel.subtract_base(width, &bytes, &base, &mut out);
                let pairs = bytes.chunks(width).zip(base.chunks(width));
                let expected: Vec<u8> = pairs.flat_map(|(a, b)| difference(a, b)).collect();
                assert_eq!(out[..], expected[..], "{count} of width {width}");
                case.kernel.add_to_base(width, &out, &mut base);
                assert_eq!(base[..], bytes[..], "{count} of width {width}");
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
            case.kernel.likeness(&needle, &haystack, scores.as_chunks_mut().0);
            let score = |window: &[u8]| window.iter().zip(&needle).filter(|(a, b)| a == b).count();
            let expected = haystack.windows(needle.len()).map(|window| score(window) as u8);
            assert_eq!(scores[..], expected.collect::<Vec<_>>()[..]);
        }
    });
}
