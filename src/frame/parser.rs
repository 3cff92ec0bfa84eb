//! Finds the block headers in compressed bytes that arrive in pieces of any size.

use super::sniff::other_format;
use super::{
    BLOCK, CHECK, END, END_MARK, GROUP, HEADER, Header, MAGIC, START, VERSION, chain, end_mark,
    sizes,
};
use crate::block::Split;
use crate::error::{Cause, Error, Flaw};

/// How far a parser may go.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    /// The most bytes that the original may have.
    pub limit: Option<u64>,
    pub single_frame: bool,
}

#[derive(Clone, Default)]
pub struct Parser {
    pub(super) bounds: Bounds,
    /// The sum of the sizes of the blocks so far.
    original_offset: u64,
    /// How many of those bytes the last group has.
    grouped: usize,
    /// Where `pending` starts in the input.
    offset: u64,
    /// The start of a frame, a header or an end mark, as far as it has arrived.
    pending: [u8; HEADER],
    pending_len: usize,
    /// The last check of the chain, or `None` outside a frame.
    previous: Option<[u8; CHECK]>,
    /// How many frames have ended.
    pub frames: u64,
    /// How many frames came before the single one that is asked for.
    earlier_frames: u64,
}

impl Parser {
    pub fn new(bounds: Bounds) -> Self {
        Self { bounds, ..Self::default() }
    }

    /// Whether the one frame that was asked for has ended, so that no more input is taken.
    pub fn is_done(&self) -> bool {
        self.bounds.single_frame && self.frames > self.earlier_frames
    }

    pub fn allow_next_frame(&mut self) {
        self.earlier_frames = self.frames;
    }

    /// Takes bytes off `input` until it is empty or a block's header is complete. After a header
    /// the caller must take that block's payload itself. An error repeats if this is called again.
    pub fn feed(&mut self, input: &mut &[u8]) -> Result<Option<Header>, Error> {
        while !self.is_done() {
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
            let header = self.accept()?;
            self.offset += (wanted + header.map_or(0, |header| header.payload_len)) as u64;
            self.pending_len = 0;
            if header.is_some() {
                return Ok(header);
            }
        }
        Ok(None)
    }

    /// Takes the next block off `input`, which must be all that is left. Its payload is unverified.
    pub fn block<'a>(&mut self, input: &mut &'a [u8]) -> Result<Option<(Header, &'a [u8])>, Error> {
        let Some(header) = self.feed(input)? else {
            return self.finish().map(|()| None);
        };
        let payload;
        (payload, *input) = input.split_at(header.payload_len.min(input.len()));
        Ok(Some((header, payload)))
    }

    /// Whether a linked block follows in `input`, in the group of the last header.
    pub fn has_link_ahead(&self, mut input: &[u8]) -> bool {
        let mut parser = self.clone();
        let headers = std::iter::from_fn(|| Some(parser.block(&mut input).ok()??.0));
        headers.take_while(|header| header.history > 0).any(|header| header.is_linked())
    }

    /// Checks that the input may end here.
    pub fn finish(&self) -> Result<(), Error> {
        match (self.previous, self.pending_len) {
            (None, 0) if self.frames > 0 => return Ok(()),
            (None, 0) => return Err(self.fault(Cause::Empty)),
            (None, _) => self.check_magic()?,
            (Some(_), _) => {}
        }
        Err(Cause::Truncated.at(self.offset(), self.original_offset))
    }

    /// The end mark that would be right here, if the input stops between two blocks of a frame.
    pub fn awaited_end_mark(&self) -> Option<[u8; END_MARK]> {
        self.previous.filter(|_| self.pending_len == 0).map(end_mark)
    }

    /// How much input has been accounted for, with the payload of the last header.
    pub fn offset(&self) -> u64 {
        self.offset + self.pending_len as u64
    }

    /// How many original bytes the headers so far stand for.
    pub fn original_offset(&self) -> u64 {
        self.original_offset
    }

    fn fault(&self, cause: Cause) -> Error {
        cause.at(self.offset, self.original_offset)
    }

    fn accept(&mut self) -> Result<Option<Header>, Error> {
        let Some(previous) = self.previous else {
            self.check_magic()?;
            match self.pending[MAGIC.len()] {
                VERSION => self.previous = Some([0; CHECK]),
                version => return Err(self.fault(Cause::UnknownVersion(version))),
            }
            return Ok(None);
        };
        let (fields, stated) = self.pending[..self.pending_len].split_at(self.pending_len - CHECK);
        let check = chain(previous, fields);
        // This comes first, so that damage is not taken for a newer format.
        if check != stated {
            return Err(self.fault(Cause::HeaderChecksum));
        }
        if fields[0] == END {
            (self.previous, self.grouped) = (None, 0);
            self.frames += 1;
            return Ok(None);
        }
        let header = Header::parse(&self.pending, self.offset, self.original_offset);
        let mut header = header.map_err(|cause| self.fault(cause))?;
        if let Some(limit) = self.bounds.limit.filter(|&limit| header.original_end() > limit) {
            return Err(Error::TooLarge { limit });
        }
        if self.grouped + header.size <= GROUP {
            header.history = self.grouped;
        }
        (self.previous, self.grouped) = (Some(check), header.history + header.size);
        self.original_offset = header.original_end();
        Ok(Some(header))
    }

    /// Checks as much of the magic as has arrived.
    fn check_magic(&self) -> Result<(), Error> {
        let start = &self.pending[..self.pending_len];
        if start.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
            return Ok(());
        }
        if self.frames > 0 {
            return Err(self.fault(Cause::TrailingBytes));
        }
        Err(self.fault(other_format(start).map_or(Cause::NotHuff, Cause::OtherFormat)))
    }
}

impl Header {
    /// Reads the fields of a header and holds them to the limits. The chain is not checked.
    pub(super) fn parse(bytes: &[u8], offset: u64, original_offset: u64) -> Result<Self, Cause> {
        let (kind, (size, payload_len)) = (bytes[0], sizes(bytes));
        let split = Split::of_kind(kind).ok_or(Cause::UnknownBlockKind(kind))?;
        if !(1..=BLOCK).contains(&size) {
            return Err(Flaw::BlockSize.into());
        }
        if payload_len > size || split == Split::Stored && payload_len < size {
            return Err(Flaw::PayloadSize.into());
        }
        let checksum = u32::from_le_bytes([bytes[7], bytes[8], bytes[9], bytes[10]]);
        Ok(Self { offset, original_offset, kind, split, size, payload_len, history: 0, checksum })
    }

    /// Where the next header or the end mark starts in the compressed input.
    pub fn payload_end(&self) -> u64 {
        self.payload_offset() + self.payload_len as u64
    }
}
