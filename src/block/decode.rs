//! Reads the payload of each split.

use super::legacy::{contexts, records};
use super::{Split, bwt, plan, planes};
use crate::{bits::take, buffer::Scratch, entropy::EntropyDecoder, error::Flaw, simd::Kernel};

/// Joins streams into blocks, and keeps its working memory from one block to the next.
pub struct Decoder {
    kernel: Kernel,
    streams: EntropyDecoder,
    contexts: contexts::ContextDecoder,
    scratch: Scratch,
}

impl Decoder {
    pub fn new(kernel: Kernel, reference: bool) -> Self {
        Self {
            kernel: if reference { Kernel::PORTABLE } else { kernel },
            streams: EntropyDecoder::new(kernel, reference),
            contexts: contexts::ContextDecoder::default(),
            scratch: Scratch::default(),
        }
    }

    /// Fills `out` from `payload`, which must be used up exactly.
    pub fn decode(&mut self, split: Split, mut payload: &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        let Self { kernel, streams, contexts, scratch } = self;
        let input = &mut payload;
        streams.allows_sparse = split as u8 > Split::Contexts as u8;
        match split {
            Split::Stored => out.copy_from_slice(take(input, out.len())?),
            Split::Segments | Split::Sparse => streams.decode(input, out)?,
            Split::Planes => planes::decode(input, streams, scratch, out)?,
            Split::Records => records::decode(input, streams, scratch, out)?,
            Split::Plan => plan::decode(*kernel, input, streams, scratch, out)?,
            Split::Sorted => bwt::decode(input, streams, scratch, out)?,
            Split::Contexts => contexts.decode(input, streams, scratch, out)?,
            Split::Base => unreachable!("these blocks go to `base::Decoder`"),
        }
        if payload.is_empty() { Ok(()) } else { Err(Flaw::PayloadLong) }
    }
}
