//! The kernel for processors whose best tool is a 16-byte shuffle: AVX2 and NEON. It works on two
//! such halves at a time, and each processor supplies only what [`Shuffles`] lists.
#![allow(unsafe_code)]

mod merge;
mod tables;

use super::unchecked::{at, at_mut};
use super::{
    GROUP, Group, Histogram, Left, Lines, Mask, Primitives, Profile, on, packed_len, portable,
};
use fearless_simd::{prelude::*, u8x16, u8x32, u8x64, u16x8, u16x16, u32x8, u64x4};
use merge::merge;
use tables::{FIELD_CONTROLS, SORT_HIGH, SORT_LOW};

/// The operations that differ between AVX2 and NEON.
pub trait Shuffles: Simd {
    /// Shuffles each half by its own indices. An index is below 16, or at least 128 to get zero.
    fn shuffle(self, halves: u8x32<Self>, indices: u8x32<Self>) -> u8x32<Self>;

    /// Looks each index up in a table of 1, 2, 4, 8 or 16 rows, which it must not exceed.
    fn look_up<const ROWS: usize>(
        self,
        table: &[u8x16<Self>; ROWS],
        indices: u8x32<Self>,
    ) -> u8x32<Self>;

    /// Takes a byte from each of the `vectors` in turn. The first halves fill the first halves of
    /// the result, and the second the second.
    fn weave(self, vectors: [u8x32<Self>; 4]) -> [u8x32<Self>; 4];

    /// Joins each four `fields` of `width` bits into one number, with the first in its low bits.
    #[inline(always)]
    fn join_fours(self, fields: u8x32<Self>, width: u32) -> u32x8<Self> {
        // Twice, close the gap between the two halves of a lane twice as wide.
        let twos = u16x16::from_bytes(fields);
        let fours = u32x8::from_bytes((twos & 0xff | twos >> 8 << width).to_bytes());
        fours & 0xffff | fours >> 16 << (2 * width)
    }
}

#[derive(Clone, Copy)]
pub struct Shuffling<S>(pub S);

#[inline(always)]
fn load<S: Simd>(cpu: S, bytes: &[u8; 16]) -> u8x16<S> {
    u8x16::load_array_ref(cpu, bytes)
}

#[inline(always)]
fn load_halves<S: Simd>(cpu: S, first: &[u8; 16], second: &[u8; 16]) -> u8x32<S> {
    load(cpu, first).combine(load(cpu, second))
}

#[inline(always)]
fn load_rows<const ROWS: usize, S: Simd>(cpu: S, table: &[u8]) -> [u8x16<S>; ROWS] {
    let mut rows = [u8x16::splat(cpu, 0); ROWS];
    for (row, bytes) in rows.iter_mut().zip(table.as_chunks().0) {
        *row = load(cpu, bytes);
    }
    rows
}

#[inline(always)]
fn translate<const ROWS: usize, S: Shuffles>(
    cpu: S,
    bytes: &[Group],
    table: &[u8; 256],
    out: &mut [Group],
) {
    let (low_rows, rows) = (load_rows::<4, S>(cpu, table), load_rows::<ROWS, S>(cpu, table));
    for (out, bytes) in out[..bytes.len()].iter_mut().zip(bytes) {
        let (a, b) = u8x64::load_array_ref(cpu, bytes).split();
        // Residuals are nearly all small, and then a quarter of the table will do.
        let (a, b) = match (a | b).simd_ge(64).any_true() {
            false => (cpu.look_up(&low_rows, a), cpu.look_up(&low_rows, b)),
            true => (cpu.look_up(&rows, a), cpu.look_up(&rows, b)),
        };
        a.combine(b).store_array(out);
    }
}

/// The lanes of `ranks` whose bit is set, in order, and then the others in reverse.
#[inline(always)]
fn sort<S: Simd>(cpu: S, ranks: u8x16<S>, bits: u16) -> u8x16<S> {
    let ranks = ranks.swizzle_dyn(load(cpu, &SORT_HIGH.0[usize::from(bits >> 8)]));
    ranks.swizzle_dyn(load(cpu, &SORT_LOW.0[usize::from(bits & 0xff)]))
}

/// A bit for each rank from `pivot` on.
#[inline(always)]
fn compare<S: Simd>(cpu: S, ranks: &Group, pivot: u8) -> Mask {
    u8x64::load_array_ref(cpu, ranks).simd_ge(pivot).to_bitmask().to_le_bytes()
}

#[inline(always)]
fn partition<const KEEP_LEFT: bool, S: Shuffles>(
    cpu: S,
    ranks: &mut [Group],
    pivot: u8,
    right: &mut [u8],
    masks: &mut [Mask],
    ahead: Lines,
) -> usize {
    /// The masks are made this many groups early, so that no shuffle waits for its own.
    const LEAD: usize = 4;
    let masks = &mut masks[..ranks.len()];
    for (mask, group) in masks.iter_mut().zip(&*ranks).take(LEAD) {
        *mask = compare(cpu, group, pivot);
    }
    let ranks = ranks.as_flattened_mut();
    let right = &mut right[..ranks.len()];
    let reverse = u8x16::from_fn(cpu, |k| 15 - k as u8);
    let (mut lefts, mut rights) = (0, 0);
    for index in 0..masks.len() {
        ahead.fetch(index);
        let (start, all) = (index * GROUP, u64::from_le_bytes(masks[index]));
        let (mut sorted, mut ones) = ([reverse; 4], [0; 4]);
        // SAFETY: `masks` was cut to one for each group of `ranks`, and `right` to their length.
        // Neither side gets more ranks than were loaded, so no store passes this group's end.
        unsafe {
            if let Some(mask) = masks.get_mut(index + LEAD) {
                *mask = compare(cpu, at(ranks, start + LEAD * GROUP), pivot);
            }
            for k in 0..4 {
                let bits = (all >> (16 * k)) as u16;
                sorted[k] = sort(cpu, load(cpu, at(ranks, start + 16 * k)), bits);
                ones[k] = bits.count_ones() as usize;
            }
            // One side after the other, because stores in a row to one cache line are cheaper.
            for k in 0..4 {
                sorted[k].store_array(at_mut(right, rights));
                rights += ones[k];
            }
            for k in (0..4).filter(|_| KEEP_LEFT) {
                sorted[k].swizzle_dyn(reverse).store_array(at_mut(ranks, lefts));
                lefts += 16 - ones[k];
            }
        }
    }
    rights
}

#[inline(always)]
fn mark_others<S: Simd>(cpu: S, bytes: &[Group], common: u8, masks: &mut [Mask]) {
    let masks = masks[..bytes.len()].as_flattened_mut().as_chunks_mut().0;
    for (mask, bytes) in masks.iter_mut().zip(bytes.as_flattened().as_chunks().0) {
        let same = u8x32::load_array_ref(cpu, bytes).simd_eq(common).to_bitmask() as u32;
        *mask = (u32::from_le_bytes(*mask) | !same).to_le_bytes();
    }
}

#[inline(always)]
fn select<S: Simd>(cpu: S, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize {
    let out = &mut out[..bytes.len() * GROUP];
    let mut len = 0;
    for (group, mask) in bytes.iter().zip(&masks[..bytes.len()]) {
        if u64::from_le_bytes(*mask) == 0 {
            continue;
        }
        for (bytes, &bits) in group.as_chunks().0.iter().zip(mask.as_chunks().0) {
            let bits = u16::from_le_bytes(bits);
            // SAFETY: `len` is not past the start of these bytes, and `out` was cut to hold them.
            sort(cpu, load(cpu, bytes), bits).store_array(unsafe { at_mut(out, len) });
            len += bits.count_ones() as usize;
        }
    }
    len
}

#[inline(always)]
fn pack<S: Shuffles>(cpu: S, ranks: &[Group], first: u8, width: u32, out: &mut [u8]) {
    if width == 1 {
        // Such fields are a bitmap of the second leaf.
        let out = out[..packed_len(ranks.len(), 1)].as_chunks_mut().0;
        for (out, ranks) in out.iter_mut().zip(ranks.as_flattened().as_chunks().0) {
            let fields = (u8x32::load_array_ref(cpu, ranks) - first) & 1;
            *out = (fields.simd_eq(1).to_bitmask() as u32).to_le_bytes();
        }
        return;
    }
    let gather = &FIELD_CONTROLS[width as usize].gather;
    let gather = load_halves(cpu, gather, gather);
    let out = &mut out[..packed_len(ranks.len(), width)];
    let half_len = 2 * width as usize;
    for (index, ranks) in ranks.as_flattened().as_chunks().0.iter().enumerate() {
        let fields = (u8x32::load_array_ref(cpu, ranks) - first) & ((1u32 << width) - 1) as u8;
        let eights = u64x4::from_bytes(cpu.join_fours(fields, width).to_bytes());
        let packed = (eights & 0xffff_ffff | eights >> 32 << (4 * width)).to_bytes();
        let (low, high) = cpu.shuffle(packed, gather).split();
        // SAFETY: `out` was cut to `packed_len`, which has a group past the last fields.
        unsafe {
            low.store_array(at_mut(out, 2 * index * half_len));
            high.store_array(at_mut(out, (2 * index + 1) * half_len));
        }
    }
}

#[inline(always)]
fn unpack<const ROWS: usize, S: Shuffles>(
    cpu: S,
    fields: &[u8],
    width: u32,
    symbols: &[u8; 128],
    out: &mut [Group],
) {
    let tables::FieldControls { spread, lift, .. } = &FIELD_CONTROLS[width as usize];
    let fields = &fields[..packed_len(out.len(), width)];
    let symbols = load_rows::<ROWS, S>(cpu, symbols);
    let spread =
        [load_halves(cpu, &spread[0], &spread[0]), load_halves(cpu, &spread[1], &spread[1])];
    let lift = [
        u16x16::block_splat(u16x8::load_array(cpu, lift[0])),
        u16x16::block_splat(u16x8::load_array(cpu, lift[1])),
    ];
    let (field, half_len) = ((1u16 << width) - 1, 2 * width as usize);
    for (index, out) in out.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        // SAFETY: `fields` was cut to `packed_len`, which has a group past the last fields.
        let packed = unsafe {
            load_halves(
                cpu,
                at(fields, 2 * index * half_len),
                at(fields, (2 * index + 1) * half_len),
            )
        };
        let even = u16x16::from_bytes(cpu.shuffle(packed, spread[0])) * lift[0];
        let odd = u16x16::from_bytes(cpu.shuffle(packed, spread[1])) * lift[1];
        let indices = even >> 8 & field | odd & field << 8;
        cpu.look_up(&symbols, indices.to_bytes()).store_array(out);
    }
}

impl<S: Shuffles> Primitives for Shuffling<S> {
    /// Without a compress instruction, no vector method beats counters in memory.
    fn count(&self, bytes: &[u8]) -> Histogram {
        portable::count(bytes)
    }

    fn profile(&self, counts: &Histogram) -> Profile {
        on!(self.0, Profile::of::<true>(counts))
    }

    fn translate(&self, bytes: &[Group], table: &[u8; 256], highest: u8, out: &mut [Group]) {
        match highest {
            ..128 => on!(self.0, translate::<8, S>(self.0, bytes, table, out)),
            _ => on!(self.0, translate::<16, S>(self.0, bytes, table, out)),
        }
    }

    fn partition(
        &self,
        ranks: &mut [Group],
        pivot: u8,
        keep_left: bool,
        right: &mut [u8],
        masks: &mut [Mask],
        ahead: Lines,
    ) -> usize {
        match keep_left {
            true => on!(self.0, partition::<true, S>(self.0, ranks, pivot, right, masks, ahead)),
            false => on!(self.0, partition::<false, S>(self.0, ranks, pivot, right, masks, ahead)),
        }
    }

    fn mark_others(&self, bytes: &[Group], common: u8, masks: &mut [Mask]) {
        on!(self.0, mark_others(self.0, bytes, common, masks));
    }

    fn select(&self, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize {
        on!(self.0, select(self.0, bytes, masks, out))
    }

    fn pack(&self, ranks: &[Group], first: u8, width: u32, out: &mut [u8]) {
        on!(self.0, pack(self.0, ranks, first, width, out));
    }

    fn ones(&self, masks: &[Mask], len: usize) -> usize {
        on!(self.0, portable::ones(masks, len))
    }

    fn merge(&self, masks: &[Mask], left: Left, right: &[u8], out: &mut [Group], ahead: Lines) {
        match left {
            Left::Leaf(symbol) => {
                on!(self.0, merge::<true, S>(self.0, masks, symbol, &[], right, out, ahead))
            }
            Left::Symbols(left) => {
                on!(self.0, merge::<false, S>(self.0, masks, 0, left, right, out, ahead))
            }
        }
    }

    fn unpack(&self, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]) {
        match width {
            ..=4 => on!(self.0, unpack::<1, S>(self.0, fields, width, symbols, out)),
            5 => on!(self.0, unpack::<2, S>(self.0, fields, width, symbols, out)),
            6 => on!(self.0, unpack::<4, S>(self.0, fields, width, symbols, out)),
            _ => on!(self.0, unpack::<8, S>(self.0, fields, width, symbols, out)),
        }
    }
}
