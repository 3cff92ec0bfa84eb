//! Sparse streams. A code spends at least a bit on each byte, which is ruinous where nearly all are
//! the same. So the commonest is taken out, and the bitmask of the others is a stream in turn. That
//! is the textbook's extended code, for eight symbols at a time.

use super::{EntropyDecoder, MAX_NESTING, Params, SPARSE, bitmask::Sparse};
use super::{encode::StreamEncoder, params::SparseRule};
use crate::{bits::take_byte, buffer::Buffer, error::Flaw, simd::Histogram};
use std::mem;

/// A stream of fewer bytes must be very lopsided to pay for a second table.
const SHORT: usize = 512;

impl StreamEncoder {
    /// Appends the smallest stream for `bytes`, within `depth` sparse ones. Returns whether it is
    /// sparse.
    pub(super) fn encode(
        &mut self,
        bytes: &[u8],
        counts: &Histogram,
        params: Params,
        depth: usize,
        out: &mut Buffer,
    ) -> bool {
        let (start, top) = (out.len(), counts.iter().fold(0, |top, &count| top.max(count)));
        // A byte that is far from the majority can still gain, if it comes in runs.
        let rarest = match params.sparse {
            SparseRule::Never => usize::MAX,
            SparseRule::Estimate if bytes.len() < SHORT => bytes.len() * 3 / 4,
            SparseRule::Estimate => bytes.len() / 3,
            SparseRule::Compare => bytes.len() / 10,
        };
        let is_common = top as usize >= rarest.max(32) && top < counts.iter().sum();
        if !(is_common
            && depth < MAX_NESTING
            && self.encode_sparse(bytes, counts, top, params, depth, out))
        {
            self.encode_dense(bytes, counts, params, out);
            return false;
        }
        let middle = out.len();
        if params.sparse == SparseRule::Estimate && middle - start <= bytes.len() {
            return true;
        }
        self.encode_dense(bytes, counts, params, out);
        !out.keep_shorter_of(start, middle)
    }

    /// Appends a sparse stream without the byte that occurs `top` times, if that promises a gain.
    fn encode_sparse(
        &mut self,
        bytes: &[u8],
        counts: &Histogram,
        top: u32,
        params: Params,
        depth: usize,
        out: &mut Buffer,
    ) -> bool {
        let (kernel, mut scratch) = (self.kernel, mem::take(&mut self.sparse[depth]));
        let common = counts.iter().position(|&count| count == top).unwrap_or(0);
        let mut sparse = Sparse::new(kernel, bytes.len(), &mut scratch);
        sparse.mark_others(bytes, common as u8);
        let (bitmask_counts, mut other_counts) =
            (kernel.primitives().count(sparse.bitmask()), *counts);
        other_counts[common] = 0;
        let plain = kernel.primitives().profile(counts).cost();
        let limit = if params.sparse == SparseRule::Compare {
            plain + plain / 32
        } else {
            plain - plain / 32
        };
        let pays = kernel.primitives().profile(&bitmask_counts).sparse_cost()
            + kernel.primitives().profile(&other_counts).sparse_cost()
            < limit;
        if pays {
            out.put(&[SPARSE, common as u8]);
            self.encode(sparse.bitmask(), &bitmask_counts, params, depth + 1, out);
            self.encode(sparse.select(bytes), &other_counts, params, depth + 1, out);
        }
        self.sparse[depth] = scratch;
        pays
    }
}

impl EntropyDecoder {
    /// Takes what follows the first byte of a sparse stream that lies within `depth` others.
    pub(super) fn decode_sparse(
        &mut self,
        input: &mut &[u8],
        depth: usize,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let mut scratch = mem::take(self.sparse.get_mut(depth).ok_or(Flaw::Nesting)?);
        let mut sparse = Sparse::new(self.kernel, out.len(), &mut scratch);
        let common = take_byte(input)?;
        self.decode_stream(input, depth + 1, sparse.bitmask())?;
        let others = sparse.others();
        if !others.is_empty() {
            self.decode_stream(input, depth + 1, others)?;
        }
        sparse.merge(common, self.is_reference, out);
        self.sparse[depth] = scratch;
        Ok(())
    }
}
