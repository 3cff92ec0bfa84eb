//! The fast decoder: the tree walk for a whole strip at once, from the leaves up. Each node's
//! symbols are its children's, merged as its bitmap says.

use super::layout::{Layout, LayoutNode};
use super::{CodeTable, MAX_LENGTH, STRIP};
use crate::simd::{Ahead, GROUP, Kernel, Left, packed_len};
use crate::{buffer::Scratch, error::Flaw};

/// Keeps its working memory from one call to the next.
pub struct HuffmanDecoder {
    kernel: Kernel,
    layout: Option<Box<Layout>>,
    places: Box<[NodeWork; 256]>,
    arenas: Scratch,
    /// A copy of a node's bits, if the input ends before the margin that the kernels read.
    padded: Vec<u8>,
    /// The output that the caller will turn to next.
    pub ahead: Ahead,
}

/// Where one node's work lies, in one strip.
///
/// Nodes of even depth decode into one arena and nodes of odd depth into the other. Each arena is
/// a stack, so that the same few cache lines serve node after node.
#[derive(Clone, Copy, Default)]
struct NodeWork {
    /// How many symbols pass through the node.
    len: u32,
    /// Where its bits start in the input.
    bits: u32,
    /// Where its symbols go in its own arena.
    own: u32,
    /// Where its children's go in the other arena: first the right child's, then the left's.
    children: u32,
    odd: bool,
}

impl HuffmanDecoder {
    pub fn new(kernel: Kernel) -> Self {
        let (places, arenas) = (Box::new([NodeWork::default(); 256]), Scratch::default());
        Self { kernel, layout: None, places, arenas, padded: Vec::new(), ahead: Ahead::default() }
    }

    /// Fills `out` from the bits at the front of `input`.
    pub fn decode(
        &mut self,
        table: &CodeTable,
        input: &mut &[u8],
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let mut layout = self.layout.take().unwrap_or_else(|| Box::new(Layout::EMPTY));
        layout.set(table);
        for strip in out.chunks_mut(STRIP) {
            let len = self.locate(&layout, input, strip.len())?;
            self.merge_up(&layout, input, strip);
            *input = &input[len..];
        }
        self.layout = Some(layout);
        Ok(())
    }

    /// Finds every node's place, from the root down, and returns the strip's length in `input`.
    fn locate(&mut self, layout: &Layout, input: &[u8], len: usize) -> Result<usize, Flaw> {
        self.places[0] = NodeWork { len: len as u32, ..NodeWork::default() };
        let mut position = 0;
        for (index, &node) in layout.nodes().iter().enumerate() {
            self.places[index].bits = position as u32;
            let place = self.places[index];
            let (len, start) = (place.len as usize, position);
            position += match node {
                LayoutNode::Flat { width, .. } => (len * usize::from(width)).div_ceil(8),
                _ => len.div_ceil(8),
            };
            if position > input.len() {
                return Err(Flaw::PayloadShort);
            }
            let right_index = match node {
                LayoutNode::Flat { .. } => continue,
                LayoutNode::Internal { right, .. } => usize::from(right),
                LayoutNode::LeafOnLeft { .. } => index + 1,
            };
            let masks = padded(&input[start..], len.next_multiple_of(GROUP) / 8, &mut self.padded);
            let rights = self.kernel.primitives().ones(masks.as_chunks().0, len) as u32;
            let right = NodeWork {
                len: rights,
                bits: 0,
                own: place.children,
                children: place.own,
                odd: !place.odd,
            };
            // For a leaf on the left, the second assignment overwrites the first.
            self.places[index + 1] = NodeWork {
                len: place.len - rights,
                own: right.own + rights.next_multiple_of(GROUP as u32),
                ..right
            };
            self.places[right_index] = right;
        }
        Ok(position)
    }

    /// Decodes the nodes in reverse pre-order, which reaches each one after both its children.
    fn merge_up(&mut self, layout: &Layout, input: &[u8], strip: &mut [u8]) {
        // What waits on a stack belongs to other symbols than the node at work, so both fit in
        // one strip plus rounding. A merge then asks for as much again behind either side.
        let arena_len = 2 * strip.len().next_multiple_of(GROUP) + (MAX_LENGTH + 1) * GROUP;
        let (even, odd) = self.arenas.take(2 * arena_len).split_at_mut(arena_len);
        if self.ahead.is_empty() {
            self.ahead = Ahead::over(strip);
        }
        let root_in_place = strip.len().is_multiple_of(GROUP);
        for (index, (&node, place)) in layout.nodes().iter().zip(&*self.places).enumerate().rev() {
            let groups = (place.len as usize).div_ceil(GROUP);
            if groups == 0 {
                continue;
            }
            let (own, other) = if place.odd { (&mut *odd, &*even) } else { (&mut *even, &*odd) };
            let out = if index == 0 && root_in_place {
                &mut *strip
            } else {
                &mut own[place.own as usize..]
            };
            let out = &mut out.as_chunks_mut().0[..groups];
            let bits = &input[place.bits as usize..];
            let left = match node {
                LayoutNode::Flat { first, width } => {
                    let fields = padded(bits, packed_len(groups, width.into()), &mut self.padded);
                    self.kernel.primitives().unpack(
                        fields,
                        width.into(),
                        layout.symbols_from(first),
                        out,
                    );
                    continue;
                }
                LayoutNode::LeafOnLeft { leaf } => Left::Leaf(layout.symbol(leaf)),
                LayoutNode::Internal { .. } => {
                    Left::Symbols(&other[self.places[index + 1].own as usize..])
                }
            };
            let masks = padded(bits, groups * GROUP / 8, &mut self.padded).as_chunks().0;
            let ahead = self.ahead.take(groups, out.as_flattened());
            self.kernel.primitives().merge(
                masks,
                left,
                &other[place.children as usize..],
                out,
                ahead,
            );
        }
        if !root_in_place {
            strip.copy_from_slice(&even[..strip.len()]);
        }
    }
}

/// The first `len` bytes of `bytes`, continued with zeros in `copy` if there are fewer.
#[inline]
fn padded<'a>(bytes: &'a [u8], len: usize, copy: &'a mut Vec<u8>) -> &'a [u8] {
    #[cold]
    fn pad<'a>(bytes: &[u8], len: usize, copy: &'a mut Vec<u8>) -> &'a [u8] {
        bytes.clone_into(copy);
        copy.resize(len, 0);
        copy
    }
    bytes.get(..len).unwrap_or_else(|| pad(bytes, len, copy))
}
