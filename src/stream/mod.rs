//! The one Huffman coder. A stream is a string of bytes whose length the caller knows, stored raw,
//! as one repeated byte, or with its own code, whichever is smallest.

pub mod cost;
mod decode;
mod encode;
mod layout;
mod reference;
mod table;

pub use decode::Decoder;
pub use encode::Encoder;

/// The symbols that are coded together: few enough that every node's symbols stay in cache.
pub const STRIP: usize = 32 << 10;

// The first byte of a stream.
pub const RAW: u8 = 0;
pub const RUN: u8 = 1;
pub const CODED: u8 = 2;
