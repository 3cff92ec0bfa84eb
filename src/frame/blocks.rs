//! Turns bytes into blocks, and a block into bytes.

use super::{BLOCK, CHECK, END_MARK, HEADER, Header, chain, crc32c, end_mark, sizes, split_of};
use crate::block::{self, Level, Split};
use crate::delta::{self, Budget, Differences, Fault, Fetch, Files};
use crate::{buffer::Buffer, error::Error, hints::Hints, simd::Kernel};
use std::sync::Arc;

pub struct Encoder {
    splits: block::Encoder,
    pub hints: Hints,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level) -> Self {
        Self { splits: block::Encoder::new(kernel, level), hints: Hints::default() }
    }

    /// Appends the blocks for 1 to [`BLOCK`] bytes. They need nothing from other input, so any
    /// thread can make them, and are complete once they have passed the [`Sealer`].
    pub fn encode(&mut self, bytes: &[u8], position: u64, out: &mut Buffer) {
        debug_assert!((1..=BLOCK).contains(&bytes.len()));
        let (start, input) = (out.len(), self.splits.chunk(bytes, position, &self.hints));
        for passage in self.splits.passages(input, out) {
            let (first, whole) = (out.len(), &bytes[passage.range]);
            for (region, level) in &passage.regions {
                put_block(region.range.len(), out, |out| {
                    self.splits.encode(input, region, *level, out)
                });
            }
            if passage.least_sorted.is_some_and(|least| least < out.len() - first) {
                out.keep_shorter(first, |out| {
                    put_block(whole.len(), out, |out| self.splits.encode_sorted(whole, out))
                });
            }
        }
        if out.len() - start > HEADER + bytes.len() {
            out.truncate(start);
            put_block(bytes.len(), out, |out| {
                out.put(bytes);
                Split::Stored
            });
        }
    }
}

pub fn put_block(size: usize, out: &mut Buffer, put_payload: impl FnOnce(&mut Buffer) -> Split) {
    let start = out.len();
    out.put(&[0; HEADER]);
    let split = put_payload(out);
    let (header, payload) = out[start..].split_at_mut(HEADER);
    header[0] = if split == Split::Base { delta::NAMED } else { split as u8 };
    header[1..4].copy_from_slice(&size.to_le_bytes()[..3]);
    header[4..7].copy_from_slice(&payload.len().to_le_bytes()[..3]);
    header[7..11].copy_from_slice(&crc32c(payload).to_le_bytes());
}

/// Links a frame's blocks into the chain of checks, in the order in which they are written.
#[derive(Default)]
pub struct Sealer {
    previous: [u8; CHECK],
    /// The original bytes of the blocks so far that need the base.
    pub against_base: u64,
}

impl Sealer {
    pub fn seal(&mut self, mut blocks: &mut [u8]) {
        while let Some((header, rest)) = blocks.split_first_chunk_mut::<HEADER>() {
            let (fields, check) = header.split_at_mut(HEADER - CHECK);
            self.previous = chain(self.previous, fields);
            check.copy_from_slice(&self.previous);
            let (size, payload_len) = sizes(fields);
            self.against_base +=
                if split_of(fields[0]) == Some(Split::Base) { size as u64 } else { 0 };
            blocks = &mut rest[payload_len..];
        }
    }

    pub fn end_mark(&self) -> [u8; END_MARK] {
        end_mark(self.previous)
    }
}

pub struct Decoder {
    alone: block::Decoder,
    against: delta::Decoder,
    base: Option<Arc<dyn Files>>,
    kernel: Kernel,
    /// Whether a base that was cut short still serves the blocks that need only what is left.
    pub accepts_shorter: bool,
}

impl Decoder {
    pub fn new(kernel: Kernel, reference: bool, base: Option<Arc<dyn Files>>) -> Self {
        Self {
            alone: block::Decoder::new(kernel, reference),
            against: delta::Decoder::new(kernel, reference),
            base,
            kernel,
            accepts_shorter: false,
        }
    }

    /// Appends a block's original bytes, or nothing. `payload` must have passed [`Header::verify`].
    pub fn decode(
        &mut self,
        header: &Header,
        payload: &[u8],
        out: &mut Buffer,
    ) -> Result<(), Error> {
        self.decode_into(header, payload, out.room(header.size))?;
        out.advance(header.size);
        Ok(())
    }

    /// Fills `out`, which must have the block's size. After an error its content is arbitrary.
    pub fn decode_into(
        &mut self,
        header: &Header,
        payload: &[u8],
        out: &mut [u8],
    ) -> Result<(), Error> {
        if header.split != Split::Base {
            return self
                .alone
                .decode(header.split, payload, out)
                .map_err(|flaw| header.fault(flaw));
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

    /// Finishes a block after [`Header::fetch`].
    pub fn add_differences(
        &mut self,
        header: &Header,
        differences: Differences,
        out: &mut [u8],
    ) -> Result<(), Error> {
        self.against.decode(differences, out).map_err(|flaw| header.fault(flaw))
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
