//! Reads the payload of each kind.

use super::legacy::{contexts, differences, records};
use super::{LINKED, Split, bwt, lz77, planes, text};
use crate::bits::{take, take_u32};
use crate::simd::crc::crc32c;
use crate::transform::{self, Plan};
use crate::{buffer::Scratch, entropy::EntropyDecoder, error::Flaw, simd::Kernel};
use crate::{delta, lz77::Lz77Decoder, text::TextDecoder};
use std::ops::Range;

/// Keeps its working memory from one block to the next.
pub struct BlockReader {
    entropy: EntropyDecoder,
    scratch: [Scratch; 2],
    /// The lists of the last LZ77 block, and the checksum of its content if it has one.
    matches: Lz77Decoder,
    checksum: Option<u32>,
    text: Box<TextDecoder>,
}

impl BlockReader {
    pub fn new(kernel: Kernel, is_reference: bool) -> Self {
        let (scratch, matches, text) = Default::default();
        Self {
            entropy: EntropyDecoder::new(kernel, is_reference),
            scratch,
            matches,
            checksum: None,
            text,
        }
    }

    /// Fills `out` from a `payload` that needs neither a base nor history.
    pub fn read(&mut self, split: Split, mut payload: &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        let (Self { entropy, scratch: [scratch, _], matches, text, .. }, input) =
            (self, &mut payload);
        entropy.allows_sparse = split as u8 > Split::Contexts as u8;
        match split {
            Split::Stored => out.copy_from_slice(take(input, out.len())?),
            Split::Segments | Split::Sparse => entropy.decode(input, out)?,
            Split::Planes => planes::decode(input, entropy, scratch, out)?,
            Split::Contexts => contexts::decode(input, entropy, scratch, out)?,
            Split::Records => records::decode(input, entropy, scratch, out)?,
            Split::Sorted => bwt::decode(input, entropy, scratch, out)?,
            Split::Plan => {
                let checksum = take_u32(input)?;
                transform::decode(input, entropy, scratch, false, out)?;
                if crc32c(out) != checksum {
                    return Err(Flaw::Content);
                }
            }
            Split::Text => _ = text::decode((input, entropy, scratch), matches, text, out)?,
            Split::Base | Split::Lz77 => unreachable!("these blocks take two calls"),
        }
        if payload.is_empty() { Ok(()) } else { Err(Flaw::PayloadLong) }
    }

    /// Reads all of an LZ77 block of `size` bytes that needs no history.
    pub fn read_lists(&mut self, kind: u8, mut payload: &[u8], size: usize) -> Result<(), Flaw> {
        let Self { entropy, scratch: [scratch, _], matches, checksum, .. } = self;
        entropy.allows_sparse = true;
        *checksum = lz77::read(&mut payload, (kind == LINKED, size), entropy, scratch, matches)?;
        if payload.is_empty() { Ok(()) } else { Err(Flaw::PayloadLong) }
    }

    /// Finishes that block in `window`, from `start` on. The bytes before that are its history.
    pub fn copy_matches(&self, window: &mut [u8], start: usize) -> Result<(), Flaw> {
        self.matches.copy(&self.entropy, window, start)?;
        let is_right = self.checksum.is_none_or(|sum| sum == crc32c(&window[start..]));
        if is_right { Ok(()) } else { Err(Flaw::Content) }
    }

    /// Turns the base's bytes in `out` into the content of a block of this `kind`. The `payload` is
    /// what follows its head.
    pub fn add_differences(
        &mut self,
        kind: u8,
        mut payload: &[u8],
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let (Self { entropy, scratch, .. }, input) = (self, &mut payload);
        entropy.allows_sparse = true;
        if kind != delta::PLANNED {
            differences::decode(input, entropy, scratch, out)?;
        } else if !input.is_empty() {
            transform::decode(input, entropy, &mut scratch[0], true, out)?;
        }
        if payload.is_empty() { Ok(()) } else { Err(Flaw::PayloadLong) }
    }

    /// The ranges of such a block's reference that the `wanted` ranges of its content are made from.
    /// Both lists ascend. Where the rest of the reference is arbitrary, the block still decodes.
    pub fn sources(
        &mut self,
        (kind, size): (u8, usize),
        (reference_len, mut payload): (usize, &[u8]),
        wanted: &[Range<usize>],
    ) -> Result<Vec<Range<usize>>, Flaw> {
        let numbers = match kind {
            delta::PATCH => {
                self.read_lists(kind, payload, size)?;
                return self.matches.sources(reference_len, size, wanted);
            }
            delta::PLANNED if payload.is_empty() => Some((0, 1)),
            delta::PLANNED => Plan::read(&mut payload, size)?.subtracted_records(),
            _ => differences::plain_numbers(payload),
        };
        // Contexts make the place of each difference depend on the whole reference.
        let Some((lead, width)) = numbers else { return Ok(Vec::from_iter(Some(0..size))) };
        let whole = |range: &Range<usize>| {
            let start = range.start - range.start.saturating_sub(lead) % width;
            start..size.min(lead + range.end.saturating_sub(lead).next_multiple_of(width))
        };
        Ok(wanted.iter().map(whole).collect())
    }
}
