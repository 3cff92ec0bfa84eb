//! LZ77: a column's bytes become matches and literals. This step ends a branch.

use super::planes::swap_bytes;
use super::*;
use crate::lz77::Lz77Decoder;
use crate::transform::Leaf;
use bytemuck::{cast_slice, cast_slice_mut};
use std::borrow::Cow;

/// The most bytes in its column.
const LONGEST: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lz77;

impl Reversible for Lz77 {
    fn write(&self, _: &mut Buffer) {}

    fn read(_: &mut &[u8], _: usize) -> Result<Self, Flaw> {
        Ok(Self)
    }

    fn outputs(&self, _: usize) -> Vec<StepOutput> {
        Vec::new()
    }

    fn growth(&self, _: usize) -> usize {
        0
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        if size_of_val(numbers) > LONGEST {
            return None;
        }
        let PlanEncoder { kernel, leaves, finder, sequences, .. } = with.encoder;
        let mut numbers = Cow::Borrowed(numbers);
        if cfg!(target_endian = "big") {
            swap_bytes(numbers.to_mut());
        }
        let bytes = cast_slice(&numbers);
        sequences.fill(*kernel, bytes, 0, finder.find_alone(bytes));
        for (counts, list) in sequences.parts() {
            leaves.add_raw(|out| out.put(counts));
            leaves.add(Leaf::List, 1, list.len()).copy_from_slice(list);
        }
        Some(Vec::new())
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let (PlanDecoder { input, entropy, .. }, bytes) = (with.decoder, cast_slice_mut(out));
        if bytes.len() > LONGEST {
            return Err(Flaw::ColumnLength);
        }
        let mut decoder = Lz77Decoder::default();
        let literals = decoder.read_matches(input, entropy, bytes.len())?;
        entropy.decode_list(input, literals)?;
        decoder.copy(entropy, bytes, 0)?;
        swap_bytes(out);
        Ok(())
    }
}
