//! The kernel for any processor, in safe Rust. No loop branches on the data.

use super::numbers::{Numbers, transpose, untranspose, with_width};
use super::{Counts, GROUP, Group, Left, Lines, Mask, Primitives, Profile, packed_room};

pub struct Portable;

/// Counts into four tables in turn, so that a run of one byte does not wait on one counter.
pub fn count(bytes: &[u8]) -> Counts {
    let mut tables = [[0u32; 256]; 4];
    let (words, tail) = bytes.as_chunks::<8>();
    for word in words {
        for (k, &byte) in word.iter().enumerate() {
            tables[k % 4][usize::from(byte)] += 1;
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

/// The group-sized window of `bytes` at `start`. Indexing it modulo its size needs no check.
fn window(bytes: &[u8], start: usize) -> &Group {
    bytes[start..].first_chunk().expect("a side is as long as the output")
}

fn window_mut(bytes: &mut [u8], start: usize) -> &mut Group {
    bytes[start..].first_chunk_mut().expect("a side is as long as the input")
}

fn merge_with(masks: &[Mask], left: impl Fn(usize) -> Group, right: &[u8], out: &mut [Group]) {
    let mut rights = 0;
    for (index, (out, &mask)) in out.iter_mut().zip(masks).enumerate() {
        // With both sides in one array, a bit picks an index and not a branch.
        let sides = [left(index * GROUP - rights), *window(right, rights)];
        let (sides, mask) = (sides.as_flattened(), u64::from_le_bytes(mask));
        let mut taken = 0;
        for (k, out) in out.iter_mut().enumerate() {
            let bit = (mask >> k & 1) as usize;
            let from = std::hint::select_unpredictable(bit == 1, GROUP + taken, k - taken);
            *out = sides[from % (2 * GROUP)];
            taken += bit;
        }
        rights += taken;
    }
}

impl Primitives for Portable {
    fn count(&self, bytes: &[u8]) -> Counts {
        count(bytes)
    }

    fn profile(&self, counts: &Counts) -> Profile {
        Profile::of(counts)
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
        _keep_left: bool,
        right: &mut [u8],
        masks: &mut [Mask],
        _ahead: Lines,
    ) -> usize {
        let mut rights = 0;
        for (index, mask) in masks[..ranks.len()].iter_mut().enumerate() {
            let group = ranks[index];
            let left = window_mut(ranks.as_flattened_mut(), index * GROUP - rights);
            let right = window_mut(right, rights);
            let (mut bits, mut taken) = (0, 0);
            // Each rank is written to both sides, and the side it does not belong to stays put.
            for (k, rank) in group.into_iter().enumerate() {
                left[(k - taken) % GROUP] = rank;
                right[taken % GROUP] = rank;
                bits |= u64::from(rank >= pivot) << k;
                taken += usize::from(rank >= pivot);
            }
            *mask = bits.to_le_bytes();
            rights += taken;
        }
        rights
    }

    fn pack(&self, ranks: &[Group], first: u8, width: u32, out: &mut [u8]) {
        let out = &mut out[..packed_room(ranks.len(), width)];
        let field = |rank: u8| u64::from(rank.wrapping_sub(first)) & ((1 << width) - 1);
        for (index, ranks) in ranks.as_flattened().as_chunks::<8>().0.iter().enumerate() {
            let word = ranks.iter().rfold(0, |word, &rank| word << width | field(rank));
            out[index * width as usize..][..8].copy_from_slice(&word.to_le_bytes());
        }
    }

    fn ones(&self, masks: &[Mask], len: usize) -> usize {
        ones(masks, len)
    }

    fn merge(&self, masks: &[Mask], left: Left, right: &[u8], out: &mut [Group], _ahead: Lines) {
        let masks = &masks[..out.len()];
        match left {
            Left::Leaf(symbol) => merge_with(masks, |_| [symbol; GROUP], right, out),
            Left::Symbols(left) => merge_with(masks, |start| *window(left, start), right, out),
        }
    }

    fn unpack(&self, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]) {
        let fields = &fields[..packed_room(out.len(), width)];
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

    fn transpose(&self, numbers: Numbers, bytes: &[u8], planes: &mut [&mut [u8]]) {
        let all = 0..bytes.len() / numbers.width;
        with_width!(numbers.width, transpose(numbers.transform, bytes, planes, all));
    }

    fn untranspose(&self, numbers: Numbers, planes: &[&[u8]], out: &mut [u8]) {
        with_width!(numbers.width, untranspose(numbers.transform, planes, out, 0));
    }
}
