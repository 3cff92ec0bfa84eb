//! The huff of this checkout as a coder.

use super::coder::Coder;
use huff::{Kernel, Level, Options};

struct Huff {
    options: Options,
    packed: Vec<u8>,
}

pub fn huff(kernel: Kernel, level: Level) -> Box<dyn Coder> {
    Box::new(Huff { options: Options::new().kernel(kernel).level(level), packed: Vec::new() })
}

impl Coder for Huff {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.options.compress(original, &mut self.packed);
        self.packed.len()
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        self.options.decompress(&self.packed, out).expect("huff reads what it wrote");
    }
}
