//! This checkout's library as a coder. Like its peers, it keeps its memory from round to round.

use super::chunked::{Calls, in_chunks};
use super::coder::Coder;
use huff::{Context, Kernel, Level, Options};

/// The calls that release 1.2 is timed with too, and the compressed bytes.
struct Whole(Options, Vec<u8>);

impl Coder for Whole {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.0.compress(original, &mut self.1);
        self.1.len()
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        self.0.decompress(&self.1, out).expect("huff reads what it wrote");
    }
}

/// Calls with a context that is kept.
struct Kept(Options, Context);

impl Calls for Kept {
    fn compress(&mut self, chunk: &[u8], out: &mut [u8]) -> usize {
        self.1.compress_into(&self.0, chunk, out).expect("the room is the bound")
    }

    fn decompress(&mut self, packed: &[u8], out: &mut [u8]) {
        self.1.decompress_into(&self.0, packed, out).expect("huff reads what it wrote");
    }
}

pub fn huff(kernel: Kernel, level: Level) -> Box<dyn Coder> {
    Box::new(Whole(Options::new().kernel(kernel).level(level), Vec::new()))
}

pub fn huff_in_chunks(kernel: Kernel, level: Level, chunk: usize) -> Box<dyn Coder> {
    in_chunks(Kept(Options::new().kernel(kernel).level(level), Context::new()), chunk)
}
