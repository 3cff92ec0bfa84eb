//! Segment lists: a string of bytes as consecutive pieces, each a stream with a code of its own.

mod decode;
mod encode;
mod numbers;

pub use decode::{borrow, decode};
pub use encode::{Cutter, Grain};
pub use numbers::decode_numbers;

/// No segment but the last of a list may be shorter. This bounds the streams in a block.
const SHORTEST: usize = 1 << 10;
