//! zstd with its checksum, and with contexts that it keeps.

use super::chunked::{Calls, in_chunks};
use super::coder::Coder;
use zstd::bulk::{Compressor, Decompressor};

struct Zstd(Compressor<'static>, Decompressor<'static>);

pub fn zstd(level: i32) -> Box<dyn Coder> {
    zstd_in_chunks(level, usize::MAX)
}

pub fn zstd_in_chunks(level: i32, chunk: usize) -> Box<dyn Coder> {
    let mut compressor = Compressor::new(level).expect("zstd has this level");
    compressor.include_checksum(true).expect("zstd has a checksum");
    in_chunks(Zstd(compressor, Decompressor::default()), chunk)
}

impl Calls for Zstd {
    fn compress(&mut self, chunk: &[u8], out: &mut [u8]) -> usize {
        self.0.compress_to_buffer(chunk, out).expect("there is room")
    }

    fn decompress(&mut self, packed: &[u8], out: &mut [u8]) {
        self.1.decompress_to_buffer(packed, out).expect("zstd reads what it wrote");
    }
}
