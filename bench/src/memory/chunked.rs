//! A coder that cuts its input into chunks, and makes a call for each.

use super::coder::Coder;

/// Calls from slice to slice.
pub trait Calls {
    /// Returns the compressed size.
    fn compress(&mut self, chunk: &[u8], out: &mut [u8]) -> usize;
    fn decompress(&mut self, packed: &[u8], out: &mut [u8]);
}

struct InChunks<C> {
    calls: C,
    /// The bytes of each call.
    chunk: usize,
    packed: Vec<u8>,
    lens: Vec<usize>,
}

pub fn in_chunks(calls: impl Calls + 'static, chunk: usize) -> Box<dyn Coder> {
    Box::new(InChunks { calls, chunk, packed: Vec::new(), lens: Vec::new() })
}

impl<C: Calls> Coder for InChunks<C> {
    fn compress(&mut self, original: &[u8]) -> usize {
        let Self { calls, chunk, packed, lens } = self;
        packed.resize(2 * original.len() + 1024, 0);
        lens.clear();
        original.chunks(*chunk).fold(0, |end, chunk| {
            let len = calls.compress(chunk, &mut packed[end..]);
            lens.push(len);
            end + len
        })
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        let mut start = 0;
        for (out, len) in out.chunks_mut(self.chunk).zip(&self.lens) {
            self.calls.decompress(&self.packed[start..][..*len], out);
            start += len;
        }
    }
}
