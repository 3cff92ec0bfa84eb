//! The kernel for any processor, in safe Rust. No loop branches on the data.

mod words;

use super::{GROUP, Group, Histogram, Left, Lines, Mask, Primitives, Profile, packed_len};

pub struct Portable;

/// More tables count faster, and take longer to clear and to add up.
pub fn count(bytes: &[u8]) -> Histogram {
    match bytes.len() {
        ..512 => count_in_turn::<1>(bytes),
        512..8192 => count_in_turn::<4>(bytes),
        _ => count_in_turn::<8>(bytes),
    }
}

/// Counts into `N` tables in turn, so that a run of one byte does not wait on one counter. They
/// are padded, because counters 4 KiB apart would look like one to the processor.
fn count_in_turn<const N: usize>(bytes: &[u8]) -> Histogram {
    let mut tables = [[0u32; 256 + 8]; N];
    let (steps, tail) = bytes.as_chunks::<16>();
    for step in steps {
        // Counting is bound by its loads, so bytes are loaded in pairs.
        for (k, &pair) in step.as_chunks().0.iter().enumerate() {
            let pair = u16::from_le_bytes(pair);
            tables[2 * k % N][usize::from(pair & 0xff)] += 1;
            tables[(2 * k + 1) % N][usize::from(pair >> 8)] += 1;
        }
    }
    for &byte in tail {
        tables[0][usize::from(byte)] += 1;
    }
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

#[inline(always)]
pub fn ones(masks: &[Mask], len: usize) -> usize {
    let count = |mask: u64| mask.count_ones() as usize;
    let whole: usize =
        masks[..len / GROUP].iter().map(|&mask| count(u64::from_le_bytes(mask))).sum();
    match len % GROUP {
        0 => whole,
        rest => whole + count(u64::from_le_bytes(masks[len / GROUP]) << (GROUP - rest)),
    }
}

fn window(bytes: &[u8], start: usize) -> &Group {
    bytes[start..].first_chunk().expect("a side is as long as the output")
}

fn window_mut(bytes: &mut [u8], start: usize) -> &mut Group {
    bytes[start..].first_chunk_mut().expect("a side is as long as the input")
}

#[inline(always)]
fn word(group: &Group, start: usize) -> u64 {
    u64::from_le_bytes(*group[start..].first_chunk().expect("no cursor is past the last word"))
}

fn partition<const KEEP_LEFT: bool>(
    ranks: &mut [Group],
    pivot: u8,
    right: &mut [u8],
    masks: &mut [Mask],
) -> usize {
    let mut rights = 0;
    for (index, masks) in masks[..ranks.len()].iter_mut().enumerate() {
        let group = ranks[index];
        let flags = group.map(|rank| u8::from(rank >= pivot));
        let left = window_mut(ranks.as_flattened_mut(), index * GROUP - rights);
        let right = window_mut(right, rights);
        let mut taken = 0;
        for (k, (mask, &flags)) in masks.iter_mut().zip(flags.as_chunks().0).enumerate() {
            *mask = words::to_mask(flags);
            let word = word(&group, 8 * k);
            if KEEP_LEFT {
                left[8 * k - taken..][..8]
                    .copy_from_slice(&words::gather(word, !*mask).to_le_bytes());
            }
            right[taken..][..8].copy_from_slice(&words::gather(word, *mask).to_le_bytes());
            taken += words::ones(*mask);
        }
        rights += taken;
    }
    rights
}

fn merge<const LEAF: bool>(masks: &[Mask], leaf: u8, left: &[u8], right: &[u8], out: &mut [Group]) {
    let (leaves, mut rights) = ([leaf; GROUP], 0);
    for (index, (masks, out)) in masks[..out.len()].iter().zip(out).enumerate() {
        let left = if LEAF { &leaves } else { window(left, index * GROUP - rights) };
        let (right, mut taken) = (window(right, rights), 0);
        for (k, (out, &mask)) in out.as_chunks_mut().0.iter_mut().zip(masks).enumerate() {
            let left = match LEAF {
                true => word(left, 0),
                false => words::scatter(word(left, 8 * k - taken), !mask),
            };
            *out =
                words::select(left, words::scatter(word(right, taken), mask), mask).to_le_bytes();
            taken += words::ones(mask);
        }
        rights += taken;
    }
}

impl Primitives for Portable {
    fn count(&self, bytes: &[u8]) -> Histogram {
        count(bytes)
    }

    fn profile(&self, counts: &Histogram) -> Profile {
        Profile::of::<true>(counts)
    }

    fn translate(&self, bytes: &[Group], table: &[u8; 256], _highest: u8, out: &mut [Group]) {
        for (out, &byte) in
            out[..bytes.len()].as_flattened_mut().iter_mut().zip(bytes.as_flattened())
        {
            *out = table[usize::from(byte)];
        }
    }

    fn partition(
        &self,
        ranks: &mut [Group],
        pivot: u8,
        keep_left: bool,
        right: &mut [u8],
        masks: &mut [Mask],
        _ahead: Lines,
    ) -> usize {
        match keep_left {
            true => partition::<true>(ranks, pivot, right, masks),
            false => partition::<false>(ranks, pivot, right, masks),
        }
    }

    fn mark_others(&self, bytes: &[Group], common: u8, masks: &mut [Mask]) {
        for (masks, group) in masks[..bytes.len()].iter_mut().zip(bytes) {
            let flags = group.map(|byte| u8::from(byte != common));
            for (mask, &flags) in masks.iter_mut().zip(flags.as_chunks().0) {
                *mask |= words::to_mask(flags);
            }
        }
    }

    fn select(&self, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize {
        let (out, masks) = (&mut out[..bytes.len() * GROUP], masks[..bytes.len()].as_flattened());
        let mut len = 0;
        for (&word, &mask) in bytes.as_flattened().as_chunks().0.iter().zip(masks) {
            let selected = words::gather(u64::from_le_bytes(word), mask);
            out[len..][..8].copy_from_slice(&selected.to_le_bytes());
            len += words::ones(mask);
        }
        len
    }

    fn pack(&self, ranks: &[Group], first: u8, width: u32, out: &mut [u8]) {
        let out = &mut out[..packed_len(ranks.len(), width)];
        let field = |rank: u8| rank.wrapping_sub(first) & ((1u32 << width) - 1) as u8;
        for (index, ranks) in ranks.as_flattened().as_chunks::<8>().0.iter().enumerate() {
            // Three times, close the gap between the two halves of a lane twice as wide.
            let mut word = u64::from_le_bytes(ranks.map(field));
            for (step, low) in
                [0x00ff_00ff_00ff_00ff, 0x0000_ffff_0000_ffff, 0xffff_ffff].into_iter().enumerate()
            {
                word = word & low | (word & !low) >> ((8 - width) << step);
            }
            out[index * width as usize..][..8].copy_from_slice(&word.to_le_bytes());
        }
    }

    fn ones(&self, masks: &[Mask], len: usize) -> usize {
        ones(masks, len)
    }

    fn merge(&self, masks: &[Mask], left: Left, right: &[u8], out: &mut [Group], _ahead: Lines) {
        match left {
            Left::Leaf(symbol) => merge::<true>(masks, symbol, &[], right, out),
            Left::Symbols(left) => merge::<false>(masks, 0, left, right, out),
        }
    }

    fn unpack(&self, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]) {
        let fields = &fields[..packed_len(out.len(), width)];
        let field_mask = ((1 << width) - 1) % symbols.len();
        for (index, out) in out.as_flattened_mut().as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let word = fields[index * width as usize..].first_chunk().expect("within the margin");
            let mut word = u64::from_le_bytes(*word);
            for out in out {
                *out = symbols[word as usize & field_mask];
                word >>= width;
            }
        }
    }
}
