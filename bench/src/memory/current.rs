//! This checkout's library as a coder. Like its peers, it keeps its memory from round to round.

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

struct InChunks {
    options: Options,
    context: Context,
    /// The bytes of each call.
    chunk: usize,
    packed: Vec<u8>,
    lens: Vec<usize>,
}

pub fn huff(kernel: Kernel, level: Level) -> Box<dyn Coder> {
    Box::new(Whole(Options::new().kernel(kernel).level(level), Vec::new()))
}

pub fn in_chunks(kernel: Kernel, level: Level, chunk: usize) -> Box<dyn Coder> {
    let options = Options::new().kernel(kernel).level(level);
    Box::new(InChunks {
        options,
        context: Context::new(),
        chunk,
        packed: Vec::new(),
        lens: Vec::new(),
    })
}

impl Coder for InChunks {
    fn compress(&mut self, original: &[u8]) -> usize {
        let Self { options, context, chunk, packed, lens } = self;
        packed.resize(original.chunks(*chunk).map(|it| huff::compress_bound(it.len())).sum(), 0);
        lens.clear();
        let mut end = 0;
        for chunk in original.chunks(*chunk) {
            lens.push(
                context
                    .compress_into(options, chunk, &mut packed[end..])
                    .expect("the room is the bound"),
            );
            end += lens[lens.len() - 1];
        }
        end
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        let mut start = 0;
        for (out, len) in out.chunks_mut(self.chunk).zip(&self.lens) {
            let packed = &self.packed[start..][..*len];
            self.context
                .decompress_into(&self.options, packed, out)
                .expect("huff reads what it wrote");
            start += len;
        }
    }
}
