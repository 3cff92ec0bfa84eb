//! zstd with its checksum, and with contexts that it keeps.

use super::coder::Coder;
use zstd::bulk::{Compressor, Decompressor};

struct Zstd {
    compressor: Compressor<'static>,
    decompressor: Decompressor<'static>,
    packed: Vec<u8>,
}

pub fn zstd(level: i32) -> Box<dyn Coder> {
    let mut compressor = Compressor::new(level).expect("zstd has this level");
    compressor.include_checksum(true).expect("zstd has a checksum");
    Box::new(Zstd { compressor, decompressor: Decompressor::default(), packed: Vec::new() })
}

impl Coder for Zstd {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.packed.clear();
        self.packed.reserve(zstd::zstd_safe::compress_bound(original.len()));
        self.compressor
            .compress_to_buffer(original, &mut self.packed)
            .expect("the room was reserved")
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        self.decompressor
            .decompress_to_buffer(&self.packed, &mut out[..])
            .expect("zstd reads what it wrote");
    }
}
