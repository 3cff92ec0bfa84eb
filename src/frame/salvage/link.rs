//! The links of a frame's chain, read from any place in a file and not yet trusted.

use super::{crc, window::FileWindow};
use crate::block::Split;
use crate::frame::{CHECK, END, END_MARK, HEADER, Header, START, chain, sizes};

pub type Check = [u8; CHECK];
/// The check before the first link of a frame.
pub const FIRST: Check = [0; CHECK];

/// Where the kind and the size, the payload's length, and its checksum start in a header.
pub const KIND_AND_SIZE: usize = 0;
pub const PAYLOAD_LEN: usize = 4;
pub const CHECKSUM: usize = 7;

/// Bytes taken for a block's header or for an end mark.
#[derive(Clone, Copy)]
pub struct Link {
    pub offset: u64,
    pub bytes: [u8; HEADER],
}

impl Link {
    /// `None` if the file ends too early.
    pub fn at(window: &FileWindow, offset: u64) -> Option<Self> {
        let rest = window.from(offset);
        let len = if *rest.first()? == END { END_MARK } else { HEADER };
        let mut bytes = [0; HEADER];
        bytes[..len].copy_from_slice(rest.get(..len)?);
        Some(Self { offset, bytes })
    }

    /// As [`Self::at`], for a search. Most bytes start no known link, and are passed at once.
    #[inline]
    pub fn of_known_kind(window: &FileWindow, offset: u64) -> Option<Self> {
        let kind = *window.from(offset).first()?;
        if kind == END || Split::of_kind(kind).is_some() { Self::at(window, offset) } else { None }
    }

    /// The link at `offset`, if it comes after `previous` in the chain.
    pub fn after(previous: Check, window: &FileWindow, offset: u64) -> Option<Self> {
        Self::at(window, offset).filter(|link| link.follows(previous))
    }

    pub fn is_end_mark(&self) -> bool {
        self.bytes[0] == END
    }

    fn fields(&self) -> &[u8] {
        &self.bytes[..if self.is_end_mark() { END_MARK } else { HEADER } - CHECK]
    }

    pub fn word(&self, at: usize) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|k| self.bytes[at + k]))
    }

    pub fn check(&self) -> Check {
        self.word(self.fields().len()).to_le_bytes()
    }

    pub fn follows(&self, previous: Check) -> bool {
        chain(previous, self.fields()) == self.check()
    }

    /// The check that must have come before, if these bytes are intact.
    pub fn previous(&self) -> Check {
        let error =
            u32::from_le_bytes(chain(FIRST, self.fields())) ^ self.word(self.fields().len());
        crc::backward(error, CHECK + self.fields().len()).to_le_bytes()
    }

    /// Whether the magic and the version come right before it.
    pub fn follows_magic(&self, window: &FileWindow) -> bool {
        let start = self.offset.checked_sub(START.len() as u64);
        start.is_some_and(|start| window.from(start).starts_with(&START))
    }

    /// Where the payload starts.
    pub fn body(&self) -> u64 {
        self.offset + (self.fields().len() + CHECK) as u64
    }

    /// Where the next link or frame starts.
    pub fn end(&self) -> u64 {
        self.body() + sizes(&self.bytes).1 as u64 * u64::from(!self.is_end_mark())
    }

    /// The header, if it is of a known kind and within the limits. Its `original_offset` is 0.
    pub fn header(&self) -> Option<Header> {
        Header::parse(&self.bytes, self.offset, 0).ok().filter(|header| header.payload_len > 0)
    }

    /// Whether this is a header, and its payload passes the checksum.
    pub fn is_sound(&self, window: &FileWindow) -> bool {
        self.header().is_some_and(|it| window.crc(self.body(), it.payload_len) == Some(it.checksum))
    }
}
