//! The one Huffman coder. A stream is a string of bytes whose length the caller knows, stored raw,
//! as one repeated byte, with its own code, or sparse, whichever is smallest.

mod bundle;
pub mod cost;
mod decode;
mod encode;
mod flatten;
mod layout;
mod reference;
mod sieve;
mod sparse;
mod table;
mod tree;

pub use decode::Decoder;
pub use encode::{Encoder, LONG, Manner};
pub use sieve::Sieve;
pub use sparse::Effort;
pub use tree::{Node, Tree};

/// The symbols that are coded together: few enough that every node's symbols stay in cache.
pub const STRIP: usize = 32 << 10;

// The first byte of a stream.
pub const RAW: u8 = 0;
pub const RUN: u8 = 1;
pub const CODED: u8 = 2;
pub const SPARSE: u8 = 3;

/// The longest code that a table may hold. It limits nothing: a code this long needs counts that
/// grow like Fibonacci's numbers to more than a block can hold.
const MAX_LENGTH: usize = 31;

/// How many sparse streams may lie one within the other.
const MAX_NESTING: usize = 3;
