//! What a plan leaves of a block: strings of bytes, which are yet to be coded.

use crate::entropy::{EntropyEncoder, Params};
use crate::{bits::put_varint, buffer::Buffer, simd::Ahead};

/// What is known of a leaf's bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaf {
    /// They go into the payload as they are.
    Raw,
    /// They become a segment list, and are alike throughout.
    Even,
    /// They become a segment list, and may be anything from a run to noise.
    Varied,
    /// They become a list, which may be a single stream.
    List,
}

/// The leaves of one block, in the order of the payload.
#[derive(Default)]
pub struct Leaves {
    bytes: Buffer,
    /// Where each ends in `bytes`.
    ends: Vec<(Leaf, usize)>,
}

impl Leaves {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// Keeps the first `count` leaves.
    pub fn truncate(&mut self, count: usize) {
        self.ends.truncate(count);
        self.bytes.truncate(self.ends.last().map_or(0, |&(_, end)| end));
    }

    /// Drops the leaves with these numbers.
    pub fn remove(&mut self, leaves: std::ops::Range<usize>) {
        let [start, end] = [leaves.start, leaves.end].map(|leaf| self.start_of(leaf));
        self.bytes.copy_within(end.., start);
        self.ends[leaves.end..].iter_mut().for_each(|(_, later)| *later -= end - start);
        self.ends.drain(leaves);
        self.truncate(self.count());
    }

    fn start_of(&self, leaf: usize) -> usize {
        leaf.checked_sub(1).map_or(0, |before| self.ends[before].1)
    }

    /// Adds `count` leaves of `len` bytes each, and lends their bytes to be filled.
    pub fn add(&mut self, leaf: Leaf, count: usize, len: usize) -> &mut [u8] {
        let start = self.bytes.len();
        self.ends.extend((1..=count).map(|k| (leaf, start + k * len)));
        self.bytes.spare(count * len);
        self.bytes.advance(count * len);
        &mut self.bytes[start..]
    }

    /// Adds a raw leaf with whatever `write` appends.
    pub fn add_raw(&mut self, write: impl FnOnce(&mut Buffer)) {
        write(&mut self.bytes);
        self.ends.push((Leaf::Raw, self.bytes.len()));
    }

    /// Adds the length of a column that the decoder cannot work out.
    pub fn add_len(&mut self, len: usize) {
        self.add_raw(|out| put_varint(out, len));
    }

    /// The leaves from the one numbered `first` on.
    pub fn from(&self, first: usize) -> impl Iterator<Item = (Leaf, &[u8])> {
        let mut start = self.start_of(first);
        let ends = self.ends[first..].iter();
        ends.map(move |&(leaf, end)| (leaf, &self.bytes[std::mem::replace(&mut start, end)..end]))
    }

    pub fn write(&self, entropy: &mut EntropyEncoder, params: Params, out: &mut Buffer) {
        entropy.prefetch(Ahead::default());
        for (leaf, bytes) in self.from(0) {
            match leaf {
                Leaf::Raw => out.put(bytes),
                Leaf::Even => _ = entropy.encode(bytes, params.even(), out),
                Leaf::Varied => entropy.encode_plane(bytes, params, out),
                Leaf::List => entropy.encode_list(bytes, params, out),
            }
        }
    }
}
