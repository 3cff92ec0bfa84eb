//! Undoes a plan: reads its leaves, and joins lists from there up to the block.

use super::list::ListMut;
use super::{Allowance, List, Node, Plan, Room};
use crate::simd::{Ahead, Kernel, Number, with_default_floats};
use crate::{bits::take_varint, buffer::Scratch, entropy, error::Flaw, huffman};

/// What steps need to join lists.
pub struct Joiner<'a, 'b> {
    pub kernel: Kernel,
    /// Whether steps take their plainest way, one number at a time.
    pub is_reference: bool,
    pub input: &'a mut &'b [u8],
    streams: &'a mut huffman::Decoder,
    allowance: Allowance,
}

/// Fills `out` from the plan and the leaves at the front of `input`.
pub fn join(
    kernel: Kernel,
    input: &mut &[u8],
    streams: &mut huffman::Decoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let (plan, allowance) = (Plan::read(input, out.len())?, Allowance::for_block(out.len()));
    let steps: usize = plan.nodes.iter().map(|node| node.steps().len()).sum();
    // Each step holds its lists, and at most one more as large as the one that it fills.
    let room = Room::new(scratch.take_afresh(
        2 * (Allowance::room_for(out.len()) + steps.next_multiple_of(512) * Room::taken_by(1)),
    ));
    streams.ahead = Ahead::default();
    let is_reference = streams.is_reference();
    let joiner = &mut Joiner { kernel, is_reference, input, streams, allowance };
    with_default_floats(|| plan.record.join(&plan.nodes, joiner, room, out))
}

impl Joiner<'_, '_> {
    /// Fills `out` from a segment list.
    pub fn leaf(&mut self, out: &mut [u8]) -> Result<(), Flaw> {
        entropy::decode(self.input, self.streams, out)
    }

    /// Takes the length of a list, which is at most `most`.
    pub fn len(&mut self, most: usize) -> Result<usize, Flaw> {
        Some(take_varint(self.input)?).filter(|&len| len <= most).ok_or(Flaw::ListLength)
    }

    /// Decodes the list of `len` numbers of `width` bytes that `node` stands for.
    pub fn list<'r>(
        &mut self,
        node: &Node,
        (width, len): (usize, usize),
        channels: &[List],
        room: &mut Room<'r>,
    ) -> Result<List<'r>, Flaw> {
        self.allowance.spend(width * len)?;
        let mut list = room.list(width, len);
        node.step.join(&node.children, channels, self, room.inner(), list.reborrow())?;
        Ok(list.done())
    }

    pub fn numbers<'r, N: Number>(
        &mut self,
        node: &Node,
        len: usize,
        room: &mut Room<'r>,
    ) -> Result<&'r [N], Flaw> {
        Ok(self.list(node, (N::WIDTH, len), &[], room)?.numbers())
    }

    /// [`Self::list`], into memory that the caller has.
    pub fn fill(&mut self, node: &Node, room: Room, mut out: ListMut) -> Result<(), Flaw> {
        self.allowance.spend(out.reborrow().bytes().len())?;
        node.step.join(&node.children, &[], self, room, out)
    }
}
