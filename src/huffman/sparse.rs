//! Sparse streams. A code spends at least a bit on each byte, which is ruinous where nearly all are
//! the same. So the commonest is taken out, and the bitmap of the others is a stream in turn. That
//! is the textbook's extended code, for eight symbols at a time.

use super::{Decoder, Encoder, MAX_NESTING, Manner, SPARSE, Sieve};
use crate::{bits::take_byte, buffer::Buffer, error::Flaw, simd::Histogram};
use std::mem;

/// A stream of fewer bytes must be very lopsided to pay for a second table.
const SHORT: usize = 512;

/// How readily a stream is made sparse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Never, as the block kinds of release 1.0 demand.
    Never,
    /// Where an estimate promises enough to pay for the time.
    Estimate,
    /// Wherever it turns out shorter.
    Compare,
}

impl Encoder {
    /// [`Self::encode`], which may also write a sparse stream. Returns whether it did.
    pub fn encode_or_sieve(
        &mut self,
        bytes: &[u8],
        counts: &Histogram,
        manner: Manner,
        out: &mut Buffer,
    ) -> bool {
        self.encode_nested(bytes, counts, manner, 0, out)
    }

    fn encode_nested(
        &mut self,
        bytes: &[u8],
        counts: &Histogram,
        manner: Manner,
        depth: usize,
        out: &mut Buffer,
    ) -> bool {
        let (start, top) = (out.len(), counts.iter().fold(0, |top, &count| top.max(count)));
        // A byte that is far from the majority can still gain, if it comes in runs.
        let rarest = match manner.sparse {
            Effort::Never => usize::MAX,
            Effort::Estimate if bytes.len() < SHORT => bytes.len() * 3 / 4,
            Effort::Estimate => bytes.len() / 3,
            Effort::Compare => bytes.len() / 10,
        };
        let is_common = top as usize >= rarest.max(32) && top < counts.iter().sum();
        if !(is_common && depth < MAX_NESTING && self.sieve(bytes, counts, top, manner, depth, out))
        {
            self.encode(bytes, counts, manner, out);
            return false;
        }
        let in_doubt = manner.sparse == Effort::Compare || out.len() - start > bytes.len();
        !(in_doubt
            && out.keep_shorter(start, |out| self.encode(bytes, counts, manner, out)).is_some())
    }

    /// Appends a sparse stream without the byte that occurs `top` times, if that promises a gain.
    fn sieve(
        &mut self,
        bytes: &[u8],
        counts: &Histogram,
        top: u32,
        manner: Manner,
        depth: usize,
        out: &mut Buffer,
    ) -> bool {
        let (kernel, mut scratch) = (self.kernel(), mem::take(&mut self.sieves[depth]));
        let common = counts.iter().position(|&count| count == top).unwrap_or(0);
        let mut sieve = Sieve::new(kernel, bytes.len(), &mut scratch);
        sieve.mark_others(bytes, common as u8);
        let (bitmap_counts, mut other_counts) =
            (kernel.primitives().count(sieve.bitmap()), *counts);
        other_counts[common] = 0;
        let plain = kernel.primitives().profile(counts).cost();
        let limit =
            if manner.sparse == Effort::Compare { plain + plain / 32 } else { plain - plain / 32 };
        let pays = kernel.primitives().profile(&bitmap_counts).sparse_cost()
            + kernel.primitives().profile(&other_counts).sparse_cost()
            < limit;
        if pays {
            out.put(&[SPARSE, common as u8]);
            self.encode_nested(sieve.bitmap(), &bitmap_counts, manner, depth + 1, out);
            self.encode_nested(sieve.select(bytes), &other_counts, manner, depth + 1, out);
        }
        self.sieves[depth] = scratch;
        pays
    }
}

impl Decoder {
    /// Takes what follows the first byte of a sparse stream that lies within `depth` others.
    pub(super) fn decode_sparse(
        &mut self,
        input: &mut &[u8],
        depth: usize,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let mut scratch = mem::take(self.sieves.get_mut(depth).ok_or(Flaw::Nesting)?);
        let mut sieve = Sieve::new(self.kernel(), out.len(), &mut scratch);
        let common = take_byte(input)?;
        self.decode_nested(input, depth + 1, sieve.bitmap())?;
        let others = sieve.others();
        if !others.is_empty() {
            self.decode_nested(input, depth + 1, others)?;
        }
        self.merge(&sieve, common, out);
        self.sieves[depth] = scratch;
        Ok(())
    }
}
