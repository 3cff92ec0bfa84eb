//! The textbook decoder: for each symbol, walk from the root to a leaf, one bit at a time.
//!
//! The only twist is where the bits are. Each node has a bitmap of its own, with the next bit of
//! every symbol that passes through it, so the walk keeps a cursor for each node. This decoder
//! uses no kernel, and is the oracle for them all.

use super::layout::{Layout, LayoutNode};
use crate::{bits::take, error::Flaw};
use bitvec::prelude::*;

type Cursor<'a> = bitvec::slice::BitValIter<'a, u8, Lsb0>;

pub fn decode_strip(layout: &Layout, input: &mut &[u8], out: &mut [u8]) -> Result<(), Flaw> {
    let mut cursors = Vec::new();
    find_bitmaps(layout, out.len(), input, &mut cursors)?;
    for symbol in out {
        *symbol = layout.symbol(walk(layout, &mut cursors).ok_or(Flaw::PayloadShort)?);
    }
    Ok(())
}

/// Walks from the root to a leaf, and returns the leaf's rank.
fn walk(layout: &Layout, cursors: &mut [Cursor]) -> Option<u8> {
    let mut index = 0;
    loop {
        let bits = &mut cursors[index];
        index = match layout.nodes()[index] {
            LayoutNode::Internal { right, .. } => match bits.next()? {
                false => index + 1,
                true => usize::from(right),
            },
            LayoutNode::LeafOnLeft { leaf } => match bits.next()? {
                false => return Some(leaf),
                true => index + 1,
            },
            // All leaves below are equally deep, so the rest of the way is stored in one piece.
            LayoutNode::Flat { first, width } => {
                return (0..width)
                    .try_fold(first, |rank, k| Some(rank + (u8::from(bits.next()?) << k)));
            }
        };
    }
}

/// Cuts the bitmaps of the next node and its descendants off `input`. `len` symbols pass through
/// that node, and its bitmap tells how many of them go on to each child.
fn find_bitmaps<'a>(
    layout: &Layout,
    len: usize,
    input: &mut &'a [u8],
    cursors: &mut Vec<Cursor<'a>>,
) -> Result<(), Flaw> {
    let node = layout.nodes()[cursors.len()];
    let bits = match node {
        LayoutNode::Flat { width, .. } => len * usize::from(width),
        _ => len,
    };
    let bitmap = &take(input, bits.div_ceil(8))?.view_bits::<Lsb0>()[..bits];
    cursors.push(bitmap.iter().by_vals());
    if let LayoutNode::Internal { .. } = node {
        find_bitmaps(layout, bitmap.count_zeros(), input, cursors)?;
    }
    if let LayoutNode::Internal { .. } | LayoutNode::LeafOnLeft { .. } = node {
        find_bitmaps(layout, bitmap.count_ones(), input, cursors)?;
    }
    Ok(())
}

/// Fills `out` with `common`, but for the places with a one in `bitmap`, which take the `others`.
pub fn merge(bitmap: &[u8], common: u8, others: &[u8], out: &mut [u8]) {
    out.fill(common);
    for (place, &other) in bitmap.view_bits::<Lsb0>()[..out.len()].iter_ones().zip(others) {
        out[place] = other;
    }
}
