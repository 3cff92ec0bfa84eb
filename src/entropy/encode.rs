//! Writes segment lists and their streams.

use super::split::{Segment, Splitter};
use super::{CODED, MAX_NESTING, Params, RAW, RUN, SHORT_LIST, SHORTEST, sample};
use crate::bits::put_varint;
use crate::buffer::{Buffer, Scratch};
use crate::huffman::{CodeTable, HuffmanEncoder, reference};
use crate::simd::{Ahead, BYTE, Cost, Histogram, Kernel};

/// The bytes that are counted, split and coded together, while they are in the cache.
const WINDOW: usize = 512 << 10;

/// Keeps its working memory from one list to the next.
pub struct EntropyEncoder {
    splitter: Splitter,
    streams: StreamEncoder,
}

pub struct StreamEncoder {
    pub kernel: Kernel,
    is_reference: bool,
    huffman: HuffmanEncoder,
    /// For the sparse stream at each depth.
    pub(super) sparse: [Scratch; MAX_NESTING],
}

impl EntropyEncoder {
    /// With `is_reference`, the plain coder does the work.
    pub fn new(kernel: Kernel, is_reference: bool) -> Self {
        let (huffman, sparse) = (HuffmanEncoder::new(kernel), Default::default());
        let streams = StreamEncoder { kernel, is_reference, huffman, sparse };
        Self { splitter: Splitter::new(kernel, is_reference), streams }
    }

    pub fn kernel(&self) -> Kernel {
        self.streams.kernel
    }

    /// Names the input that the caller will turn to next.
    pub fn prefetch(&mut self, ahead: Ahead) {
        self.streams.huffman.ahead = ahead;
    }

    /// Appends a segment list. Returns whether it has a sparse stream.
    pub fn encode(&mut self, bytes: &[u8], params: Params, out: &mut Buffer) -> bool {
        let mut any_sparse = false;
        for window in bytes.chunks(WINDOW) {
            self.prefetch(Ahead::after(window));
            any_sparse |= self.encode_window(window, params, out);
        }
        any_sparse
    }

    /// Appends a list: one stream if it is short, and otherwise a segment list.
    pub fn encode_list(&mut self, bytes: &[u8], params: Params, out: &mut Buffer) {
        /// Fewer bytes cannot pay for a table.
        const FEWEST: usize = 20;
        match bytes.len() {
            1..FEWEST if bytes[1..] != bytes[..bytes.len() - 1] => put_raw(bytes, out),
            1..SHORT_LIST => {
                let histogram = self.kernel().primitives().count(bytes);
                let profile = self.kernel().primitives().profile(&histogram);
                let size = (profile.sparse_cost() / BYTE) as usize;
                if params.least_saving > 0
                    && profile.symbols > 8
                    && size + params.least_saving > bytes.len()
                {
                    return put_raw(bytes, out);
                }
                self.streams.encode(bytes, &histogram, params, 0, out);
            }
            _ => _ = self.encode(bytes, params, out),
        }
    }

    /// [`Self::encode`] for a plane. The low bytes of numbers are noise, or so nearly that
    /// coding them would halve the speed for nothing. A sample spares even counting them.
    pub fn encode_plane(&mut self, plane: &[u8], params: Params, out: &mut Buffer) {
        let params = Params { least_gain: params.least_plane_gain, ..params };
        for window in plane.chunks(WINDOW) {
            if params.least_gain > 0 && sample::is_noise(self.kernel(), window, params.least_gain) {
                put_varint(out, window.len());
                put_raw(window, out);
            } else {
                self.encode_window(window, params, out);
            }
        }
    }

    /// Appends segments for at most [`WINDOW`] bytes.
    fn encode_window(&mut self, mut bytes: &[u8], params: Params, out: &mut Buffer) -> bool {
        let mut any_sparse = false;
        for (&Segment { len, profile, .. }, histogram) in self.splitter.split(bytes, params) {
            let segment;
            (segment, bytes) = bytes.split_at(len);
            put_varint(out, len);
            let raw = Cost::from(profile.len) * BYTE;
            // The estimate is too rough for a short segment, unless that is plainly noise.
            let gain = raw - profile.cost();
            let is_sure = len >= SHORTEST || gain < 0 && profile.symbols > 32;
            if params.least_gain > 0 && is_sure && gain < raw / 1024 * params.least_gain {
                put_raw(segment, out);
            } else {
                any_sparse |= self.streams.encode(segment, histogram, params, 0, out);
            }
        }
        any_sparse
    }
}

impl StreamEncoder {
    /// Appends the smallest stream for `bytes` that is not sparse. The `histogram` may be an
    /// estimate, but must have 0 for just the bytes that do not occur.
    pub(super) fn encode_dense(
        &mut self,
        bytes: &[u8],
        histogram: &Histogram,
        params: Params,
        out: &mut Buffer,
    ) {
        let (start, raw_end) = (out.len(), out.len() + 1 + bytes.len());
        let build = if params.is_approximate { CodeTable::approximate } else { CodeTable::optimal };
        if let Some(table) = build(histogram) {
            out.put(&[CODED]);
            table.write(out);
            if out.len() + table.bits(histogram).div_ceil(8) < raw_end {
                match self.is_reference {
                    true => reference::encode(&table, bytes, out),
                    false => self.huffman.encode(&table, bytes, out),
                }
                // Only now is the padding of the bitmaps known.
                if out.len() < raw_end {
                    return;
                }
            }
        } else if histogram.contains(&0) {
            return out.put(&[RUN, bytes[0]]);
        }
        out.truncate(start);
        put_raw(bytes, out);
    }
}

fn put_raw(bytes: &[u8], out: &mut Buffer) {
    out.put(&[RAW]);
    out.put(bytes);
}
