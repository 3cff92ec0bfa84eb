//! Sorts the suffixes of a string by induction (SA-IS, of Nong, Zhang and Chan).
//!
//! A suffix is *L-type* if it is larger than the one after it, and otherwise *S-type*. The last one
//! is L-type. An *LMS* suffix is a leftmost S-type one, which follows an L-type one, and an *LML*
//! suffix is the reverse. Once the LMS suffixes are in order, one pass from the least suffix up
//! places each L-type suffix, as the one before a suffix that has its place. A pass from the
//! greatest down then places each S-type one.
//!
//! The same two passes, started from LMS suffixes in any order, sort the substrings from one of
//! those to the next. The substrings' ranks make a string of at most half the length, which has the
//! order of the LMS suffixes. It is sorted in the same way, or by [`doubling`] if most are rare.
//!
//! Each pass has a queue with only the suffixes that it must visit, so no step branches on the data.

use super::doubling;

/// The top bit of a queue's entry says that its substring differs from that of the entry before.
const NEW: u32 = doubling::LAST;

// The four shapes of a suffix: bit 1 is set if it is S-type, and bit 0 if the one before it is.
const L_TYPE: usize = 0;
const LML: usize = 1;
const LMS: usize = 2;
const S_TYPE: usize = 3;

pub trait Character: Copy + Ord + Into<u32> {
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl Character for u8 {}
impl Character for u32 {}

/// What the passes keep for the suffixes that start with one symbol.
///
/// The first four words, by shape, count them between passes, and during a pass are their next
/// places in the queues. The first suffix has no shape, and is left out.
type Bucket = [u32; 6];
/// The other two, while substrings are sorted, are the groups that last added to either queue. Later
/// they are the next rank for an L-type suffix, and that after the next for an S-type one.
const MARKS: usize = 4;

/// The words of working memory that sorting `len` bytes can take. Most texts touch a third.
///
/// Each level of the recursion has at most half the symbols of the one above. It holds a bucket
/// for at most half of them, and three lists with a word for each LMS suffix. Doubling takes six.
pub fn scratch_len(len: usize) -> usize {
    6 * len + 7 * 256
}

/// Calls `place` with the rank and the start of each suffix of `text`, in no particular order, and
/// with the symbol before it, or for the first suffix the last symbol. The symbols must be below
/// `alphabet`. A suffix is less than any longer one that it begins.
pub fn sort<T: Character>(
    text: &[T],
    alphabet: usize,
    space: &mut [u32],
    place: impl FnMut(usize, usize, T),
) {
    if text.is_empty() {
        return;
    }
    let (buckets, space) = space.split_at_mut(alphabet * size_of::<Bucket>() / size_of::<u32>());
    buckets.fill(0);
    let buckets = buckets.as_chunks_mut().0;
    let count = count_shapes(text, buckets, space);
    let (lms, space) = space.split_at_mut(count);
    if count > 1 {
        sort_lms_suffixes(text, buckets, lms, space);
    }
    place_all(text, buckets, lms, &mut space[..text.len()], place);
}

/// Also lists where the LMS suffixes start, in ascending order, and returns how many they are.
fn count_shapes<T: Character>(text: &[T], buckets: &mut [Bucket], lms: &mut [u32]) -> usize {
    let (mut is_s, mut count) = (0, 0);
    for (start, pair) in text.windows(2).enumerate().rev() {
        let earlier_is_s = usize::from(pair[0].index() < pair[1].index() + is_s);
        let shape = 2 * is_s + earlier_is_s;
        buckets[pair[1].index()][shape] += 1;
        lms[count] = start as u32 + 1;
        count += usize::from(shape == LMS);
        is_s = earlier_is_s;
    }
    lms[..count].reverse();
    count
}

/// Puts `LMS suffixes` into the order of their suffixes.
fn sort_lms_suffixes<T: Character>(
    text: &[T],
    buckets: &mut [Bucket],
    lms: &mut [u32],
    space: &mut [u32],
) {
    sort_lms_substrings(text, buckets, lms, &mut space[..text.len()]);
    let (order, space) = space.split_at_mut(lms.len());
    // From here on an LMS suffix goes by its index. Two are at least two apart, so halves of starts
    // differ.
    for (&start, index) in lms.iter().zip(0..) {
        space[start as usize / 2] = index;
    }
    let (mut alphabet, mut alike, mut crowded) = (0, 0, 0);
    for entry in &mut *order {
        alphabet += (*entry / NEW) as usize;
        alike = std::hint::select_unpredictable(*entry & NEW == 0, alike + 1, 0);
        crowded += usize::from(alike > 64);
        *entry = space[(*entry & !NEW) as usize / 2] | *entry & NEW;
    }
    // Doubling is quicker where substrings are rare, but a crowd of equal ones can take it many
    // rounds.
    if alphabet > lms.len() / 4 && crowded < lms.len() / 2 {
        doubling::sort(order, space);
    } else {
        let (names, space) = space.split_at_mut(lms.len());
        let mut name = 0;
        for entry in &*order {
            names[(entry & !NEW) as usize] = name;
            name += entry / NEW;
        }
        sort_names(names, alphabet, order, space);
    }
    order.iter_mut().for_each(|entry| *entry = lms[*entry as usize]);
    lms.copy_from_slice(order);
}

/// Fills `order` with the starts of the suffixes of `names`.
fn sort_names(names: &[u32], alphabet: usize, order: &mut [u32], space: &mut [u32]) {
    sort(names, alphabet, space, |rank, start, _| order[rank] = start as u32);
}

/// Turns the counts into places, and returns the length of the upward queue. That has each bucket's
/// L-type suffixes and then its LMS suffixes. The downward queue, behind it, has each bucket's LML
/// suffixes and then its S-type suffixes, which it fills backwards.
fn lay_out_queues(buckets: &mut [Bucket]) -> usize {
    let middle = buckets.iter().map(|counts| counts[L_TYPE] + counts[LMS]).sum();
    let (mut up, mut down) = (0, middle);
    for bucket in buckets {
        let counts = *bucket;
        let places = [up, down, up + counts[L_TYPE], down + counts[LML] + counts[S_TYPE]];
        (up, down) = (places[LMS] + counts[LMS], places[S_TYPE]);
        bucket[..MARKS].copy_from_slice(&places);
    }
    middle as usize
}

/// Leaves the LMS suffixes at the front of `queues`, in the order of their substrings. The last of
/// equal ones is marked [`NEW`].
fn sort_lms_substrings<T: Character>(
    text: &[T],
    buckets: &mut [Bucket],
    lms: &[u32],
    queues: &mut [u32],
) {
    let (middle, end) = (lay_out_queues(buckets), text.len() - 1);
    let mark =
        |last: &mut u32, group: u32| NEW * u32::from(std::mem::replace(last, group) != group);
    queues[middle..].fill(NEW);
    for &start in lms {
        let bucket = &mut buckets[text[start as usize].index()];
        queues[take_next(&mut bucket[LMS])] = start | mark(&mut bucket[MARKS], 1);
    }
    // Entries with equal substrings so far form a group, and what they add to one queue is equal.
    let mut group = 1;
    let mut entry = text.len() as u32 | NEW;
    for index in 0..=middle {
        group += entry / NEW;
        let start = (entry & !NEW) as usize - 1;
        if let [before, first] = text[start.saturating_sub(1)..=start] {
            let (bucket, is_lml) = (&mut buckets[first.index()], usize::from(before < first));
            queues[take_next(&mut bucket[is_lml])] =
                start as u32 | mark(&mut bucket[MARKS + is_lml], group);
        }
        entry = queues[index];
    }
    // The LML suffixes will be read backwards, so each needs the mark of the one after it.
    for index in middle..end {
        queues[index] = queues[index] & !NEW | queues[index + 1] & NEW;
    }
    // Two shapes are done, and get their counts back. The LMS suffixes will gather at the front, where
    // the upward queue is no longer needed.
    let (mut up, mut down, mut gathered) = (0, middle as u32, 0);
    for bucket in &mut *buckets {
        let places = *bucket;
        gathered += places[LMS] - places[L_TYPE];
        bucket[..S_TYPE].copy_from_slice(&[places[L_TYPE] - up, places[LML] - down, gathered]);
        (up, down) = (places[LMS], places[S_TYPE]);
    }
    for index in (middle..end).rev() {
        group += queues[index] / NEW;
        let start = (queues[index] & !NEW) as usize - 1;
        if let [before, first] = text[start.saturating_sub(1)..=start] {
            let (bucket, goes_on) = (&mut buckets[first.index()], usize::from(before <= first));
            queues[take_previous(&mut bucket[LMS + goes_on])] =
                start as u32 | mark(&mut bucket[MARKS + goes_on], group);
        }
    }
    // Now the other two get their counts back.
    for bucket in buckets.iter_mut().rev() {
        let places = *bucket;
        (bucket[LMS], bucket[S_TYPE]) = (gathered - places[LMS], down - places[S_TYPE]);
        (gathered, down) = (places[LMS], places[S_TYPE] - bucket[LML]);
    }
}

/// Places every suffix, given the LMS suffixes in order.
fn place_all<T: Character>(
    text: &[T],
    buckets: &mut [Bucket],
    lms: &[u32],
    queues: &mut [u32],
    mut place: impl FnMut(usize, usize, T),
) {
    let mut rank = 0;
    for (symbol, bucket) in buckets.iter_mut().enumerate() {
        bucket[MARKS] = rank;
        rank += bucket[..MARKS].iter().sum::<u32>() + u32::from(symbol == text[0].index());
        bucket[MARKS + 1] = rank;
    }
    let (middle, end) = (lay_out_queues(buckets), text.len() - 1);
    // The LMS suffixes are in order, so each bucket's are together.
    let (mut waiting, mut next) = (lms, middle as u32);
    for bucket in buckets.iter_mut().rev() {
        let own;
        (waiting, own) = waiting.split_at(waiting.len() - (next - bucket[LMS]) as usize);
        queues[bucket[LMS] as usize..next as usize].copy_from_slice(own);
        (bucket[LMS], next) = (next, bucket[L_TYPE]);
    }
    // Both cursors are read before anything is written, so that no read waits for a write's address.
    let mut start = end;
    for index in 0..=middle {
        let first = text[start];
        let bucket = &mut buckets[first.index()];
        if let Some(&before) = text.get(start.wrapping_sub(1)) {
            let shape = usize::from(before < first);
            let (rank, slot) = (bucket[MARKS], bucket[shape]);
            (bucket[MARKS], bucket[shape]) = (rank + 1, slot + 1);
            queues[slot as usize] = start as u32;
            place(rank as usize, start, before);
        } else {
            place(take_next(&mut bucket[MARKS]), start, text[end]);
        }
        start = (queues[index] as usize).wrapping_sub(1);
    }
    for index in (middle..end).rev() {
        let start = queues[index] as usize - 1;
        let first = text[start];
        let bucket = &mut buckets[first.index()];
        if let Some(&before) = text.get(start.wrapping_sub(1)) {
            let shape = LMS + usize::from(before <= first);
            let (rank, slot) = (bucket[MARKS + 1] - 1, bucket[shape] - 1);
            (bucket[MARKS + 1], bucket[shape]) = (rank, slot);
            queues[slot as usize] = start as u32;
            place(rank as usize, start, before);
        } else {
            place(take_previous(&mut bucket[MARKS + 1]), start, text[end]);
        }
    }
}

#[inline(always)]
fn take_next(cursor: &mut u32) -> usize {
    *cursor += 1;
    *cursor as usize - 1
}

#[inline(always)]
fn take_previous(cursor: &mut u32) -> usize {
    *cursor -= 1;
    *cursor as usize
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    fn check(text: &[u8]) {
        let (mut found, mut expected) =
            (vec![usize::MAX; text.len()], Vec::from_iter(0..text.len()));
        let mut space = vec![u32::MAX; super::scratch_len(text.len())];
        super::sort(text, 256, &mut space, |rank, start, _| found[rank] = start);
        expected.sort_by_key(|&start| &text[start..]);
        assert_eq!(found, expected, "{text:?}");
    }

    #[test]
    fn every_short_string_of_three_letters() {
        for len in 0..10 {
            for number in 0..3u32.pow(len) {
                check(&Vec::from_iter((0..len).map(|place| (number / 3u32.pow(place) % 3) as u8)));
            }
        }
    }

    /// Every second byte is an LMS suffix, and the substrings are as varied as each way of sorting
    /// allows.
    #[test]
    fn the_space_suffices_for_the_most_lms_suffixes() {
        for symbols in [1, 2, 5, 9, 12, 15, 40, 128] {
            let noise = |at: u32| (at.pow(2).wrapping_mul(0x9e37_79b9) >> 16) % symbols;
            check(&Vec::from_iter((0..20_000).map(|at| (noise(at) + at % 2 * 128) as u8)));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn noise_with_long_repeats(
            noise in prop::collection::vec(any::<u8>(), 300),
            copies in prop::collection::vec((0..300usize, 1..200usize), 0..6),
        ) {
            let mut text = noise;
            for (start, len) in copies {
                (start..start + len).for_each(|at| text.push(text[at]));
            }
            check(&text);
        }

        #[test]
        fn repeats_of_a_few_words(
            words in prop::collection::vec(prop::collection::vec(250..=255u8, 1..20), 4),
            picks in prop::collection::vec((0..4usize, 1..9usize), 0..60),
        ) {
            check(&picks.iter().flat_map(|&(word, times)| words[word].repeat(times)).collect::<Vec<_>>());
        }
    }
}
