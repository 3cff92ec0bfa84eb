//! The encoder: the tree walk for a whole strip at once, from the root down. Bytes become the ranks
//! of their leaves, so that at each internal node one comparison gives the bitmap and parts the
//! children.

use super::layout::{Layout, LayoutNode};
use super::table::CodeTable;
use super::{CODED, Effort, MAX_NESTING, RAW, RUN, STRIP};
use crate::buffer::{Buffer, Scratch};
use crate::simd::{Ahead, GROUP, Histogram, Kernel, packed_len};

/// From this length on, a block may get codes that are not exactly optimal, and a stream a flat one.
pub const LONG: usize = 64 << 10;

/// The liberties that the encoder may take with a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Manner {
    pub sparse: Effort,
    /// Whether it may be a little larger than optimal, to save time.
    pub is_approximate: bool,
}

/// Encodes streams, and keeps its working memory from one to the next.
pub struct Encoder {
    kernel: Kernel,
    ranks: Scratch,
    places: Box<[Place; 256]>,
    /// For the sparse stream at each depth.
    pub(super) sieves: [Scratch; MAX_NESTING],
    /// The input that the caller will turn to next.
    pub ahead: Ahead,
}

/// Where the ranks that pass through one node lie, in one strip.
#[derive(Clone, Copy, Default)]
struct Place {
    start: u32,
    len: u32,
    /// Nothing from here on is needed by a later node.
    free: u32,
}

impl Encoder {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel: kernel,
            ranks: Scratch::default(),
            places: Box::new([Place::default(); 256]),
            sieves: Default::default(),
            ahead: Ahead::default(),
        }
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Appends the smallest form of `bytes`, which must not be empty. `counts` may be estimates,
    /// but must be 0 for just the bytes that do not occur.
    pub fn encode(&mut self, bytes: &[u8], counts: &Histogram, manner: Manner, out: &mut Buffer) {
        let Some((table, bits)) = CodeTable::new(counts, manner.is_approximate) else {
            return out.put(&[RUN, bytes[0]]);
        };
        let start = out.len();
        let raw_end = start + 1 + bytes.len();
        out.put(&[CODED]);
        table.write(out);
        if out.len() + bits.div_ceil(8) < raw_end
            && let Some(layout) = Layout::new(&table)
        {
            let mut rank_of = [0; 256];
            for rank in 0..table.entries().len() {
                rank_of[usize::from(layout.symbol(rank as u8))] = rank as u8;
            }
            let highest = table.entries().last().map_or(0, |&(byte, _)| byte);
            for strip in bytes.chunks(STRIP) {
                self.encode_strip(&layout, &rank_of, highest, strip, out);
            }
            // Only now is the padding of the bitmaps known.
            if out.len() < raw_end {
                return;
            }
        }
        out.truncate(start);
        Self::store(bytes, out);
    }

    /// Appends `bytes` as a raw stream.
    pub fn store(bytes: &[u8], out: &mut Buffer) {
        out.put(&[RAW]);
        out.put(bytes);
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

        self.places[0] = Place { start: 0, len: strip.len() as u32, free: rounded as u32 };
        for (index, &node) in layout.nodes().iter().enumerate() {
            let place = self.places[index];
            let (len, groups) = (place.len as usize, (place.len as usize).div_ceil(GROUP));
            let ranks = self.ranks.take(place.free as usize + groups * GROUP);
            let (used, free) = ranks.split_at_mut(place.free as usize);
            let own = &mut used[place.start as usize..].as_chunks_mut().0[..groups];
            let (pivot, right_index, keep_left) = match node {
                LayoutNode::Flat { first, width } => {
                    let fields = out.room(packed_len(groups, width.into()));
                    self.kernel.primitives().pack(own, first, width.into(), fields);
                    let bits = len * usize::from(width);
                    fields[bits / 8] &= (1 << (bits % 8)) - 1;
                    out.advance(bits.div_ceil(8));
                    continue;
                }
                LayoutNode::Internal { pivot, right } => (pivot, usize::from(right), true),
                LayoutNode::LeafOnLeft { leaf } => (leaf + 1, index + 1, false),
            };
            let masks = out.room((groups + 1) * GROUP / 8).as_chunks_mut().0;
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
            self.places[index + 1] = Place { start: place.start, len: place.len - rights, free };
            self.places[right_index] = Place { start: place.free, len: rights, free };
        }
    }
}
