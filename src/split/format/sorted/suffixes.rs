//! Sorts the suffixes of a string in linear time, by induction (SA-IS, of Nong, Zhang and Chan).
//!
//! A suffix *falls* if it is greater than the one after it, and otherwise it *rises*. The last one
//! falls. A *valley* is a rising suffix after a falling one. Once the valleys are in order, one pass
//! from the least suffix up places each falling suffix, as the one before a suffix that has its
//! place. A pass from the greatest down then places each rising one.
//!
//! The same two passes, started from valleys in any order, sort the pieces from one valley to the
//! next. The pieces' ranks make a string of at most half the length, whose order is the valleys'.
//!
//! Each pass has a queue with only the suffixes that it must visit, so no step branches on the data.

/// The top bit of a queue's entry says that its piece differs from that of the entry before.
const NEW: u32 = 1 << 31;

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

/// Calls `place` with the rank and the start of each suffix of `text`, in no particular order.
/// The symbols must be below `alphabet`. A suffix is less than any longer one that it begins.
pub fn sort<T: Symbol>(
    text: &[T],
    alphabet: usize,
    queues: &mut Vec<u32>,
    place: impl FnMut(usize, usize),
) {
    if text.is_empty() {
        return;
    }
    let (shapes, mut valleys) = Shapes::count(text, alphabet);
    if valleys.len() > 1 {
        sort_valleys(text, &shapes, &mut valleys, queues);
    }
    Passes::new(text, &shapes, queues).place_all(&valleys, place);
}

/// How many suffixes start with each symbol, by shape. The first suffix has none, and is left out.
struct Shapes {
    counts: Vec<[u32; 4]>,
    /// How many the upward pass visits: those after a falling suffix.
    after_falling: usize,
}

impl Shapes {
    /// Also returns where the valleys start, in ascending order.
    fn count<T: Symbol>(text: &[T], alphabet: usize) -> (Self, Vec<u32>) {
        let (mut counts, mut valleys) = (vec![[0; 4]; alphabet], vec![0; text.len() / 2 + 1]);
        let (mut rises, mut free) = (0, valleys.len() - 1);
        for (start, pair) in text.windows(2).enumerate().rev() {
            let earlier_rises = usize::from(pair[0].index() < pair[1].index() + rises);
            let shape = 2 * rises + earlier_rises;
            counts[pair[1].index()][shape] += 1;
            valleys[free] = start as u32 + 1;
            free -= usize::from(shape == VALLEY);
            rises = earlier_rises;
        }
        valleys.drain(..=free);
        let after_falling =
            counts.iter().map(|counts| (counts[FALLING] + counts[VALLEY]) as usize).sum();
        (Self { counts, after_falling }, valleys)
    }
}

/// Puts `valleys` into the order of their suffixes.
fn sort_valleys<T: Symbol>(
    text: &[T],
    shapes: &Shapes,
    valleys: &mut [u32],
    queues: &mut Vec<u32>,
) {
    /// Marks a piece that occurs once. It is in its place, and ends every comparison that gets to it.
    const UNIQUE: u32 = NEW;
    let pieces = Passes::new(text, shapes, queues).sort_pieces(valleys);
    // Two valleys are at least two apart, so half of a start serves as its index.
    let (mut names, mut name, mut is_first) = (vec![0; text.len() / 2 + 1], 0, NEW);
    for &entry in pieces {
        let is_last = entry & NEW;
        names[(entry & !NEW) as usize / 2] = name | is_first & is_last;
        (name, is_first) = (name + is_last / NEW, is_last);
    }
    // The shorter string needs no unique piece after another, and so needs fewer names as well.
    let (mut starts, mut shorter) = (vec![0; valleys.len()], vec![0; valleys.len()]);
    let (mut len, mut follows_unique, mut renamed) = (0, UNIQUE, vec![0; name as usize]);
    for &start in &*valleys {
        let name = names[start as usize / 2];
        let is_needed = name & follows_unique == 0;
        (starts[len], shorter[len]) = (start, name & !UNIQUE);
        renamed[(name & !UNIQUE) as usize] = u32::from(is_needed);
        (len, follows_unique) = (len + usize::from(is_needed), name & UNIQUE);
    }
    drop(names);
    // The places of the needed pieces are marked, and wait for their order.
    let mut name = 0;
    for (valley, &entry) in valleys.iter_mut().zip(pieces) {
        *valley = (entry & !NEW) | (renamed[name] * NEW);
        name += (entry / NEW) as usize;
    }
    let mut alphabet = 0;
    for is_needed in &mut renamed {
        (*is_needed, alphabet) = (alphabet, alphabet + *is_needed);
    }
    shorter.truncate(len);
    shorter.iter_mut().for_each(|name| *name = renamed[*name as usize]);
    drop(renamed);

    let order = sort_names(&shorter, alphabet as usize, &starts, queues);
    let mut next = 0;
    for valley in valleys {
        let waits = *valley & NEW != 0;
        *valley = std::hint::select_unpredictable(waits, order[next], *valley);
        next += usize::from(waits);
    }
}

/// The `starts` in the order of the suffixes of `names`, and one spare entry.
fn sort_names(names: &[u32], alphabet: usize, starts: &[u32], queues: &mut Vec<u32>) -> Vec<u32> {
    let mut order = vec![0; names.len() + 1];
    sort(names, alphabet, queues, |rank, index| order[rank] = starts[index]);
    order
}

/// What the passes keep for the suffixes that start with one symbol.
#[derive(Clone, Copy)]
struct Bucket {
    /// The next place in the queues for each shape.
    cursors: [u32; 4],
    /// While pieces are sorted, the group that last added to either queue. Later, the next rank
    /// for a falling suffix and that after the next for a rising one.
    marks: [u32; 2],
}

struct Passes<'a, 'q, T> {
    text: &'a [T],
    buckets: Vec<Bucket>,
    /// The upward queue has each bucket's falling suffixes and then its valleys. The downward
    /// queue, behind it, has each bucket's peaks and then its rising suffixes.
    queues: &'q mut [u32],
    shapes: &'a Shapes,
}

impl<'a, 'q, T: Symbol> Passes<'a, 'q, T> {
    fn new(text: &'a [T], shapes: &'a Shapes, queues: &'q mut Vec<u32>) -> Self {
        queues.resize(queues.len().max(text.len()), 0);
        let (mut up, mut down) = (0, shapes.after_falling as u32);
        let buckets = shapes.counts.iter().map(|counts| {
            let cursors = [up, down, up + counts[FALLING], down + counts[PEAK] + counts[RISING]];
            (up, down) = (cursors[VALLEY] + counts[VALLEY], cursors[RISING]);
            Bucket { cursors, marks: [0; 2] }
        });
        Self { text, buckets: buckets.collect(), queues: &mut queues[..text.len()], shapes }
    }

    /// Returns the valleys in the order of their pieces. The last of equal ones is marked [`NEW`].
    fn sort_pieces(self, valleys: &[u32]) -> &'q [u32] {
        let Self { text, mut buckets, queues, shapes } = self;
        let (buckets, (middle, end)) = (&mut buckets[..], (shapes.after_falling, text.len() - 1));
        let mark =
            |last: &mut u32, group: u32| NEW * u32::from(std::mem::replace(last, group) != group);
        queues[middle..].fill(NEW);
        for &start in valleys {
            let bucket = &mut buckets[text[start as usize].index()];
            queues[take_next(&mut bucket.cursors[VALLEY])] = start | mark(&mut bucket.marks[0], 1);
        }
        // Entries with equal pieces so far form a group, and what they add to one queue is equal.
        let mut group = 1;
        let mut entry = text.len() as u32 | NEW;
        for index in 0..=middle {
            group += entry / NEW;
            let start = (entry & !NEW) as usize - 1;
            if let [before, first] = text[start.saturating_sub(1)..=start] {
                let (bucket, is_peak) = (&mut buckets[first.index()], usize::from(before < first));
                queues[take_next(&mut bucket.cursors[is_peak])] =
                    start as u32 | mark(&mut bucket.marks[is_peak], group);
            }
            entry = queues[index];
        }
        // The peaks will be read backwards, so each needs the mark of the one after it.
        for index in middle..end {
            queues[index] = queues[index] & !NEW | queues[index + 1] & NEW;
        }
        // The valleys gather at the front, where the upward queue is no longer needed.
        let mut total = 0;
        for (bucket, counts) in buckets.iter_mut().zip(&shapes.counts) {
            total += counts[VALLEY];
            bucket.cursors[VALLEY] = total;
        }
        for index in (middle..end).rev() {
            group += queues[index] / NEW;
            let start = (queues[index] & !NEW) as usize - 1;
            if let [before, first] = text[start.saturating_sub(1)..=start] {
                let (bucket, goes_on) = (&mut buckets[first.index()], usize::from(before <= first));
                queues[take_previous(&mut bucket.cursors[VALLEY + goes_on])] =
                    start as u32 | mark(&mut bucket.marks[goes_on], group);
            }
        }
        &queues[..valleys.len()]
    }

    /// Places every suffix, given the valleys in order.
    fn place_all(self, valleys: &[u32], mut place: impl FnMut(usize, usize)) {
        let Self { text, mut buckets, queues, shapes } = self;
        let (buckets, (middle, end)) = (&mut buckets[..], (shapes.after_falling, text.len() - 1));
        let mut rank = 0;
        for (symbol, (bucket, counts)) in buckets.iter_mut().zip(&shapes.counts).enumerate() {
            let next = rank + counts.iter().sum::<u32>() + u32::from(symbol == text[0].index());
            (bucket.marks, rank) = ([rank, next], next);
        }
        for &start in valleys {
            queues[take_next(&mut buckets[text[start as usize].index()].cursors[VALLEY])] = start;
        }
        let mut start = end;
        for index in 0..=middle {
            let first = text[start];
            let bucket = &mut buckets[first.index()];
            place(take_next(&mut bucket.marks[0]), start);
            if let Some(&before) = text.get(start.wrapping_sub(1)) {
                queues[take_next(&mut bucket.cursors[usize::from(before < first)])] = start as u32;
            }
            start = (queues[index] as usize).wrapping_sub(1);
        }
        for index in (middle..end).rev() {
            let start = queues[index] as usize - 1;
            let first = text[start];
            let bucket = &mut buckets[first.index()];
            place(take_previous(&mut bucket.marks[1]), start);
            if let Some(&before) = text.get(start.wrapping_sub(1)) {
                queues[take_previous(&mut bucket.cursors[VALLEY + usize::from(before <= first)])] =
                    start as u32;
            }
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
        super::sort(text, 256, &mut Vec::new(), |rank, start| found[rank] = start);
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

    proptest! {
        #[test]
        fn repeats_of_a_few_words(
            words in prop::collection::vec(prop::collection::vec(250..=255u8, 1..20), 4),
            picks in prop::collection::vec((0..4usize, 1..9usize), 0..60),
        ) {
            check(&picks.iter().flat_map(|&(word, times)| words[word].repeat(times)).collect::<Vec<_>>());
        }
    }
}
