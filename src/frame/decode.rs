//! Turns a block into bytes.

use super::Header;
use crate::block::{BlockReader, Split};
use crate::buffer::{Buffer, Scratch};
use crate::delta::{self, Fetch, Files, Head};
use crate::error::{BaseError, Error, Flaw};
use crate::simd::{Kernel, crc::crc32c};
use std::ops::Range;
use std::sync::Arc;

pub struct BlockDecoder {
    reader: BlockReader,
    pub base: Option<Arc<dyn Files>>,
    kernel: Kernel,
    /// The reference of a patch, and then its content.
    window: Scratch,
    /// Whether a base that was cut short still serves the blocks that need only what is left.
    pub accepts_shorter: bool,
}

impl BlockDecoder {
    pub fn new(kernel: Kernel, reference: bool, base: Option<Arc<dyn Files>>) -> Self {
        let (reader, window) = (BlockReader::new(kernel, reference), Scratch::default());
        Self { reader, base, kernel, window, accepts_shorter: false }
    }

    /// Appends a block's original bytes, or nothing. `payload` must have passed [`Header::verify`].
    /// `out` must end with the history of a linked block.
    pub fn decode(
        &mut self,
        header: &Header,
        payload: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        out.try_append(header.size, |window| self.decode_into(header, payload, window))
    }

    /// Fills the end of `window` with a block. The history of a linked one must come before that.
    /// After an error the block's bytes are arbitrary.
    pub fn decode_into(
        &mut self,
        header: &Header,
        payload: &[u8],
        window: &mut [u8],
    ) -> Result<(), Error> {
        if header.split == Split::Lz77 {
            self.read_lists(header, payload)?;
            return self.copy_matches(header, window);
        }
        let start = window.len() - header.size;
        let out = &mut window[start..];
        if header.split != Split::Base {
            return self.reader.read(header.split, payload, out).map_err(|flaw| header.fault(flaw));
        }
        let base = self.base.clone();
        let fetch = Fetch {
            files: base.as_deref(),
            kernel: self.kernel,
            original_offset: header.original_offset,
            accepts_shorter: self.accepts_shorter,
        };
        self.decode_against(header, payload, out, |head, out| {
            fetch.reference(head, out).map(|()| true)
        })
    }

    /// Fills `out` with a block that needs a base. `fetch` fills the reference, and returns whether all
    /// of that is right. Otherwise the content is only right where it stems from the parts that are.
    pub fn decode_against(
        &mut self,
        header: &Header,
        mut payload: &[u8],
        out: &mut [u8],
        fetch: impl FnOnce(&Head, &mut [u8]) -> Result<bool, BaseError>,
    ) -> Result<(), Error> {
        let (Self { reader, window, .. }, fault) = (self, |flaw| header.fault(flaw));
        let head = Head::read(header.kind, &mut payload, header.size).map_err(fault)?;
        let is_right;
        if header.kind == delta::PATCH {
            let start = head.reference_len();
            let window = window.take_afresh(start + out.len());
            is_right = fetch(&head, &mut window[..start])?;
            reader.read_lists(header.kind, payload, out.len()).map_err(fault)?;
            reader.copy_matches(window, start).map_err(fault)?;
            out.copy_from_slice(&window[start..]);
        } else {
            is_right = fetch(&head, out)?;
            reader.add_differences(header.kind, payload, out).map_err(fault)?;
        }
        match head.content {
            Some(sum) if is_right && sum != crc32c(out) => Err(fault(Flaw::BaseContent)),
            _ => Ok(()),
        }
    }

    /// The head of such a block, and the ranges of its reference that the `wanted` ones of its content
    /// are made from. With `None`, that is the whole reference.
    pub fn sources<'a>(
        &mut self,
        header: &Header,
        mut payload: &'a [u8],
        wanted: Option<&[Range<usize>]>,
    ) -> Result<(Head<'a>, Vec<Range<usize>>), Flaw> {
        let head = Head::read(header.kind, &mut payload, header.size)?;
        let (block, len) = ((header.kind, header.size), head.reference_len());
        let sources = match wanted {
            Some(wanted) => self.reader.sources(block, (len, payload), wanted)?,
            None => Vec::from_iter(Some(0..len)),
        };
        Ok((head, sources))
    }

    /// Does the part of decoding an LZ77 block that needs no history.
    pub fn read_lists(&mut self, header: &Header, payload: &[u8]) -> Result<(), Error> {
        self.reader.read_lists(header.kind, payload, header.size).map_err(|it| header.fault(it))
    }

    /// Does the rest, with a `window` as for [`Self::decode_into`].
    pub fn copy_matches(&self, header: &Header, window: &mut [u8]) -> Result<(), Error> {
        let start = window.len() - header.size;
        let history = if header.is_linked() { header.history.min(start) } else { 0 };
        let window = &mut window[start - history..];
        self.reader.copy_matches(window, history).map_err(|flaw| header.fault(flaw))
    }
}
