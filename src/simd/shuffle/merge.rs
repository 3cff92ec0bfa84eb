//! Merges sixteen symbols with one shuffle of each side.
//!
//! A lane's *control* is the number of ones before its bit, among the sixteen, plus 128 if that bit
//! is a zero. For a one, that is its index on the right side. For a zero, the lane's number plus 128
//! less the control is its index on the left. Either way the other index shuffles to zero.

use super::{Shuffles, load, load_halves};
use crate::simd::unchecked::{at, from};
use crate::simd::{GROUP, Group, Lines, Mask};
use fearless_simd::{prelude::*, u8x32, u16x16, u32x8};

/// For each bit of a nibble, the control as far as that nibble shows it. Last, a nibble's ones.
static BY_NIBBLE: [[u8; 16]; 5] = {
    let (mut tables, mut index) = ([[0; 16]; 5], 0usize);
    while index < 5 * 16 {
        let (bit, nibble) = (index / 16, index % 16);
        let is_zero = bit < 4 && nibble >> bit & 1 == 0;
        tables[bit][nibble] = (nibble % (1 << bit)).count_ones() as u8 + 128 * is_zero as u8;
        index += 1;
    }
    tables
};

/// The controls for two groups. Looking them up by the bytes of the masks takes twice the steps.
#[inline(always)]
fn controls<S: Shuffles>(cpu: S, masks: &[u8; 16]) -> [u8x32<S>; 4] {
    // The halves of a vector take sixteen bits in turn, with each byte in a lane of two.
    let widen = u8x32::from_fn(cpu, |k| match k % 2 {
        0 => (k % 16 / 4 * 4 + k / 16 * 2 + k / 2 % 2) as u8,
        _ => 128,
    });
    let bytes = u16x16::from_bytes(cpu.shuffle(u8x32::block_splat(load(cpu, masks)), widen));
    let nibbles = (bytes | bytes << 4).to_bytes() & 15;
    let mut found = [nibbles; 5];
    for (found, table) in found.iter_mut().zip(&BY_NIBBLE) {
        *found = cpu.look_up(&[load(cpu, table)], nibbles);
    }
    let [a, b, c, d, ones] = found;
    // The product adds up, for each of four nibbles, the ones of those before it.
    let before = (u32x8::from_bytes(ones) * 0x0101_0100).to_bytes();
    cpu.weave([a + before, b + before, c + before, d + before])
}

/// What is left of both sides. With `LEAF`, the left side is all `leaf`.
struct Sides<'a, const LEAF: bool> {
    leaf: u8,
    left: &'a [u8],
    right: &'a [u8],
}

impl<const LEAF: bool> Sides<'_, LEAF> {
    /// Fills a group.
    ///
    /// # Safety
    /// Each side that is read must have a group left. Neither loses more than that.
    #[inline(always)]
    unsafe fn merge<S: Shuffles>(
        &mut self,
        cpu: S,
        mask: Mask,
        controls: [u8x32<S>; 2],
        out: &mut Group,
    ) {
        let mask = u64::from_le_bytes(mask);
        let ones = |bits: u64| bits.count_ones() as usize;
        let rights = [0, ones(mask << 48), ones(mask << 32), ones(mask << 16), ones(mask)];
        let lanes = u8x32::from_fn(cpu, |k| 128 + k as u8 % 16);
        // SAFETY: no side has given more symbols than have been filled, and so each has 16 more.
        unsafe {
            for (k, (out, control)) in out.as_chunks_mut().0.iter_mut().zip(controls).enumerate() {
                let (first, second) = (rights[2 * k], rights[2 * k + 1]);
                let right = load_halves(cpu, at(self.right, first), at(self.right, second));
                let merged = if LEAF {
                    cpu.shuffle(right ^ self.leaf, control) ^ self.leaf
                } else {
                    let (first, second) = (32 * k - first, 32 * k + 16 - second);
                    let left = load_halves(cpu, at(self.left, first), at(self.left, second));
                    cpu.shuffle(right, control) | cpu.shuffle(left, lanes - control)
                };
                merged.store_array(out);
            }
            self.right = from(self.right, rights[4]);
            if !LEAF {
                self.left = from(self.left, GROUP - rights[4]);
            }
        }
    }
}

#[inline(always)]
pub fn merge<const LEAF: bool, S: Shuffles>(
    cpu: S,
    masks: &[Mask],
    leaf: u8,
    left: &[u8],
    right: &[u8],
    out: &mut [Group],
    ahead: Lines,
) {
    let len = out.len() * GROUP;
    assert!(right.len() >= len && (LEAF || left.len() >= len));
    let mut sides = Sides::<LEAF> { leaf, left, right };
    let (masks, last_mask) = masks[..out.len()].as_chunks::<2>();
    let (pairs, last) = out.as_chunks_mut();
    for (index, ([first, second], masks)) in pairs.iter_mut().zip(masks).enumerate() {
        ahead.fetch(2 * index);
        ahead.fetch(2 * index + 1);
        let [a, b, c, d] = controls(cpu, bytemuck::cast_ref(masks));
        // SAFETY: each side that is read was checked to have a group for each one of `out`.
        unsafe {
            sides.merge(cpu, masks[0], [a, b], first);
            sides.merge(cpu, masks[1], [c, d], second);
        }
    }
    if let ([out], &[mask]) = (last, last_mask) {
        let [a, b, ..] = controls(cpu, &bytemuck::cast([mask; 2]));
        // SAFETY: as above.
        unsafe { sides.merge(cpu, mask, [a, b], out) };
    }
}
