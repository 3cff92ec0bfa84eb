//! Planes: byte k of every number goes to leaf k. This step ends a branch, and takes any list.

use super::*;
use crate::simd::transpose::{from_planes, to_planes};
use bytemuck::{cast_slice, cast_slice_mut};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planes {
    /// Whether each number is rotated left by a bit. That moves a float's sign to the bottom, out
    /// of its exponent's way.
    pub rotate: bool,
}

impl Reversible for Planes {
    fn write(&self, out: &mut Buffer) {
        out.put(&[self.rotate.into()]);
    }

    fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw> {
        let rotate = take_flag(input)?;
        require(!rotate || width > 1).map(|()| Self { rotate })
    }

    fn widths(&self, _: usize) -> Vec<usize> {
        Vec::new()
    }

    fn growth(&self, _: usize) -> usize {
        0
    }

    fn split<'a, N: Number>(
        &self,
        numbers: &[N],
        _: &[List],
        splitter: &mut Splitter,
        _: &mut Room<'a>,
    ) -> Option<Vec<List<'a>>> {
        if !numbers.is_empty() {
            let planes = splitter.leaves.add(splitter.planes, N::WIDTH, numbers.len());
            let planes = &mut planes.chunks_mut(numbers.len()).collect::<Vec<_>>();
            let mut numbers = Cow::Borrowed(numbers);
            if cfg!(target_endian = "big") {
                swap_bytes(numbers.to_mut());
            }
            to_planes(splitter.kernel, cast_slice(&numbers), self.rotate, planes);
        }
        Some(Vec::new())
    }

    fn join<N: Number>(
        &self,
        _: &[Node],
        _: &[List],
        joiner: &mut Joiner,
        mut room: Room,
        out: &mut [N],
    ) -> Result<(), Flaw> {
        if N::WIDTH == 1 || out.is_empty() {
            return joiner.leaf(cast_slice_mut(out));
        }
        let planes = room.numbers::<u8>(size_of_val(out));
        planes.chunks_mut(out.len()).try_for_each(|plane| joiner.leaf(plane))?;
        let planes: Vec<_> = planes.chunks(out.len()).collect();
        from_planes(joiner.kernel, &planes, self.rotate, cast_slice_mut(out));
        swap_bytes(out);
        Ok(())
    }
}

/// Between this processor's byte order and that of the kernels, which is little-endian.
fn swap_bytes<N: Number>(numbers: &mut [N]) {
    if cfg!(target_endian = "big") {
        numbers.iter_mut().for_each(|number| *number = number.in_order(false));
    }
}
