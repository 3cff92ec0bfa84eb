//! Reads the payload of each kind.

use super::legacy::{contexts, differences, records};
use super::{LINKED, Split, bwt, lz77, planes, text};
use crate::bits::{take, take_u32};
use crate::delta::{self, Differences};
use crate::simd::crc::crc32c;
use crate::{buffer::Scratch, entropy::EntropyDecoder, error::Flaw, simd::Kernel, transform};
use crate::{lz77::Lz77Decoder, text::TextDecoder};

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

    /// Turns the base's bytes in `out` into the content of a block of this `kind`.
    pub fn add_differences(
        &mut self,
        kind: u8,
        Differences { mut payload, content }: Differences,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let (Self { entropy, scratch, .. }, input) = (self, &mut payload);
        entropy.allows_sparse = true;
        if kind != delta::PLANNED {
            differences::decode(input, entropy, scratch, out)?;
        } else if !input.is_empty() {
            transform::decode(input, entropy, &mut scratch[0], true, out)?;
        }
        if !payload.is_empty() {
            return Err(Flaw::PayloadLong);
        }
        if content.is_none_or(|sum| sum == crc32c(out)) { Ok(()) } else { Err(Flaw::BaseContent) }
    }
}
