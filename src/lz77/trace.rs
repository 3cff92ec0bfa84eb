//! Follows matches backwards, to tell which bytes of the history a part of a block is made from.

use super::Match;
use std::collections::BinaryHeap;
use std::ops::Range;

/// Fewer bytes between two sources cost less to fetch than a range of their own does.
const GAP: usize = 256;

/// The ranges before `start` that the `wanted` ones after it are copied from, by these valid `matches`.
pub fn sources(mut matches: &[Match], start: usize, wanted: &[Range<usize>]) -> Vec<Range<usize>> {
    // The ends and starts of the ranges of the window that are needed. The last is traced first, since
    // its source lies before it.
    let mut needed =
        BinaryHeap::from_iter(wanted.iter().map(|it| (start + it.end, start + it.start)));
    let mut sources = Vec::<Range<usize>>::new();
    while let Some((end, mut first)) = needed.pop() {
        while let Some(&(_, earlier)) = needed.peek().filter(|next| next.0 >= first) {
            first = first.min(earlier);
            needed.pop();
        }
        while matches.last().is_some_and(|it| it.start as usize >= end) {
            matches.split_off_last();
        }
        let Some(found) = matches.last() else {
            match sources.last_mut() {
                _ if first >= start => {}
                Some(after) if end + GAP >= after.start => after.start = first,
                _ => sources.push(first..end.min(start)),
            }
            continue;
        };
        let [at, len, offset] = [found.start, found.len, found.offset].map(|it| it as usize);
        let (from, to) = (first.max(at), end.min(at + len));
        if from < to {
            // A match that overlaps its source repeats that again and again.
            needed.push(if to - offset > at {
                (at, at - offset)
            } else {
                (to - offset, from - offset)
            });
        }
        needed.extend((first < at).then_some((at, first)));
    }
    sources.reverse();
    sources
}

#[test]
fn a_byte_is_followed_through_matches_of_matches_and_through_runs() {
    // The history has 5,000 bytes. Bytes 10 to 20 of the block repeat its first ten, and so on.
    let matches =
        [Match::new(5000, 10, 4000), Match::new(5010, 90, 10), Match::new(5200, 50, 2000)];
    let of = |start, end| sources(&matches, 5000, &Vec::from_iter(Some(start..end)));
    assert_eq!(of(13, 15), Vec::from_iter(Some(1003..1005)));
    assert_eq!(of(98, 202), [1000..1010, 3200..3202]);
    assert_eq!(of(100, 200), []);
}
