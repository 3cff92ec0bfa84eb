//! Reads segment lists and their streams.

use super::{CODED, MAX_NESTING, RAW, RUN, SHORT_LIST, SHORTEST, SPARSE};
use crate::bits::{take, take_byte, take_varint};
use crate::huffman::{CodeTable, HuffmanDecoder, reference};
use crate::simd::{Ahead, Kernel};
use crate::{buffer::Scratch, error::Flaw};

/// Keeps its working memory from one list to the next.
pub struct EntropyDecoder {
    pub kernel: Kernel,
    /// Whether everything takes its plainest way: one bit, byte or number at a time.
    pub is_reference: bool,
    /// Whether sparse streams are valid. In the block kinds of release 1.0 they are not.
    pub allows_sparse: bool,
    huffman: HuffmanDecoder,
    /// For the sparse stream at each depth.
    pub(super) sparse: [Scratch; MAX_NESTING],
}

impl EntropyDecoder {
    pub fn new(kernel: Kernel, is_reference: bool) -> Self {
        let (huffman, sparse) = (HuffmanDecoder::new(kernel), Default::default());
        Self { kernel, is_reference, allows_sparse: true, huffman, sparse }
    }

    /// Names the output that the caller will turn to next.
    pub fn prefetch(&mut self, ahead: Ahead) {
        self.huffman.ahead = ahead;
    }

    /// Fills `out` from the segment list at the front of `input`.
    pub fn decode(&mut self, input: &mut &[u8], mut out: &mut [u8]) -> Result<(), Flaw> {
        while !out.is_empty() {
            let len = take_varint(input)?;
            let segment = out.split_off_mut(..len).ok_or(Flaw::StreamLengths)?;
            if len < SHORTEST && !out.is_empty() {
                return Err(Flaw::SegmentTooShort);
            }
            self.decode_stream(input, 0, segment)?;
        }
        Ok(())
    }

    /// Fills `out` from a list: one stream if it is short, and otherwise a segment list.
    pub fn decode_list(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        match out.len() {
            1..SHORT_LIST => self.decode_stream(input, 0, out),
            _ => self.decode(input, out),
        }
    }

    /// If the list at the front of `input` is one raw segment of `len` bytes, takes it and lends them.
    pub fn borrow<'a>(input: &mut &'a [u8], len: usize) -> Option<&'a [u8]> {
        let mut rest = *input;
        take_varint(&mut rest).ok().filter(|&first| first == len)?;
        let bytes;
        (bytes, *input) = rest.strip_prefix(&[RAW])?.split_at_checked(len)?;
        Some(bytes)
    }

    /// Fills `out` from a stream that lies within `depth` sparse ones.
    pub fn decode_stream(
        &mut self,
        input: &mut &[u8],
        depth: usize,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        match take_byte(input)? {
            RAW => out.copy_from_slice(take(input, out.len())?),
            RUN => out.fill(take_byte(input)?),
            CODED => self.decode_coded(input, out)?,
            SPARSE if self.allows_sparse => self.decode_sparse(input, depth, out)?,
            _ => return Err(Flaw::StreamKind),
        }
        Ok(())
    }

    #[inline(never)] // The table and the tree stay off the stack while sparse streams nest.
    fn decode_coded(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        let table = CodeTable::read(input)?;
        match self.is_reference {
            true => reference::decode(&table, input, out),
            false => self.huffman.decode(&table, input, out),
        }
    }
}
