//! Repeats: a whole number, or a whole vertex of a few numbers, stands again where it stood before.
//!
//! That takes one look-up for each item. Nothing is matched across the edge of an item.

use super::table::hash;
use super::*;

pub const MAX_ITEM: usize = 4;

/// So many items in a row that are all of one kind are handled at once.
const RUN: usize = 16;

// What an item is.
pub const NEW: u8 = 0;
/// A repeat at the distance of the last one, which is 1 to begin with.
pub const SEQUEL: u8 = 1;
/// A repeat at a distance that is stored.
pub const JUMP: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repeats {
    /// The numbers in an item. The list's length must be a multiple of it.
    pub item: usize,
}

/// For each hash, the last item that had it. A collision only costs a repeat, and never time.
#[derive(Default)]
pub struct Recent(Vec<u32>);

impl Recent {
    const MAX_BITS: u32 = 17;

    /// Writes each item's kind and the distance of each jump, and returns how many jumps there are.
    pub fn find<N: Number>(
        &mut self,
        item: usize,
        numbers: &[N],
        kinds: &mut [u8],
        jumps: &mut [u32],
    ) -> usize {
        match item {
            1 => self.find_in::<N, 1>(numbers.as_chunks().0, kinds, jumps),
            2 => self.find_in::<N, 2>(numbers.as_chunks().0, kinds, jumps),
            3 => self.find_in::<N, 3>(numbers.as_chunks().0, kinds, jumps),
            _ => self.find_in::<N, MAX_ITEM>(numbers.as_chunks().0, kinds, jumps),
        }
    }

    fn find_in<N: Number, const K: usize>(
        &mut self,
        items: &[[N; K]],
        kinds: &mut [u8],
        jumps: &mut [u32],
    ) -> usize {
        let bits = (items.len().max(1).ilog2() + 2).min(Self::MAX_BITS);
        self.0.clear();
        self.0.resize(1 << bits, 0);
        let (slots, mut distance, mut count) = (&mut self.0[..], 1, 0);
        let differ =
            |a: &[N; K], b: &[N; K]| (0..K).fold(N::ZERO, |any, k| any | a[k] ^ b[k]) != N::ZERO;
        kinds.iter_mut().take(1).for_each(|kind| *kind = NEW);
        for (start, kinds) in
            (1..).step_by(RUN).zip(kinds[1.min(items.len())..items.len()].chunks_mut(RUN))
        {
            if let Some(run) = items[start..].first_chunk::<RUN>() {
                let pairs = run.iter().zip(&items[start - distance..][..RUN]);
                if !differ(&run[0], &items[start - distance])
                    && !pairs.fold(false, |any, (a, b)| any | differ(a, b))
                {
                    kinds.fill(SEQUEL);
                    continue;
                }
            }
            // Whether an item repeats is hard to foresee, so this loop has no branch on it.
            for ((index, item), kind) in (start..).zip(&items[start..]).zip(kinds) {
                let mixed = item
                    .iter()
                    .fold(0u64, |mixed, number| mixed.rotate_left(21).wrapping_add(number.wide()));
                let earlier =
                    std::mem::replace(&mut slots[hash(mixed, bits)], index as u32) as usize;
                let is_sequel = !differ(item, &items[index - distance]);
                let is_jump = !is_sequel & !differ(item, &items[earlier]);
                *kind = u8::from(is_sequel) * SEQUEL + u8::from(is_jump) * JUMP;
                jumps[count] = (index - earlier - 1) as u32;
                count += usize::from(is_jump);
                distance = std::hint::select_unpredictable(is_jump, index - earlier, distance);
            }
        }
        count
    }
}

impl Reversible for Repeats {
    fn write(&self, out: &mut Buffer) {
        out.put(&[self.item as u8]);
    }

    fn read(input: &mut &[u8], _: usize) -> Result<Self, Flaw> {
        let item = take_byte(input)?.into();
        require((1..=MAX_ITEM).contains(&item)).map(|()| Self { item })
    }

    fn widths(&self, width: usize) -> Vec<usize> {
        vec![1, 4, width]
    }

    fn growth(&self, width: usize) -> usize {
        5usize.div_ceil(self.item) + width
    }

    fn split<'a, N: Number>(
        &self,
        numbers: &[N],
        _: &[List],
        splitter: &mut Splitter,
        room: &mut Room<'a>,
    ) -> Option<Vec<List<'a>>> {
        if !numbers.len().is_multiple_of(self.item) {
            return None;
        }
        let kinds = room.numbers::<u8>(numbers.len() / self.item);
        let jumps = room
            .filled(kinds.len(), |jumps| splitter.recent.find(self.item, numbers, kinds, jumps));
        let new = room.filled(numbers.len(), |new| {
            let mut count = 0;
            marks::for_each(splitter.kernel, kinds, NEW, |index| {
                for k in 0..self.item {
                    new[count + k] = numbers[index * self.item + k];
                }
                count += self.item;
            });
            count
        });
        Some(vec![List::of(kinds), jumps, new])
    }

    fn join<N: Number>(
        &self,
        children: &[Node],
        _: &[List],
        joiner: &mut Joiner,
        mut room: Room,
        out: &mut [N],
    ) -> Result<(), Flaw> {
        if !out.len().is_multiple_of(self.item) {
            return Err(Flaw::ListLength);
        }
        let kinds = joiner.numbers::<u8>(&children[0], out.len() / self.item, &mut room)?;
        let [news, sequels, jumps] =
            [NEW, SEQUEL, JUMP].map(|kind| marks::count(joiner.kernel, kinds, kind));
        if news + sequels + jumps != kinds.len() {
            return Err(Flaw::Repeat);
        }
        let jumps = joiner.numbers::<u32>(&children[1], jumps, &mut room)?;
        let new = joiner.numbers::<N>(&children[2], news * self.item, &mut room)?;
        match self.item {
            1 => repeat::<N, 1>(kinds, jumps, new, out),
            2 => repeat::<N, 2>(kinds, jumps, new, out),
            3 => repeat::<N, 3>(kinds, jumps, new, out),
            _ => repeat::<N, MAX_ITEM>(kinds, jumps, new, out),
        }
    }
}

fn repeat<N: Number, const K: usize>(
    kinds: &[u8],
    jumps: &[u32],
    new: &[N],
    out: &mut [N],
) -> Result<(), Flaw> {
    use std::hint::select_unpredictable as select;
    let (new, out) = (new.as_chunks::<K>().0, out.as_chunks_mut::<K>().0);
    let (mut news, mut jumped, mut gap) = (0, 0, 0);
    for (start, kinds) in (0..).step_by(RUN).zip(kinds.chunks(RUN)) {
        let is_all = |kind| kinds.first_chunk() == Some(&[kind; RUN]);
        if is_all(NEW) {
            out[start..][..RUN].copy_from_slice(&new[news..][..RUN]);
            news += RUN;
        } else if is_all(SEQUEL) && gap == 0 && start > 0 {
            let last = out[start - 1];
            out[start..][..RUN].fill(last);
        } else if is_all(SEQUEL) && (RUN - 1..start).contains(&gap) {
            let (earlier, later) = out.split_at_mut(start);
            later[..RUN].copy_from_slice(&earlier[start - gap - 1..][..RUN]);
        } else {
            for (index, &kind) in (start..).zip(kinds) {
                gap = select(kind == JUMP, jumps.get(jumped).map_or(0, |&gap| gap as usize), gap);
                jumped += usize::from(kind == JUMP);
                if (kind != NEW) & (gap >= index) {
                    return Err(Flaw::Repeat);
                }
                let earlier = &out[index.saturating_sub(gap).saturating_sub(1)];
                out[index] = *select(kind == NEW, new.get(news).unwrap_or(earlier), earlier);
                news += usize::from(kind == NEW);
            }
        }
    }
    Ok(())
}
