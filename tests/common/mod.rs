//! What the tests of the library, of the command line and the fuzzers share.
#![allow(dead_code, reason = "each of them uses a part")]

pub mod data;
pub mod forge;
pub mod lz77;
pub mod models;
pub mod text;

/// The most original bytes in a block.
pub const BLOCK: usize = 1 << 20;
pub const GROUP: usize = 8 * BLOCK;
