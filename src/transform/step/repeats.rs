//! Repeats: LZ77 on whole items, which are numbers or vertices of a few numbers. An item is a literal,
//! or a match of length one with a repeat offset or an explicit one.
//!
//! That takes one look-up for each item. Nothing is matched across the edge of an item.

use super::dictionary::hash;
use super::*;

pub const MAX_ITEM: usize = 4;

/// So many items in a row that are all of one kind are handled at once.
const RUN: usize = 16;

// What an item is.
pub const LITERAL: u8 = 0;
/// A repeat at the distance of the last one, which is 1 to begin with.
pub const REPEAT_OFFSET: u8 = 1;
/// A repeat at a distance that is stored.
pub const EXPLICIT_OFFSET: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repeats {
    /// The numbers in an item. The column's length must be a multiple of it.
    pub item: usize,
}

/// For each hash, the last item that had it. A collision only costs a repeat, and never time.
#[derive(Default)]
pub struct Recent(Vec<u32>);

impl Recent {
    const MAX_BITS: u32 = 17;

    /// Writes each item's kind and the distance of each offset, and returns how many offsets there
    /// are.
    pub fn find<N: Number>(
        &mut self,
        item: usize,
        numbers: &[N],
        kinds: &mut [u8],
        offsets: &mut [u32],
    ) -> usize {
        match item {
            1 => self.find_in::<N, 1>(numbers.as_chunks().0, kinds, offsets),
            2 => self.find_in::<N, 2>(numbers.as_chunks().0, kinds, offsets),
            3 => self.find_in::<N, 3>(numbers.as_chunks().0, kinds, offsets),
            _ => self.find_in::<N, MAX_ITEM>(numbers.as_chunks().0, kinds, offsets),
        }
    }

    fn find_in<N: Number, const K: usize>(
        &mut self,
        items: &[[N; K]],
        kinds: &mut [u8],
        offsets: &mut [u32],
    ) -> usize {
        let bits = (items.len().max(1).ilog2() + 2).min(Self::MAX_BITS);
        self.0.clear();
        self.0.resize(1 << bits, 0);
        let (slots, mut distance, mut count) = (&mut self.0[..], 1, 0);
        let differ =
            |a: &[N; K], b: &[N; K]| (0..K).fold(N::ZERO, |any, k| any | a[k] ^ b[k]) != N::ZERO;
        kinds.iter_mut().take(1).for_each(|kind| *kind = LITERAL);
        for (start, kinds) in
            (1..).step_by(RUN).zip(kinds[1.min(items.len())..items.len()].chunks_mut(RUN))
        {
            if let Some(run) = items[start..].first_chunk::<RUN>() {
                let pairs = run.iter().zip(&items[start - distance..][..RUN]);
                if !differ(&run[0], &items[start - distance])
                    && !pairs.fold(false, |any, (a, b)| any | differ(a, b))
                {
                    kinds.fill(REPEAT_OFFSET);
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
                let is_repeat_offset = !differ(item, &items[index - distance]);
                let is_explicit = !is_repeat_offset & !differ(item, &items[earlier]);
                *kind = u8::from(is_repeat_offset) * REPEAT_OFFSET
                    + u8::from(is_explicit) * EXPLICIT_OFFSET;
                offsets[count] = (index - earlier - 1) as u32;
                count += usize::from(is_explicit);
                distance = std::hint::select_unpredictable(is_explicit, index - earlier, distance);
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

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        let literals = Content::Picked { channels: self.item }.of_width(width);
        vec![Content::Flags.of_width(1), Content::Offsets.of_width(4), literals]
    }

    fn growth(&self, width: usize) -> usize {
        5usize.div_ceil(self.item) + width
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder, arena, .. } = with;
        if !numbers.len().is_multiple_of(self.item) {
            return None;
        }
        let kinds = arena.numbers::<u8>(numbers.len() / self.item);
        let offsets = arena
            .filled(kinds.len(), |offsets| encoder.recent.find(self.item, numbers, kinds, offsets));
        let new = arena.filled(numbers.len(), |new| {
            let mut count = 0;
            bitmask::for_each(encoder.kernel, kinds, LITERAL, |index| {
                for k in 0..self.item {
                    new[count + k] = numbers[index * self.item + k];
                }
                count += self.item;
            });
            count
        });
        Some(vec![Column::of(kinds), offsets, new])
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, mut arena, .. } = with;
        if !out.len().is_multiple_of(self.item) {
            return Err(Flaw::ColumnLength);
        }
        let kinds = decoder.numbers::<u8>(&children[0], out.len() / self.item, &mut arena)?;
        let [literals, repeated, offsets] = [LITERAL, REPEAT_OFFSET, EXPLICIT_OFFSET]
            .map(|kind| bitmask::count(decoder.kernel, kinds, kind));
        if literals + repeated + offsets != kinds.len() {
            return Err(Flaw::Repeat);
        }
        let offsets = decoder.numbers::<u32>(&children[1], offsets, &mut arena)?;
        let new = decoder.numbers::<N>(&children[2], literals * self.item, &mut arena)?;
        match self.item {
            1 => repeat::<N, 1>(kinds, offsets, new, out),
            2 => repeat::<N, 2>(kinds, offsets, new, out),
            3 => repeat::<N, 3>(kinds, offsets, new, out),
            _ => repeat::<N, MAX_ITEM>(kinds, offsets, new, out),
        }
    }
}

fn repeat<N: Number, const K: usize>(
    kinds: &[u8],
    offsets: &[u32],
    new: &[N],
    out: &mut [N],
) -> Result<(), Flaw> {
    use std::hint::select_unpredictable as select;
    let (new, out) = (new.as_chunks::<K>().0, out.as_chunks_mut::<K>().0);
    let (mut literals, mut explicit, mut gap) = (0, 0, 0);
    for (start, kinds) in (0..).step_by(RUN).zip(kinds.chunks(RUN)) {
        let is_all = |kind| kinds.first_chunk() == Some(&[kind; RUN]);
        if is_all(LITERAL) {
            out[start..][..RUN].copy_from_slice(&new[literals..][..RUN]);
            literals += RUN;
        } else if is_all(REPEAT_OFFSET) && gap == 0 && start > 0 {
            let last = out[start - 1];
            out[start..][..RUN].fill(last);
        } else if is_all(REPEAT_OFFSET) && (RUN - 1..start).contains(&gap) {
            let (earlier, later) = out.split_at_mut(start);
            later[..RUN].copy_from_slice(&earlier[start - gap - 1..][..RUN]);
        } else {
            for (index, &kind) in (start..).zip(kinds) {
                gap = select(
                    kind == EXPLICIT_OFFSET,
                    offsets.get(explicit).map_or(0, |&gap| gap as usize),
                    gap,
                );
                explicit += usize::from(kind == EXPLICIT_OFFSET);
                if (kind != LITERAL) & (gap >= index) {
                    return Err(Flaw::Repeat);
                }
                let earlier = &out[index.saturating_sub(gap).saturating_sub(1)];
                out[index] =
                    *select(kind == LITERAL, new.get(literals).unwrap_or(earlier), earlier);
                literals += usize::from(kind == LITERAL);
            }
        }
    }
    Ok(())
}
