//! The fast encoder: the tree walk for a whole strip at once, from the root down. Bytes become the
//! ranks of their leaves, so that at each node one comparison gives the bitmap and parts the children.

use super::layout::{Layout, LayoutNode};
use super::{CodeTable, STRIP};
use crate::buffer::{Buffer, Scratch};
use crate::simd::{Ahead, GROUP, Kernel, packed_len};

/// Keeps its working memory from one call to the next.
pub struct HuffmanEncoder {
    kernel: Kernel,
    ranks: Scratch,
    places: Box<[RankSlice; 256]>,
    /// The input that the caller will turn to next.
    pub ahead: Ahead,
}

/// Where the ranks that pass through one node lie, in one strip.
#[derive(Clone, Copy, Default)]
struct RankSlice {
    start: u32,
    len: u32,
    /// Nothing from here on is needed by a later node.
    free: u32,
}

impl HuffmanEncoder {
    pub fn new(kernel: Kernel) -> Self {
        let places = Box::new([RankSlice::default(); 256]);
        Self { kernel, ranks: Scratch::default(), places, ahead: Ahead::default() }
    }

    /// Appends the bits for `bytes`, each of which must have a code in `table`.
    pub fn encode(&mut self, table: &CodeTable, bytes: &[u8], out: &mut Buffer) {
        let (mut layout, mut rank_of) = (Layout::EMPTY, [0; 256]);
        layout.set(table);
        for rank in 0..table.entries().len() {
            rank_of[usize::from(layout.symbol(rank as u8))] = rank as u8;
        }
        let highest = table.entries().last().map_or(0, |&(byte, _)| byte);
        for strip in bytes.chunks(STRIP) {
            self.encode_strip(&layout, &rank_of, highest, strip, out);
        }
    }

    fn encode_strip(
        &mut self,
        layout: &Layout,
        rank_of: &[u8; 256],
        highest: u8,
        strip: &[u8],
        out: &mut Buffer,
    ) {
        // A left child stays where its parent was, and a right child is pushed on a stack.
        let rounded = strip.len().next_multiple_of(GROUP);
        let (groups, tail) = strip.as_chunks();
        let ranked = self.ranks.take(2 * rounded).as_chunks_mut().0;
        self.kernel.primitives().translate(groups, rank_of, highest, ranked);
        for (k, &byte) in tail.iter().enumerate() {
            ranked[groups.len()][k] = rank_of[usize::from(byte)];
        }

        self.places[0] = RankSlice { start: 0, len: strip.len() as u32, free: rounded as u32 };
        for (index, &node) in layout.nodes().iter().enumerate() {
            let place = self.places[index];
            let (len, groups) = (place.len as usize, (place.len as usize).div_ceil(GROUP));
            let ranks = self.ranks.take(place.free as usize + groups * GROUP);
            let (used, free) = ranks.split_at_mut(place.free as usize);
            let own = &mut used[place.start as usize..].as_chunks_mut().0[..groups];
            let (pivot, right_index, keep_left) = match node {
                LayoutNode::Flat { first, width } => {
                    let fields = out.spare(packed_len(groups, width.into()));
                    self.kernel.primitives().pack(own, first, width.into(), fields);
                    let bits = len * usize::from(width);
                    fields[bits / 8] &= (1 << (bits % 8)) - 1;
                    out.advance(bits.div_ceil(8));
                    continue;
                }
                LayoutNode::Internal { pivot, right } => (pivot, usize::from(right), true),
                LayoutNode::LeafOnLeft { leaf } => (leaf + 1, index + 1, false),
            };
            let masks = out.spare((groups + 1) * GROUP / 8).as_chunks_mut().0;
            let ahead = self.ahead.take(groups, own.as_flattened());
            let mut rights =
                self.kernel.primitives().partition(own, pivot, keep_left, free, masks, ahead)
                    as u32;
            // The surplus of the last group went to the ends of both sides. Take it back.
            let last = u64::from_le_bytes(masks[len / GROUP]);
            let kept = last & ((1 << (len % GROUP)) - 1);
            masks[len / GROUP] = kept.to_le_bytes();
            rights -= if len % GROUP == 0 { 0 } else { (last ^ kept).count_ones() };
            out.advance(len.div_ceil(8));

            let free = place.free + rights.next_multiple_of(GROUP as u32);
            // For a leaf on the left, the second assignment overwrites the first.
            self.places[index + 1] =
                RankSlice { start: place.start, len: place.len - rights, free };
            self.places[right_index] = RankSlice { start: place.free, len: rights, free };
        }
    }
}
