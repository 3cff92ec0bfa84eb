//! Stores data as its difference from a base, which is one other file or several.
//!
//! `align` finds where in the base each part of the input came from. It is the only step that sees
//! the input in order, and the only one that knows a file format. `plan` decides which of those
//! matches are worth a block, and `encode` writes one. `fetch` and then `decode` read one, and
//! `record`, `head` and `classes` say what its fields mean. `source` is all that they know of files.

mod align;
mod classes;
mod decode;
mod encode;
mod fetch;
mod head;
mod place;
mod plan;
mod record;
mod source;

pub use align::{Aligner, Catalogue, Match};
pub use decode::Decoder;
pub use encode::Encoder;
pub use fetch::{Differences, Fault, Fetch, read_extents};
pub use head::Extent;
pub use plan::Part;
pub use record::{BaseRecord, NAMED, is_name, is_path};
pub use source::{Budget, Files};

use crate::{
    buffer::Scratch,
    simd::{GROUP, Kernel, Number, vectorized, with_number},
};

/// The bytes that are coded together: few enough that they and their planes stay in cache.
const SECTION: usize = 256 << 10;

/// How bytes are read as little-endian numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbering {
    /// 1, 2, 4 or 8 bytes.
    width: usize,
    /// How many bytes come before the first whole number.
    lead: usize,
}

impl Numbering {
    /// Numbers of which one starts at `start`.
    fn through(start: usize, width: usize) -> Self {
        Self { width, lead: start % width }
    }

    /// The same numbers, for the bytes from `start` on.
    fn after(self, start: usize) -> Self {
        Self::through(self.lead + self.width - start % self.width, self.width)
    }

    /// Where the whole numbers lie among `len` bytes, which must be at least the lead.
    fn whole(self, len: usize) -> std::ops::Range<usize> {
        self.lead..len - (len - self.lead) % self.width
    }
}

/// Space for the planes of `count` numbers, staggered so that they share no set of the cache.
fn plane_buffers(scratch: &mut Scratch, width: usize, count: usize) -> Vec<&mut [u8]> {
    let stride = count.next_multiple_of(GROUP) + GROUP;
    scratch.take(width * stride).chunks_mut(stride).map(|space| &mut space[..count]).collect()
}

fn lend<'a>(planes: &'a [&mut [u8]]) -> Vec<&'a [u8]> {
    planes.iter().map(|plane| &**plane).collect()
}

/// How many bits a little-endian number needs.
fn bit_length(number: &[u8]) -> usize {
    let top = number.iter().rposition(|&byte| byte != 0);
    top.map_or(0, |top| 8 * (top + 1) - number[top].leading_zeros() as usize)
}

/// Subtracts the number in `base` from each number of `width` bytes, and zigzags.
fn subtract(kernel: Kernel, width: usize, bytes: &[u8], base: &[u8], out: &mut [u8]) {
    out.copy_from_slice(bytes);
    with_number!(width, N => combine(kernel, out, base, |a: N, b| a.minus(b).zigzag()));
}

fn combine<N: Number>(kernel: Kernel, own: &mut [u8], other: &[u8], work: impl Fn(N, N) -> N) {
    let read = |bytes: &[u8]| bytemuck::pod_read_unaligned::<N>(bytes).in_order(false);
    vectorized!(
        kernel,
        for (own, other) in own.chunks_exact_mut(N::WIDTH).zip(other.chunks_exact(N::WIDTH)) {
            own.copy_from_slice(bytemuck::bytes_of(&work(read(own), read(other)).in_order(false)));
        }
    );
}
