//! Sorts the suffixes of a string by induction (SA-IS, of Nong, Zhang and Chan).
//!
//! A suffix *falls* if it is greater than the one after it, and otherwise it *rises*. The last one
//! falls. A *valley* is a rising suffix after a falling one. Once the valleys are in order, one pass
//! from the least suffix up places each falling suffix, as the one before a suffix that has its
//! place. A pass from the greatest down then places each rising one.
//!
//! The same two passes, started from valleys in any order, sort the pieces from one valley to the
//! next. The pieces' ranks make a string of at most half the length, whose order is the valleys'.
//! That string is sorted in the same way, or by [`doubling`] if most pieces are rare.
//!
//! Each pass has a queue with only the suffixes that it must visit, so no step branches on the data.

use super::doubling;

/// The top bit of a queue's entry says that its piece differs from that of the entry before.
const NEW: u32 = doubling::LAST;

// The four shapes of a suffix: bit 1 is set if it rises, and bit 0 if the one before it does.
const FALLING: usize = 0;
const PEAK: usize = 1;
const VALLEY: usize = 2;
const RISING: usize = 3;

pub trait Symbol: Copy + Ord + Into<u32> {
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl Symbol for u8 {}
impl Symbol for u32 {}

/// What the passes keep for the suffixes that start with one symbol.
///
/// The first four words, by shape, count them between passes, and during a pass are their next
/// places in the queues. The first suffix has no shape, and is left out.
type Bucket = [u32; 6];
/// The other two, while pieces are sorted, are the groups that last added to either queue. Later
/// they are the next rank for a falling suffix, and that after the next for a rising one.
const MARKS: usize = 4;

/// The words of working memory that sorting `len` bytes can take. Most texts touch a third.
///
/// Each level of the recursion has at most half the symbols of the one above. It holds a bucket
/// for at most half of them, and three lists with a word for each valley. Doubling takes six.
pub fn room(len: usize) -> usize {
    6 * len + 7 * 256
}

/// Calls `place` with the rank and the start of each suffix of `text`, in no particular order, and
/// with the symbol before it, or for the first suffix the last symbol. The symbols must be below
/// `alphabet`. A suffix is less than any longer one that it begins.
pub fn sort<T: Symbol>(
    text: &[T],
    alphabet: usize,
    room: &mut [u32],
    place: impl FnMut(usize, usize, T),
) {
    if text.is_empty() {
        return;
    }
    let (buckets, room) = room.split_at_mut(alphabet * size_of::<Bucket>() / size_of::<u32>());
    buckets.fill(0);
    let buckets = buckets.as_chunks_mut().0;
    let count = count_shapes(text, buckets, room);
    let (valleys, room) = room.split_at_mut(count);
    if count > 1 {
        sort_valleys(text, buckets, valleys, room);
    }
    place_all(text, buckets, valleys, &mut room[..text.len()], place);
}

/// Also lists where the valleys start, in ascending order, and returns how many they are.
fn count_shapes<T: Symbol>(text: &[T], buckets: &mut [Bucket], valleys: &mut [u32]) -> usize {
    let (mut rises, mut count) = (0, 0);
    for (start, pair) in text.windows(2).enumerate().rev() {
        let earlier_rises = usize::from(pair[0].index() < pair[1].index() + rises);
        let shape = 2 * rises + earlier_rises;
        buckets[pair[1].index()][shape] += 1;
        valleys[count] = start as u32 + 1;
        count += usize::from(shape == VALLEY);
        rises = earlier_rises;
    }
    valleys[..count].reverse();
    count
}

/// Puts `valleys` into the order of their suffixes.
fn sort_valleys<T: Symbol>(
    text: &[T],
    buckets: &mut [Bucket],
    valleys: &mut [u32],
    room: &mut [u32],
) {
    sort_pieces(text, buckets, valleys, &mut room[..text.len()]);
    let (order, room) = room.split_at_mut(valleys.len());
    // From here on a valley goes by its index. Two are at least two apart, so halves of starts differ.
    for (&start, index) in valleys.iter().zip(0..) {
        room[start as usize / 2] = index;
    }
    let (mut alphabet, mut alike, mut crowded) = (0, 0, 0);
    for entry in &mut *order {
        alphabet += (*entry / NEW) as usize;
        alike = std::hint::select_unpredictable(*entry & NEW == 0, alike + 1, 0);
        crowded += usize::from(alike > 64);
        *entry = room[(*entry & !NEW) as usize / 2] | *entry & NEW;
    }
    // Doubling is quicker where pieces are rare, but a crowd of equal ones can take it many rounds.
    if alphabet > valleys.len() / 4 && crowded < valleys.len() / 2 {
        doubling::sort(order, room);
    } else {
        let (names, room) = room.split_at_mut(valleys.len());
        let mut name = 0;
        for entry in &*order {
            names[(entry & !NEW) as usize] = name;
            name += entry / NEW;
        }
        sort_names(names, alphabet, order, room);
    }
    order.iter_mut().for_each(|entry| *entry = valleys[*entry as usize]);
    valleys.copy_from_slice(order);
}

/// Fills `order` with the starts of the suffixes of `names`.
fn sort_names(names: &[u32], alphabet: usize, order: &mut [u32], room: &mut [u32]) {
    sort(names, alphabet, room, |rank, start, _| order[rank] = start as u32);
}

/// Turns the counts into places, and returns the length of the upward queue. That has each bucket's
/// falling suffixes and then its valleys. The downward queue, behind it, has each bucket's peaks
/// and then its rising suffixes, which it fills backwards.
fn lay_out_queues(buckets: &mut [Bucket]) -> usize {
    let middle = buckets.iter().map(|counts| counts[FALLING] + counts[VALLEY]).sum();
    let (mut up, mut down) = (0, middle);
    for bucket in buckets {
        let counts = *bucket;
        let places = [up, down, up + counts[FALLING], down + counts[PEAK] + counts[RISING]];
        (up, down) = (places[VALLEY] + counts[VALLEY], places[RISING]);
        bucket[..MARKS].copy_from_slice(&places);
    }
    middle as usize
}

/// Leaves the valleys at the front of `queues`, in the order of their pieces. The last of equal
/// ones is marked [`NEW`].
fn sort_pieces<T: Symbol>(text: &[T], buckets: &mut [Bucket], valleys: &[u32], queues: &mut [u32]) {
    let (middle, end) = (lay_out_queues(buckets), text.len() - 1);
    let mark =
        |last: &mut u32, group: u32| NEW * u32::from(std::mem::replace(last, group) != group);
    queues[middle..].fill(NEW);
    for &start in valleys {
        let bucket = &mut buckets[text[start as usize].index()];
        queues[take_next(&mut bucket[VALLEY])] = start | mark(&mut bucket[MARKS], 1);
    }
    // Entries with equal pieces so far form a group, and what they add to one queue is equal.
    let mut group = 1;
    let mut entry = text.len() as u32 | NEW;
    for index in 0..=middle {
        group += entry / NEW;
        let start = (entry & !NEW) as usize - 1;
        if let [before, first] = text[start.saturating_sub(1)..=start] {
            let (bucket, is_peak) = (&mut buckets[first.index()], usize::from(before < first));
            queues[take_next(&mut bucket[is_peak])] =
                start as u32 | mark(&mut bucket[MARKS + is_peak], group);
        }
        entry = queues[index];
    }
    // The peaks will be read backwards, so each needs the mark of the one after it.
    for index in middle..end {
        queues[index] = queues[index] & !NEW | queues[index + 1] & NEW;
    }
    // Two shapes are done, and get their counts back. The valleys will gather at the front, where
    // the upward queue is no longer needed.
    let (mut up, mut down, mut gathered) = (0, middle as u32, 0);
    for bucket in &mut *buckets {
        let places = *bucket;
        gathered += places[VALLEY] - places[FALLING];
        bucket[..RISING].copy_from_slice(&[places[FALLING] - up, places[PEAK] - down, gathered]);
        (up, down) = (places[VALLEY], places[RISING]);
    }
    for index in (middle..end).rev() {
        group += queues[index] / NEW;
        let start = (queues[index] & !NEW) as usize - 1;
        if let [before, first] = text[start.saturating_sub(1)..=start] {
            let (bucket, goes_on) = (&mut buckets[first.index()], usize::from(before <= first));
            queues[take_previous(&mut bucket[VALLEY + goes_on])] =
                start as u32 | mark(&mut bucket[MARKS + goes_on], group);
        }
    }
    // Now the other two get their counts back.
    for bucket in buckets.iter_mut().rev() {
        let places = *bucket;
        (bucket[VALLEY], bucket[RISING]) = (gathered - places[VALLEY], down - places[RISING]);
        (gathered, down) = (places[VALLEY], places[RISING] - bucket[PEAK]);
    }
}

/// Places every suffix, given the valleys in order.
fn place_all<T: Symbol>(
    text: &[T],
    buckets: &mut [Bucket],
    valleys: &[u32],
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
    // The valleys are in order, so each bucket's are together.
    let (mut waiting, mut next) = (valleys, middle as u32);
    for bucket in buckets.iter_mut().rev() {
        let own;
        (waiting, own) = waiting.split_at(waiting.len() - (next - bucket[VALLEY]) as usize);
        queues[bucket[VALLEY] as usize..next as usize].copy_from_slice(own);
        (bucket[VALLEY], next) = (next, bucket[FALLING]);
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
            let shape = VALLEY + usize::from(before <= first);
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
        let mut room = vec![u32::MAX; super::room(text.len())];
        super::sort(text, 256, &mut room, |rank, start, _| found[rank] = start);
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

    /// Every second byte is a valley, and the pieces are as varied as each way of sorting allows.
    #[test]
    fn the_room_suffices_for_the_most_valleys() {
        for symbols in [1, 2, 5, 9, 12, 15, 40, 128] {
            let noise = |at: u32| (at.pow(2).wrapping_mul(0x9e37_79b9) >> 16) % symbols;
            check(&Vec::from_iter((0..20_000).map(|at| (noise(at) + at % 2 * 128) as u8)));
        }
    }

    proptest! {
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
