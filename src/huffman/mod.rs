//! The one Huffman coder.
//!
//! The first four files are the algorithm as a book has it, and are the place to start:
//!
//! 1. `histogram` counts the bytes.
//! 2. `tree` builds the tree on a `BinaryHeap`.
//! 3. `table` keeps the length of each byte's code, which is all that a file must store.
//! 4. `reference` pushes each code into a `BitVec`, and decodes by walking the tree bit by bit.
//!
//! The rest is speed. `encode` and `decode` write and read exactly the same bits, but take many
//! bytes through a node at once, on the `layout` of the tree. `approximate` finds codes that are
//! nearly optimal, and quicker to build or to use.

mod approximate;
mod decode;
mod encode;
pub mod histogram;
mod layout;
pub mod reference;
mod table;
#[cfg(test)]
mod tests;
mod tree;

pub use approximate::LONG;
pub use decode::HuffmanDecoder;
pub use encode::HuffmanEncoder;
pub use table::CodeTable;
pub use tree::{Node, Tree};

/// The bytes whose bits are stored together: few enough that the fast coder works within the cache.
const STRIP: usize = 32 << 10;

/// The longest code that a table may hold. It limits nothing: a code this long needs counts that
/// grow like Fibonacci's numbers to more than a block can hold.
const MAX_LENGTH: usize = 31;
