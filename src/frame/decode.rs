//! Turns a block into bytes.

use super::Header;
use crate::block::{BlockReader, Split};
use crate::delta::{Budget, Differences, Fault, Fetch, Files};
use crate::{buffer::Buffer, error::Error, simd::Kernel};
use std::sync::Arc;

pub struct BlockDecoder {
    reader: BlockReader,
    base: Option<Arc<dyn Files>>,
    kernel: Kernel,
    /// Whether a base that was cut short still serves the blocks that need only what is left.
    pub accepts_shorter: bool,
}

impl BlockDecoder {
    pub fn new(kernel: Kernel, reference: bool, base: Option<Arc<dyn Files>>) -> Self {
        Self { reader: BlockReader::new(kernel, reference), base, kernel, accepts_shorter: false }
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
        let fetch = Fetch {
            files: self.base.as_deref(),
            budget: &Budget::new(self.kernel),
            original_offset: header.original_offset,
            accepts_shorter: self.accepts_shorter,
        };
        let differences = header.fetch(&fetch, payload, out)?;
        self.add_differences(header, differences, out)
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

    /// Finishes a block after [`Header::fetch`].
    pub fn add_differences(
        &mut self,
        header: &Header,
        differences: Differences,
        out: &mut [u8],
    ) -> Result<(), Error> {
        self.reader
            .add_differences(header.kind, differences, out)
            .map_err(|flaw| header.fault(flaw))
    }
}

impl Header {
    /// Fills `out` with the bytes of the base that this block differs from.
    pub fn fetch<'a>(
        &self,
        fetch: &Fetch,
        payload: &'a [u8],
        out: &mut [u8],
    ) -> Result<Differences<'a>, Error> {
        fetch.reference(self.kind, payload, out).map_err(|fault| match fault {
            Fault::Block(flaw) => self.fault(flaw),
            Fault::Base(error) => Error::Base(error),
        })
    }
}
