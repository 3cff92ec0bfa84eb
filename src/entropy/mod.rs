//! Segment lists: a string of bytes as consecutive pieces, each a stream with a code of its own.

mod decode;
mod encode;
mod numbers;
mod params;
mod sample;

pub use decode::{borrow, decode};
pub use encode::Cutter;
pub use numbers::decode_numbers;
pub use params::Params;

/// All that it takes to write a list.
pub struct Writer<'a> {
    pub cutter: &'a mut Cutter,
    pub streams: &'a mut crate::huffman::Encoder,
    pub params: Params,
}

/// No segment but the last of a list may be shorter. This bounds the streams in a block.
const SHORTEST: usize = 1 << 10;
