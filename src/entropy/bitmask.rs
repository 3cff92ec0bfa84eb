//! Takes the commonest byte out of some bytes, and puts it back.
//!
//! What remains is a bitmask with a one for each of the *others*, and the others themselves.

use crate::buffer::Scratch;
use crate::simd::{GROUP, Group, Kernel, Left, Lines, Mask};
use bitvec::prelude::*;

/// The bitmask and the others for a list of `len` items.
pub struct Sparse<'a> {
    kernel: Kernel,
    len: usize,
    masks: &'a mut [Mask],
    others: &'a mut [u8],
}

impl<'a> Sparse<'a> {
    /// At first no item is marked as one of the others.
    pub fn new(kernel: Kernel, len: usize, scratch: &'a mut Scratch) -> Self {
        let rounded = len.next_multiple_of(GROUP);
        let (others, masks) = scratch.take(rounded + rounded / 8).split_at_mut(rounded);
        masks.fill(0);
        Self { kernel, len, masks: masks.as_chunks_mut().0, others }
    }

    pub fn bitmask(&mut self) -> &mut [u8] {
        &mut self.masks.as_flattened_mut()[..self.len.div_ceil(8)]
    }

    /// Marks each place at which `bytes` does not hold `common`.
    pub fn mark_others(&mut self, bytes: &[u8], common: u8) {
        let (groups, last) = with_last_group(bytes, common);
        self.kernel.primitives().mark_others(groups, common, self.masks);
        self.kernel.primitives().mark_others(
            last.as_slice(),
            common,
            &mut self.masks[groups.len()..],
        );
    }

    /// The bytes at the marked places.
    pub fn select(&mut self, bytes: &[u8]) -> &[u8] {
        let (groups, last) = with_last_group(bytes, 0);
        let mut len = self.kernel.primitives().select(groups, self.masks, self.others);
        let (masks, others) = (&self.masks[groups.len()..], &mut self.others[len..]);
        len += self.kernel.primitives().select(last.as_slice(), masks, others);
        &self.others[..len]
    }

    /// Space for a byte at each marked place, which [`Self::merge`] will read.
    pub fn others(&mut self) -> &mut [u8] {
        &mut self.others[..self.kernel.primitives().ones(self.masks, self.len)]
    }

    /// Fills the marked places of `out` with the others, and the rest with `common`.
    pub fn merge(&self, common: u8, is_reference: bool, out: &mut [u8]) {
        if is_reference {
            out.fill(common);
            let places = self.masks.as_flattened().view_bits::<Lsb0>()[..out.len()].iter_ones();
            return places.zip(&*self.others).for_each(|(place, &other)| out[place] = other);
        }
        let (left, lines) = (Left::Leaf(common), Lines::over(out));
        let (groups, tail) = out.as_chunks_mut();
        self.kernel.primitives().merge(self.masks, left, self.others, groups, lines);
        if !tail.is_empty() {
            let taken = self.kernel.primitives().ones(self.masks, groups.len() * GROUP);
            let (masks, mut last) = (&self.masks[groups.len()..], [[0; GROUP]]);
            self.kernel.primitives().merge(masks, left, &self.others[taken..], &mut last, lines);
            tail.copy_from_slice(&last[0][..tail.len()]);
        }
    }
}

/// The whole groups of `bytes`, and what is left over with `filler` after it.
fn with_last_group(bytes: &[u8], filler: u8) -> (&[Group], Option<Group>) {
    let (groups, tail) = bytes.as_chunks();
    let last = (!tail.is_empty()).then(|| {
        let mut last = [filler; GROUP];
        last[..tail.len()].copy_from_slice(tail);
        last
    });
    (groups, last)
}
