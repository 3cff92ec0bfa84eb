//! Step 4: write each byte's code, and read it back by walking from the root to a leaf.
//!
//! A book strings all the bits together. Here each internal node has a bitmap of its own, with the
//! turn that every byte takes there. Those are the same bits in another order, which lets the fast
//! coder work on many bytes at once. This coder uses no kernel, and is the oracle for them all.

use super::{CodeTable, MAX_LENGTH, Node, STRIP, Tree};
use crate::{bits::take, buffer::Buffer, error::Flaw};
use bitvec::prelude::*;

/// Appends the bits for `bytes`, each of which must have a code in `table`.
pub fn encode(table: &CodeTable, bytes: &[u8], out: &mut Buffer) {
    let (tree, bitmap_of) = arrange(table);
    let mut code_of = vec![Vec::new(); 256];
    for (&(byte, _), code) in table.entries().iter().zip(tree.codes()) {
        code_of[usize::from(byte)] = code;
    }
    for strip in bytes.chunks(STRIP) {
        let mut bitmaps = vec![BitVec::<u8, Lsb0>::new(); bitmap_of.len()];
        for &byte in strip {
            let mut node = tree.root();
            for &bit in &code_of[usize::from(byte)] {
                if let (Node::Merged(index), Some(children)) = (node, tree.children(node)) {
                    bitmaps[bitmap_of[index]].push(bit);
                    node = children[usize::from(bit)];
                }
            }
        }
        for mut bitmap in bitmaps {
            bitmap.set_uninitialized(false);
            out.put(bitmap.as_raw_slice());
        }
    }
}

/// Fills `out` from the bits at the front of `input`.
pub fn decode(table: &CodeTable, input: &mut &[u8], out: &mut [u8]) -> Result<(), Flaw> {
    let (tree, bitmap_of) = arrange(table);
    for strip in out.chunks_mut(STRIP) {
        let mut bitmaps = Vec::new();
        find_bitmaps(&tree, &bitmap_of, tree.root(), strip.len(), input, &mut bitmaps)?;
        let mut unread: Vec<_> = bitmaps.iter().map(|bitmap| bitmap.iter().by_vals()).collect();
        for byte in strip {
            let mut node = tree.root();
            while let (Node::Merged(index), Some(children)) = (node, tree.children(node)) {
                let bit = unread[bitmap_of[index]].next().ok_or(Flaw::PayloadShort)?;
                node = children[usize::from(bit)];
            }
            if let Node::Leaf(leaf) = node {
                *byte = table.entries()[leaf].0;
            }
        }
    }
    Ok(())
}

/// Cuts the bitmaps of `node` and its descendants off `input`. `len` bytes pass through that node,
/// and its bitmap tells how many of them go on to each child.
fn find_bitmaps<'a>(
    tree: &Tree,
    bitmap_of: &[usize],
    node: Node,
    len: usize,
    input: &mut &'a [u8],
    bitmaps: &mut Vec<&'a BitSlice<u8>>,
) -> Result<(), Flaw> {
    let Some([left, right]) = tree.children(node) else { return Ok(()) };
    let is_own = |node: &Node| matches!(*node, Node::Merged(it) if bitmap_of[it] == bitmaps.len());
    let way_down = std::iter::successors(Some(node), |&node| Some(tree.children(node)?[0]));
    let levels = way_down.take_while(is_own).count();
    let bitmap = &take(input, (levels * len).div_ceil(8))?.view_bits()[..levels * len];
    bitmaps.push(bitmap);
    if levels == 1 {
        find_bitmaps(tree, bitmap_of, left, bitmap.count_zeros(), input, bitmaps)?;
        find_bitmaps(tree, bitmap_of, right, bitmap.count_ones(), input, bitmaps)?;
    }
    Ok(())
}

/// The tree that both sides derive from the code lengths, with the number of each internal node's
/// bitmap. Its leaves are numbered as the table's entries.
///
/// The leaves of one length hang together in complete subtrees, one for each power of two in their
/// count. All nodes of such a *flat* subtree share one bitmap.
fn arrange(table: &CodeTable) -> (Tree, Vec<usize>) {
    let mut builder = TreeBuilder::default();
    for (leaf, &(_, length)) in table.entries().iter().enumerate() {
        builder.unplaced[usize::from(length)].push(leaf);
    }
    builder.grow(0);
    (Tree::from_merges(&builder.merges), builder.bitmap_of)
}

#[derive(Default)]
struct TreeBuilder {
    /// For each code length, the leaves that have no place yet.
    unplaced: [Vec<usize>; MAX_LENGTH + 1],
    merges: Vec<[Node; 2]>,
    bitmap_of: Vec<usize>,
    bitmaps: usize,
}

impl TreeBuilder {
    /// Fills the next place at `depth`: with the lowest flat subtree that fits there, if any does.
    fn grow(&mut self, depth: usize) -> Node {
        let height = (depth..=MAX_LENGTH).zip(0..8).find_map(|(length, height)| {
            (self.unplaced[length].len() >> height & 1 == 1).then_some(height)
        });
        let bitmap = self.bitmaps;
        self.bitmaps += usize::from(height != Some(0));
        let Some(height) = height else {
            let children = [self.grow(depth + 1), self.grow(depth + 1)];
            return self.merge(children, bitmap);
        };
        let leaves: Vec<_> = self.unplaced[depth + height].drain(..1 << height).collect();
        self.flat(&leaves, bitmap)
    }

    /// The way to a leaf is its place among the `leaves`, low bit first.
    fn flat(&mut self, leaves: &[usize], bitmap: usize) -> Node {
        if let [leaf] = *leaves {
            return Node::Leaf(leaf);
        }
        let half = |bit| Vec::from_iter(leaves[bit..].iter().copied().step_by(2));
        let children = [self.flat(&half(0), bitmap), self.flat(&half(1), bitmap)];
        self.merge(children, bitmap)
    }

    fn merge(&mut self, children: [Node; 2], bitmap: usize) -> Node {
        self.merges.push(children);
        self.bitmap_of.push(bitmap);
        Node::Merged(self.merges.len() - 1)
    }
}
