//! What huff and its peers have in common, in memory.

/// A coder that keeps what it compressed last.
pub trait Coder {
    /// Returns the compressed size.
    fn compress(&mut self, original: &[u8]) -> usize;
    /// `out` is as long as the original.
    fn decompress(&mut self, out: &mut Vec<u8>);
}
