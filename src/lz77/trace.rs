//! Follows matches backwards, to tell which bytes of the history a part of a block is made from.

use super::Match;
use memchr::{memchr, memrchr};
use std::ops::Range;

/// Fewer bytes between two sources cost less to fetch than a range of their own does.
const GAP: usize = 256;

/// The ranges before `start` that the `wanted` ones of the `size` bytes after it are copied from, by
/// these valid `matches`.
pub fn sources(
    matches: &[Match],
    start: usize,
    size: usize,
    wanted: &[Range<usize>],
) -> Vec<Range<usize>> {
    // A 1 for each byte of the window that is needed.
    let mut marks = vec![0u8; start + size];
    wanted.iter().for_each(|range| marks[start..][range.clone()].fill(1));
    for found in matches.iter().rev() {
        let (before, copy) = marks.split_at_mut(found.start as usize);
        // A match that overlaps its source repeats that again and again.
        for period in copy[..found.len as usize].chunks(found.offset as usize) {
            before[found.source()..]
                .iter_mut()
                .zip(period)
                .for_each(|(source, mark)| *source |= mark);
        }
    }
    let (history, mut ranges, mut end) = (&marks[..start], Vec::new(), 0);
    while let Some(first) = memchr(1, &history[end..]).map(|skipped| end + skipped) {
        end = first + 1;
        while let Some(last) = memrchr(1, &history[end..start.min(end + GAP)]) {
            end += last + 1;
        }
        ranges.push(first..end);
    }
    ranges
}

#[test]
fn a_byte_is_followed_through_matches_of_matches_and_through_runs() {
    // The history has 5,000 bytes. Bytes 10 to 20 of the block repeat its first ten, and so on.
    let matches =
        [Match::new(5000, 10, 4000), Match::new(5010, 90, 10), Match::new(5200, 50, 2000)];
    let of = |start, end| sources(&matches, 5000, 300, &Vec::from_iter(Some(start..end)));
    assert_eq!(of(93, 95), Vec::from_iter(Some(1003..1005)));
    assert_eq!(of(98, 202), [1008..1010, 3200..3202]);
    assert_eq!(of(100, 200), []);
}
