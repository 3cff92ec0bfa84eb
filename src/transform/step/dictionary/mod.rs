//! Dictionary coding: the distinct values of a column, and each number's index among them.

mod look_up;

use super::*;
use crate::simd::{Kernel, missing};
use bytemuck::cast_slice;

pub const MAX_VALUES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dictionary {
    /// That of an index, 1 or 2. The dictionary has at most as many values as that can tell apart.
    pub width: usize,
    /// The decoder has no need of this.
    pub order: Order,
}

/// How the values are indexed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// By size, so that near values have near indices, and the dictionary rises in small steps.
    Unsigned = 0,
    Signed = 1,
    Float = 2,
    /// The commonest first, so that most indices are small.
    Frequency = 3,
}

impl Order {
    /// What sorts numbers of `width` bytes by size.
    pub fn key(self, width: usize, number: u64) -> i64 {
        let top = number << (64 - 8 * width);
        match self {
            Self::Unsigned | Self::Frequency => (top ^ 1 << 63) as i64,
            Self::Signed => top as i64,
            Self::Float => top.ordered() as i64,
        }
    }
}

/// Multiplying by this spreads numbers over the high bits: it is 2⁶⁴ over the golden ratio.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// `bits` bits that depend on all of `number`.
#[inline(always)]
pub fn hash(number: u64, bits: u32) -> usize {
    ((number ^ number >> 32).wrapping_mul(SPREAD) >> (64 - bits)) as usize
}

/// Returns the distinct values of `numbers`, unless there are more than `most`, and writes each
/// number's place among them to `codes`. The hash table is freed, so that indexing can use its memory.
fn distinct<N: Number>(numbers: &[N], most: usize, codes: &mut [u16]) -> Option<Vec<N>> {
    /// A hash table has this many slots for each value, so that a look-up seldom takes two tries.
    const SPARSENESS: usize = 8;
    const MAX_BITS: u32 = 17;
    /// The further tries that each number may need on average, before the input counts as hostile.
    const PATIENCE: usize = 2;

    // A slot that is free holds the first value, whose code is 0. That value's own slot is never
    // given away, so most look-ups need one test.
    let (first, mut bits) = (*numbers.first()?, 10);
    let (mut done, mut patience) = (0, PATIENCE * numbers.len() + 64);
    let mut values = vec![first];
    while done < numbers.len() {
        let slots = &mut vec![[first, N::ZERO]; 1 << bits][..];
        let mut find = |slots: &[[N; 2]], value: N| {
            let (mut slot, reserved) = (hash(value.wide(), bits), hash(first.wide(), bits));
            while slots[slot][0] != value && (slots[slot][0] != first || slot == reserved) {
                (slot, patience) = ((slot + 1) & (slots.len() - 1), patience.checked_sub(1)?);
            }
            Some(slot)
        };
        for (code, &value) in values.iter().enumerate() {
            slots[find(slots, value)?] = [value, N::cut(code as u64)];
        }
        let full = if bits == MAX_BITS { most } else { most.min(slots.len() / SPARSENESS) };
        loop {
            done += known(slots, bits, &numbers[done..], &mut codes[done..]);
            let Some(&value) = numbers.get(done) else { break };
            let slot = find(slots, value)?;
            if slots[slot][0] != value {
                if values.len() == full {
                    (full < most).then_some(())?;
                    break;
                }
                slots[slot] = [value, N::cut(values.len() as u64)];
                values.push(value);
            }
            codes[done] = slots[slot][1].wide() as u16;
            done += 1;
        }
        bits = (bits + 3).min(MAX_BITS);
    }
    Some(values)
}

/// Writes the codes of the numbers up to the first that is not found at once, and counts them.
#[inline(never)]
fn known<N: Number>(slots: &[[N; 2]], bits: u32, numbers: &[N], codes: &mut [u16]) -> usize {
    for (index, (&number, code)) in numbers.iter().zip(codes).enumerate() {
        let [value, found] = slots[hash(number.wide(), bits)];
        if value != number {
            return index;
        }
        *code = found.wide() as u16;
    }
    numbers.len()
}

/// Sorts by the keys, which all differ. Many get a radix sort, which takes a third of the time of
/// comparing them.
fn sort(entries: &mut Vec<(i64, u16)>) {
    const MANY: usize = 1024;
    const DIGIT: u32 = 11;
    if entries.len() < MANY || entries.is_sorted() {
        return entries.sort_unstable_by_key(|&(key, _)| key);
    }
    let (mut grouped, first) = (entries.clone(), entries[0].0);
    let mut varying = entries.iter().fold(0, |bits, (key, _)| bits | (key ^ first).cast_unsigned());
    while varying != 0 {
        let shift = varying.trailing_zeros();
        let digit = |key: i64| ((key ^ i64::MIN).cast_unsigned() >> shift) as usize % (1 << DIGIT);
        let (mut places, mut end) = ([0u32; 1 << DIGIT], 0);
        entries.iter().for_each(|&(key, _)| places[digit(key)] += 1);
        places.iter_mut().for_each(|place| (*place, end) = (end, end + *place));
        for &entry in &*entries {
            let place = &mut places[digit(entry.0)];
            grouped[*place as usize] = entry;
            *place += 1;
        }
        std::mem::swap(entries, &mut grouped);
        varying &= !(((1 << DIGIT) - 1) << shift);
    }
}

impl Dictionary {
    /// Numbers the values that some `codes` stand for, and returns them in order.
    fn index_values<C: Number>(
        self,
        (kernel, width): (Kernel, usize),
        codes: &[C],
        value_of: &dyn Fn(usize) -> u64,
        limit: usize,
        indices: ColumnMut,
    ) -> Option<Vec<u64>> {
        let mut counts = vec![0u32; limit];
        if self.order == Order::Frequency {
            codes.iter().for_each(|code| counts[code.wide() as usize] += 1);
        } else if C::WIDTH == 1 {
            // The first bytes show most values, and vectors then find the others.
            let (first, rest) = cast_slice(codes).split_at(codes.len().min(4 << 10));
            let mut seen = kernel.primitives().count(first);
            missing::count(kernel, rest, &mut seen);
            counts.copy_from_slice(&seen);
        } else if limit == 1 << C::BITS {
            codes.iter().for_each(|code| counts[code.wide() as usize] = 1);
        } else {
            counts.fill(1);
        }
        // Which codes occur is hard to foresee, so this has no branch on it.
        let (mut used, mut len) = (vec![0; limit + 1], 0);
        for (code, &count) in counts.iter().enumerate() {
            used[len] = code as u16;
            len += usize::from(count > 0);
        }
        let entry = |&code: &u16| (self.order.key(width, value_of(code.into())), code);
        let mut sorted: Vec<_> = used[..len].iter().map(entry).collect();
        if sorted.len() > 1 << (8 * self.width) {
            return None;
        }
        sort(&mut sorted);
        if self.order == Order::Frequency {
            // Values about as common as each other stay in order, which keeps the dictionary cheap.
            let mut octaves = [const { Vec::new() }; u32::BITS as usize];
            for (_, code) in sorted.drain(..) {
                octaves[counts[usize::from(code)].leading_zeros() as usize].push(code);
            }
            sorted.extend(octaves.iter().flatten().map(entry));
        }
        let mut index_of = vec![0u16; limit];
        for (index, &(_, code)) in (0..=u16::MAX).zip(&sorted) {
            index_of[usize::from(code)] = index;
        }
        let bytes = || Vec::from_iter(index_of.iter().map(|&index| index as u8));
        let looked_up = match (self.width, C::WIDTH) {
            (1, 1) => look_up::narrow(kernel, &bytes(), cast_slice(codes), indices.numbers()),
            (1, _) => look_up::wide(&bytes(), codes, indices.numbers()),
            _ => look_up::wide(&index_of, codes, indices.numbers()),
        };
        looked_up.ok()?;
        Some(sorted.into_iter().map(|(_, code)| value_of(code.into())).collect())
    }
}

impl Reversible for Dictionary {
    fn write(&self, out: &mut Buffer) {
        out.put(&[self.width as u8, self.order as u8]);
    }

    fn read(input: &mut &[u8], outer: usize) -> Result<Self, Flaw> {
        let (width, order) = (usize::from(take_byte(input)?), usize::from(take_byte(input)?));
        let orders = [Order::Unsigned, Order::Signed, Order::Float, Order::Frequency];
        require((1..=outer.min(2)).contains(&width) && order < orders.len())?;
        Ok(Self { width, order: orders[order] })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        vec![Content::Dictionary.of_width(width), Content::Indices.of_width(self.width)]
    }

    fn growth(&self, width: usize) -> usize {
        width + self.width + 2
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        /// A shorter column of 2-byte numbers is hashed, which spares a count for each possible one.
        const LONG: usize = 16 << 10;
        let Forward { encoder: PlanEncoder { kernel, leaves, .. }, arena, .. } = with;
        let mut inner = arena.inner();
        let indices = inner.column(self.width, numbers.len());
        let values = if N::WIDTH == 1 || N::WIDTH == 2 && numbers.len() >= LONG {
            self.index_values(
                (*kernel, N::WIDTH),
                numbers,
                &|code| code as u64,
                1 << N::BITS.min(16),
                indices,
            )?
        } else {
            let codes = inner.numbers::<u16>(numbers.len());
            let values = distinct(numbers, 1 << (8 * self.width), codes)?;
            self.index_values(
                (*kernel, N::WIDTH),
                codes,
                &|code| values[code].wide(),
                values.len(),
                indices,
            )?
        };
        let indices = arena.column(self.width, numbers.len());
        leaves.add_len(values.len());
        Some(vec![arena.narrowed(N::WIDTH, &values), indices.done()])
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, mut arena, .. } = with;
        let len = decoder.len(out.len().min(1 << (8 * self.width)))?;
        let dictionary = decoder.numbers::<N>(&children[0], len, &mut arena)?;
        let indices = decoder.column(&children[1], (self.width, out.len()), &[], &mut arena)?;
        match self.width {
            1 => look_up::narrow(decoder.kernel, dictionary, indices.numbers(), out),
            _ => look_up::wide(dictionary, indices.numbers::<u16>(), out),
        }
    }
}
