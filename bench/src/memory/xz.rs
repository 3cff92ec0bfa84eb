//! xz, which sets its memory up for each call.

use super::coder::Coder;
use liblzma::bufread::{XzDecoder, XzEncoder};
use std::io::Read;

/// The level, and the compressed bytes.
struct Xz(u32, Vec<u8>);

pub fn xz(level: u32) -> Box<dyn Coder> {
    Box::new(Xz(level, Vec::new()))
}

impl Coder for Xz {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.1.clear();
        XzEncoder::new(original, self.0).read_to_end(&mut self.1).expect("memory can be read")
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        XzDecoder::new(&self.1[..]).read_exact(out).expect("xz reads what it wrote");
    }
}
