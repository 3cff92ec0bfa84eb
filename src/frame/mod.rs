//! Frames and blocks: headers, checksums and limits.
//!
//! Each header's check also covers the check before it. A block thus decodes alone, yet none can
//! be dropped, repeated or moved without breaking the chain.

mod blocks;
mod parser;
mod reader;

pub use blocks::{Decoder, Encoder, Sealer};
pub use parser::Parser;
pub use reader::Reader;

use crate::error::{Cause, Error};
use crate::split::Split;

/// The most original bytes in a block.
pub const BLOCK: usize = 1 << 20;

const MAGIC: [u8; 4] = *b"\x89HUF";
const VERSION: u8 = 1;
/// The magic and the version.
pub const START: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];

/// A block's kind, both its sizes, its payload's checksum, and the check.
const HEADER: usize = 15;
/// The kind that ends a frame. Only the check follows it.
const END: u8 = 0;
const END_MARK: usize = 5;
const CHECK: usize = 4;

/// A block's header, checked against the chain and the limits.
#[derive(Clone, Copy)]
pub struct Header {
    /// Where the block starts in the compressed input.
    pub offset: u64,
    pub split: Split,
    /// How many bytes it decodes to.
    pub size: usize,
    pub payload_len: usize,
    checksum: u32,
}

impl Header {
    /// Checks that `payload` is all there and intact.
    pub fn verify(&self, payload: &[u8]) -> Result<(), Error> {
        if payload.len() < self.payload_len {
            Err(Cause::Truncated.at(self.offset + (HEADER + payload.len()) as u64))
        } else if crc32c(payload) != self.checksum {
            Err(Cause::PayloadChecksum.at(self.offset))
        } else {
            Ok(())
        }
    }
}

fn crc32c(bytes: &[u8]) -> u32 {
    crc_fast::crc32_iscsi(bytes)
}

/// The check of a header or end mark with these `fields`, after the check `previous`.
fn chain(previous: [u8; CHECK], fields: &[u8]) -> [u8; CHECK] {
    let mut bytes = [0; HEADER];
    bytes[..CHECK].copy_from_slice(&previous);
    bytes[CHECK..][..fields.len()].copy_from_slice(fields);
    crc32c(&bytes[..CHECK + fields.len()]).to_le_bytes()
}

/// The original size and the payload's length, from a header's bytes.
fn sizes(header: &[u8]) -> (usize, usize) {
    let u24 =
        |at: usize| u32::from_le_bytes([header[at], header[at + 1], header[at + 2], 0]) as usize;
    (u24(1), u24(4))
}
