//! Finds the block headers in compressed bytes that arrive in pieces of any size.

use super::{BLOCK, CHECK, END, END_MARK, HEADER, Header, MAGIC, START, VERSION, chain, sizes};
use crate::error::{Cause, Error, Flaw};
use crate::split::Split;

/// The formats that people mistake for huff's, by how their files start.
const OTHER_FORMATS: [(&[u8], &str); 7] = [
    (b"\x1f\x8b", "gzip"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ", "xz"),
    (b"BZh", "bzip2"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x04\x22\x4d\x18", "lz4"),
];

#[derive(Default)]
pub struct Parser {
    /// Where `pending` starts in the input.
    offset: u64,
    /// The start of a frame, a header or an end mark, as far as it has arrived.
    pending: [u8; HEADER],
    pending_len: usize,
    /// The last check of the chain, or `None` outside a frame.
    previous: Option<[u8; CHECK]>,
    frames: u64,
}

impl Parser {
    /// Takes bytes off `input` until it is empty or a block's header is complete. The caller must
    /// then take that block's payload itself. An error repeats if this is called again.
    pub fn feed(&mut self, input: &mut &[u8]) -> Result<Option<Header>, Error> {
        loop {
            if self.previous.is_none() && self.frames > 0 && self.pending_len == 0 {
                let padding = input.iter().take_while(|&&byte| byte == 0).count();
                *input = &input[padding..];
                self.offset += padding as u64;
            }
            let wanted = match self.previous {
                None => START.len(),
                Some(_) if self.pending_len == 0 || self.pending[0] == END => END_MARK,
                Some(_) => HEADER,
            };
            if self.pending_len < wanted {
                let (more, rest) = input.split_at(input.len().min(wanted - self.pending_len));
                if more.is_empty() {
                    return Ok(None);
                }
                self.pending[self.pending_len..][..more.len()].copy_from_slice(more);
                self.pending_len += more.len();
                *input = rest;
                continue;
            }
            let header = self.accept().map_err(|cause| cause.at(self.offset))?;
            self.offset += (wanted + header.map_or(0, |header| header.payload_len)) as u64;
            self.pending_len = 0;
            if header.is_some() {
                return Ok(header);
            }
        }
    }

    /// Checks that the input may end here.
    pub fn finish(&self) -> Result<(), Error> {
        match (self.previous, self.pending_len) {
            (None, 0) if self.frames > 0 => return Ok(()),
            (None, 0) => return Err(Cause::Empty.at(0)),
            (None, _) => self.check_magic().map_err(|cause| cause.at(self.offset))?,
            (Some(_), _) => {}
        }
        Err(Cause::Truncated.at(self.offset()))
    }

    /// How much input has been accounted for, with the payload of the last header.
    pub fn offset(&self) -> u64 {
        self.offset + self.pending_len as u64
    }

    /// How many frames have ended.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    fn accept(&mut self) -> Result<Option<Header>, Cause> {
        let Some(previous) = self.previous else {
            self.check_magic()?;
            match self.pending[MAGIC.len()] {
                VERSION => self.previous = Some([0; CHECK]),
                version => return Err(Cause::UnknownVersion(version)),
            }
            return Ok(None);
        };
        let (fields, stated) = self.pending[..self.pending_len].split_at(self.pending_len - CHECK);
        let check = chain(previous, fields);
        // This comes first, so that damage is not taken for a newer format.
        if check != stated {
            return Err(Cause::HeaderChecksum);
        }
        let kind = fields[0];
        if kind == END {
            self.previous = None;
            self.frames += 1;
            return Ok(None);
        }
        let split = Split::ALL
            .into_iter()
            .find(|&split| split as u8 == kind)
            .ok_or(Cause::UnknownBlockKind(kind))?;
        let (size, payload_len) = sizes(fields);
        if !(1..=BLOCK).contains(&size) {
            return Err(Flaw::BlockSize.into());
        }
        if payload_len > size || split == Split::Stored && payload_len < size {
            return Err(Flaw::PayloadSize.into());
        }
        let checksum = u32::from_le_bytes([fields[7], fields[8], fields[9], fields[10]]);
        self.previous = Some(check);
        Ok(Some(Header { offset: self.offset, split, size, payload_len, checksum }))
    }

    /// Checks as much of the magic as has arrived.
    fn check_magic(&self) -> Result<(), Cause> {
        let start = &self.pending[..self.pending_len];
        if start.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
            return Ok(());
        }
        if self.frames > 0 {
            return Err(Cause::TrailingBytes);
        }
        let other = OTHER_FORMATS.iter().find(|(magic, _)| start.starts_with(magic));
        Err(other.map_or(Cause::NotHuff, |&(_, name)| Cause::OtherFormat(name)))
    }
}
