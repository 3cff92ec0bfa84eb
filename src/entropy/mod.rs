//! Entropy coding. Some bytes become a *segment list*: consecutive segments, each of which is a
//! *stream* with a code of its own. A stream is stored raw, as one repeated byte, Huffman-coded or
//! sparse, whichever is smallest.

mod bitmask;
mod cluster;
mod cost;
mod decode;
mod encode;
mod params;
mod sample;
mod sparse;
mod split;

pub use bitmask::Sparse;
pub use cluster::cluster;
pub use decode::EntropyDecoder;
pub use encode::EntropyEncoder;
pub use params::Params;

// The first byte of a stream.
const RAW: u8 = 0;
const RUN: u8 = 1;
const CODED: u8 = 2;
const SPARSE: u8 = 3;

/// No segment but the last of a list may be shorter. This bounds the streams in a block.
const SHORTEST: usize = 1 << 10;
/// A *list* with fewer bytes is one stream, and saves the length that a segment has.
const SHORT_LIST: usize = 2 * SHORTEST;
/// How many sparse streams may lie one within the other.
const MAX_NESTING: usize = 3;
