//! Planes: byte k of every number goes to leaf k. This step ends a branch, and takes any column.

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

    fn outputs(&self, _: usize) -> Vec<StepOutput> {
        Vec::new()
    }

    fn growth(&self, _: usize) -> usize {
        0
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder, .. } = with;
        if !numbers.is_empty() {
            let planes = encoder.leaves.add(encoder.planes, N::WIDTH, numbers.len());
            let planes = &mut planes.chunks_mut(numbers.len()).collect::<Vec<_>>();
            let mut numbers = Cow::Borrowed(numbers);
            if cfg!(target_endian = "big") {
                swap_bytes(numbers.to_mut());
            }
            to_planes(encoder.kernel, cast_slice(&numbers), self.rotate, planes);
        }
        Some(Vec::new())
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { decoder, mut arena, .. } = with;
        if N::WIDTH == 1 || out.is_empty() {
            return decoder.leaf(cast_slice_mut(out));
        }
        let planes = arena.numbers::<u8>(size_of_val(out));
        planes.chunks_mut(out.len()).try_for_each(|plane| decoder.leaf(plane))?;
        let planes: Vec<_> = planes.chunks(out.len()).collect();
        from_planes(decoder.kernel, &planes, self.rotate, cast_slice_mut(out));
        swap_bytes(out);
        Ok(())
    }
}

/// Between this processor's byte order and that of the kernels, which is little-endian.
pub(super) fn swap_bytes<N: Number>(numbers: &mut [N]) {
    if cfg!(target_endian = "big") {
        numbers.iter_mut().for_each(|number| *number = number.in_order(false));
    }
}
