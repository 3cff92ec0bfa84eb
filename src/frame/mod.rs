//! Frames and blocks: headers, checksums and limits.
//!
//! Each header's check also covers the check before it, so no block can be dropped, repeated or moved
//! without breaking the chain. Consecutive blocks form *groups* of up to 8 MiB. A *linked* block needs
//! those before it in its group, and any other decodes alone.

mod decode;
mod encode;
mod group;
mod history;
mod index;
mod parser;
mod prepass;
mod reader;
pub mod salvage;
pub mod sniff;
mod span;
mod tail;

pub use decode::BlockDecoder;
pub use encode::{ChunkEncoder, Sealer};
pub use group::{Joiner, Pieces, Source};
pub use history::{Held, History};
pub use parser::{Bounds, Parser};
pub use prepass::{Leads, Prepass};
pub use reader::Reader;
pub use span::{Span, Wanted};
pub use tail::missing_end;

use crate::block::{HEADER, LINKED, Split};
use crate::error::{Cause, Error};
use crate::simd::crc::crc32c;

pub use crate::block::BLOCK;
/// The most bytes of the original in one group.
pub const GROUP: usize = crate::lz77::WINDOW;

const MAGIC: [u8; 4] = *b"\x89HUF";
const VERSION: u8 = 1;
/// The magic and the version.
pub const START: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];

/// The most bytes that a block takes.
const SPAN: u64 = (HEADER + BLOCK) as u64;
/// The kind that ends a frame. Only the check follows it.
const END: u8 = 0;
const END_MARK: usize = 5;
const CHECK: usize = 4;

/// A block's header, checked against the chain and the limits.
#[derive(Clone, Copy)]
pub struct Header {
    /// Where the block starts in the compressed input.
    pub offset: u64,
    /// Where its bytes start in the original.
    pub original_offset: u64,
    /// The number of its kind. All kinds that need a base count as one [`Split`].
    pub kind: u8,
    pub split: Split,
    /// How many bytes it decodes to.
    pub size: usize,
    pub payload_len: usize,
    /// How many bytes of the original its group has before it.
    pub history: usize,
    checksum: u32,
}

impl Header {
    /// Checks that `payload` is all there and intact.
    pub fn verify(&self, payload: &[u8]) -> Result<(), Error> {
        if payload.len() < self.payload_len {
            Err(self.cut_at(self.payload_offset() + payload.len() as u64))
        } else if crc32c(payload) != self.checksum {
            Err(self.fault(Cause::PayloadChecksum))
        } else {
            Ok(())
        }
    }

    /// The error for a fault in this block.
    pub fn fault(&self, cause: impl Into<Cause>) -> Error {
        cause.into().at(self.offset, self.original_offset)
    }

    /// Where the bytes of the next block start in the original.
    pub fn original_end(&self) -> u64 {
        self.original_offset + self.size as u64
    }

    pub fn is_linked(&self) -> bool {
        self.kind == LINKED
    }

    /// Where its group starts in the original.
    pub fn group_start(&self) -> u64 {
        self.original_offset - self.history as u64
    }

    pub fn payload_offset(&self) -> u64 {
        self.offset + HEADER as u64
    }

    /// The error for input that ends at `end`, inside this block.
    fn cut_at(&self, end: u64) -> Error {
        Cause::Truncated.at(end, self.original_offset)
    }
}

/// The most bytes that a frame takes for `len` original ones, which is when all are stored.
pub const fn bound(len: usize) -> usize {
    len.saturating_add(START.len() + HEADER * len.div_ceil(BLOCK) + END_MARK)
}

/// The check of a header or end mark with these `fields`, after the check `previous`.
fn chain(previous: [u8; CHECK], fields: &[u8]) -> [u8; CHECK] {
    let mut bytes = [0; HEADER];
    bytes[..CHECK].copy_from_slice(&previous);
    bytes[CHECK..][..fields.len()].copy_from_slice(fields);
    crc32c(&bytes[..CHECK + fields.len()]).to_le_bytes()
}

/// The end mark that follows the check `previous`.
fn end_mark(previous: [u8; CHECK]) -> [u8; END_MARK] {
    let [a, b, c, d] = chain(previous, &[END]);
    [END, a, b, c, d]
}

/// The original size and the payload's length, from a header's bytes.
fn sizes(header: &[u8]) -> (usize, usize) {
    let u24 =
        |at: usize| u32::from_le_bytes([header[at], header[at + 1], header[at + 2], 0]) as usize;
    (u24(1), u24(4))
}
