//! The tree of `reference.rs`, laid out for the fast coder.
//!
//! Any tree with the right code lengths is optimal, so this one is arranged for speed. The bytes of
//! one length are cut into powers of two, and 2^k of them hang under one flat node. That node
//! stores a k-bit field for each symbol, which takes one pass where k levels of internal nodes
//! would take k.

use super::MAX_LENGTH;
use super::table::CodeTable;

/// A node that has bits in the stream. A leaf has none, and is part of its parent here.
///
/// Nodes are kept in pre-order, so an internal node's first child that is a node comes right after it.
/// Leaves are ranked from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayoutNode {
    /// Has two nodes for children. The right one is at index `right`, and has the ranks from
    /// `pivot` on.
    Internal { pivot: u8, right: u8 },
    /// Has the leaf of rank `leaf` on its left, and a node on its right. No leaf is a right child.
    LeafOnLeft { leaf: u8 },
    /// Has the 2^`width` leaves from rank `first` on.
    Flat { first: u8, width: u8 },
}

/// The symbols that are copied at once.
const PIECE: usize = 16;

pub struct Layout {
    nodes: [LayoutNode; 256],
    len: usize,
    /// The byte at each rank, with a margin for [`Self::symbols_from`].
    symbols: [u8; 256 + 128],
}

impl Layout {
    pub const EMPTY: Self =
        Self { nodes: [LayoutNode::LeafOnLeft { leaf: 0 }; _], len: 0, symbols: [0; _] };

    /// Becomes the layout for `table`. On a short stream, even moving a new one would take long.
    pub fn set(&mut self, table: &CodeTable) {
        let mut per_length = [0u16; MAX_LENGTH + 1];
        for &(_, length) in table.entries() {
            per_length[usize::from(length) & MAX_LENGTH] += 1;
        }
        self.len = 0;
        let mut builder =
            Builder { layout: self, sorted: [0; _], unplaced: [0; _], widths: [0; _], ranks: 0 };
        let mut end = 0;
        for (length, &count) in per_length.iter().enumerate() {
            if usize::from(end) == table.entries().len() {
                break;
            }
            end += count;
            builder.unplaced[length] = end;
            let mut powers = count;
            while powers != 0 {
                let width = powers.trailing_zeros() as usize;
                builder.widths[length - width] |= 1 << width;
                powers &= powers - 1;
            }
        }
        // A counting sort, from the back, that leaves each length's cursor on its first byte.
        for &(byte, length) in table.entries().iter().rev() {
            let cursor = &mut builder.unplaced[usize::from(length) & MAX_LENGTH];
            *cursor -= 1;
            builder.sorted[usize::from(*cursor % 256)] = byte;
        }
        builder.grow(0);
    }

    pub fn nodes(&self) -> &[LayoutNode] {
        &self.nodes[..self.len]
    }

    pub fn symbol(&self, rank: u8) -> u8 {
        self.symbols[usize::from(rank)]
    }

    /// The bytes from rank `first` on, followed by arbitrary ones.
    pub fn symbols_from(&self, first: u8) -> &[u8; 128] {
        self.symbols[usize::from(first)..].first_chunk().expect("within the margin")
    }
}

struct Builder<'a> {
    layout: &'a mut Layout,
    /// The bytes by code length and then by value, with a margin.
    sorted: [u8; 256 + PIECE],
    /// For each length, where its bytes that have no rank yet start in `sorted`.
    unplaced: [u16; MAX_LENGTH + 1],
    /// For each depth, bit k is set if 2^k leaves still wait for their place there.
    widths: [u8; MAX_LENGTH + 1],
    ranks: usize,
}

impl Builder<'_> {
    /// Fills the next place at `depth`: with the fewest leaves that wait there, or else an internal
    /// node. Because the lengths fill the tree exactly, places and leaves run out together.
    fn grow(&mut self, depth: usize) {
        let index = self.layout.len;
        self.layout.len += 1;
        self.layout.nodes[index] = if self.widths[depth] != 0 {
            let (first, width) = self.place_leaves(depth);
            LayoutNode::Flat { first, width }
        } else if self.widths[depth + 1] & 1 == 1 {
            let (leaf, _) = self.place_leaves(depth + 1);
            self.grow(depth + 1);
            LayoutNode::LeafOnLeft { leaf }
        } else {
            self.grow(depth + 1);
            let (pivot, right) = (self.ranks as u8, self.layout.len as u8);
            self.grow(depth + 1);
            LayoutNode::Internal { pivot, right }
        };
    }

    /// Ranks the smallest power of two of leaves at `depth`. Returns the first rank and the power.
    #[inline(always)]
    fn place_leaves(&mut self, depth: usize) -> (u8, u8) {
        let width = self.widths[depth].trailing_zeros() as usize;
        self.widths[depth] &= self.widths[depth] - 1;
        let (first, cursor) = (self.ranks, &mut self.unplaced[depth + width]);
        // A copy of constant size is faster, and later leaves overwrite its surplus.
        for done in (0..1 << width).step_by(PIECE) {
            let symbols = &self.sorted[usize::from(*cursor) + done..][..PIECE];
            self.layout.symbols[first + done..][..PIECE].copy_from_slice(symbols);
        }
        *cursor += 1 << width;
        self.ranks += 1 << width;
        (first as u8, width as u8)
    }
}
