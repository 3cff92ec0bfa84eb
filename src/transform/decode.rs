//! Undoes a plan: reads its leaves, and decodes columns from there up to the block.

use super::{Allowance, Arena, Column, Plan, PlanNode};
use super::{column::ColumnMut, step::Inverse};
use crate::simd::{Ahead, Kernel, Number, with_default_floats};
use crate::{bits::take_varint, buffer::Scratch, entropy::EntropyDecoder, error::Flaw};

/// What steps need to decode columns.
pub struct PlanDecoder<'a, 'b> {
    pub kernel: Kernel,
    /// Whether steps take their plainest way, one number at a time.
    pub is_reference: bool,
    pub input: &'a mut &'b [u8],
    pub entropy: &'a mut EntropyDecoder,
    allowance: Allowance,
}

/// Fills `out` from the plan and the leaves at the front of `input`. With `has_base`, `out` starts
/// with the bytes of a base, whose fields serve those of the block as the channel before.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    has_base: bool,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let plan = Plan::read(input, out.len())?;
    decode_columns(
        (input, entropy, scratch),
        plan.nodes.iter(),
        (out.len(), has_base),
        |decoder, mut arena| {
            let bases = has_base.then(|| plan.record.gather(decoder.kernel, out, &mut arena));
            plan.record.decode(&plan.nodes, &bases.unwrap_or_default(), decoder, arena, out)
        },
    )
}

/// Lends `work` what it needs to decode the columns of these `nodes`, in a block of `size` bytes.
pub fn decode_columns<'a, T>(
    (input, entropy, scratch): (&mut &[u8], &mut EntropyDecoder, &mut Scratch),
    nodes: impl Iterator<Item = &'a PlanNode>,
    (size, has_base): (usize, bool),
    work: impl FnOnce(&mut PlanDecoder, Arena) -> T,
) -> T {
    let steps: usize = nodes.map(|node| node.steps().len()).sum();
    let columns = Allowance::arena_for(size) + steps.next_multiple_of(512) * Arena::taken_by(1);
    // Each step holds its columns, and at most one more as large as the one that it fills. The base
    // takes less than half of what they do.
    let arena = Arena::new(scratch.take_afresh(2 * columns + usize::from(has_base) * columns / 2));
    let (kernel, is_reference) = (entropy.kernel, entropy.is_reference);
    entropy.prefetch(Ahead::default());
    let allowance = Allowance::for_block(size);
    let decoder = &mut PlanDecoder { kernel, is_reference, input, entropy, allowance };
    with_default_floats(|| work(decoder, arena))
}

impl PlanDecoder<'_, '_> {
    /// Fills `out` from a segment list.
    pub fn leaf(&mut self, out: &mut [u8]) -> Result<(), Flaw> {
        self.entropy.decode(self.input, out)
    }

    /// Takes the length of a column, which is at most `most`.
    pub fn len(&mut self, most: usize) -> Result<usize, Flaw> {
        Some(take_varint(self.input)?).filter(|&len| len <= most).ok_or(Flaw::ColumnLength)
    }

    /// Decodes the column of `len` numbers of `width` bytes that `node` stands for.
    pub fn column<'r>(
        &mut self,
        node: &PlanNode,
        (width, len): (usize, usize),
        channels: &[Column],
        arena: &mut Arena<'r>,
    ) -> Result<Column<'r>, Flaw> {
        self.allowance.spend(width * len)?;
        let mut column = arena.column(width, len);
        let with =
            Inverse { children: &node.children, channels, decoder: self, arena: arena.inner() };
        node.step.decode(with, column.reborrow())?;
        Ok(column.done())
    }

    pub fn numbers<'r, N: Number>(
        &mut self,
        node: &PlanNode,
        len: usize,
        arena: &mut Arena<'r>,
    ) -> Result<&'r [N], Flaw> {
        Ok(self.column(node, (N::WIDTH, len), &[], arena)?.numbers())
    }

    /// [`Self::column`], into memory that the caller has.
    pub fn fill(
        &mut self,
        node: &PlanNode,
        channels: &[Column],
        arena: Arena,
        mut out: ColumnMut,
    ) -> Result<(), Flaw> {
        self.allowance.spend(out.reborrow().bytes().len())?;
        node.step.decode(Inverse { children: &node.children, channels, decoder: self, arena }, out)
    }
}
