//! Reads the blocks that a range of the original needs, in one pass where it can.
//!
//! Only a linked block shows that those before it are needed. Where the input can seek, they are read
//! again then. A pipe gives no second chance, so all that might be needed is decoded and kept.

use super::{GROUP, Header, Held, Parser, Reader};
use crate::{block::Split, buffer::Buffer, error::Error};
use std::{io::Read, ops::Range};

type Skip<R> = fn(&mut Reader<R>, &Header) -> Result<(), Error>;
type Rewind<R> = fn(&mut Reader<R>, &Parser) -> Result<(), Error>;

pub struct Span<R> {
    pub reader: Reader<R>,
    /// What is left of the range.
    range: Range<u64>,
    /// Where the blocks end that are looked at.
    end: u64,
    skip: Skip<R>,
    rewind: Option<Rewind<R>>,
    /// The start of this group, as far as it has been kept, and the parser as it was after that.
    held: Held,
    after_held: Parser,
    /// The blocks before this are being read again.
    replay_end: u64,
    /// Why a block could not be kept that might have been needed.
    damage: Option<Error>,
}

/// A block whose payload has been read and verified.
pub struct Wanted {
    pub header: Header,
    /// Which of its bytes are in the range.
    pub part: Range<usize>,
    /// Whether it is to be added to the history.
    pub is_kept: bool,
    /// Whether the range may well do without it.
    pub is_optional: bool,
}

impl<R: Read> Span<R> {
    pub fn new(
        reader: Reader<R>,
        range: Range<u64>,
        skip: Skip<R>,
        rewind: Option<Rewind<R>>,
    ) -> Self {
        // Even an empty range at 0 looks at the input, so that it fails on what is no huff file.
        let end = range.end.max(range.start).max(1);
        let (held, after_held) = Default::default();
        Self { reader, range, end, skip, rewind, held, after_held, replay_end: 0, damage: None }
    }

    /// The next block, whose payload it puts in `payload`. A bad checksum is found here, before
    /// another thread can start to wait for more input.
    pub fn next(&mut self, payload: &mut Buffer) -> Result<Option<Wanted>, Error> {
        while let before = self.reader.parser.clone()
            && before.original_offset() < self.end
            && let Some(header) = self.reader.header()?
        {
            let start = header.original_offset;
            if header.history == 0 {
                (self.held, self.damage) = (Held(start..start), None);
            }
            let is_next = self.held.0.end == start;
            if is_next {
                self.after_held = before;
            }
            let within =
                |offset: u64| offset.saturating_sub(start).min(header.size as u64) as usize;
            let part = within(self.range.start)..within(self.range.end);
            if header.is_linked() && !part.is_empty() && !is_next {
                self.replay(start)?;
                continue;
            }
            let is_replayed = start < self.replay_end;
            let is_kept = is_next
                && match self.rewind {
                    Some(_) => is_replayed || header.split == Split::Lz77 && !part.is_empty(),
                    None => self.range.start < header.group_start() + GROUP as u64,
                };
            if part.is_empty() && !is_kept {
                (self.skip)(&mut self.reader, &header)?;
                continue;
            }
            let is_optional = part.is_empty() && !is_replayed;
            match self.reader.payload(&header, payload) {
                Err(error @ Error::Invalid { .. })
                    if is_optional && payload.len() == header.payload_len =>
                {
                    self.damage = Some(error);
                    payload.clear();
                    continue;
                }
                read => read?,
            }
            if is_kept {
                self.held.add(&header);
            }
            if !part.is_empty() {
                self.range.start = start + part.end as u64;
            }
            return Ok(Some(Wanted { header, part, is_kept, is_optional }));
        }
        let size = self.reader.parser.original_offset();
        if size < self.range.start { Err(Error::RangePastEnd { size }) } else { Ok(None) }
    }

    /// Goes back for the blocks of this group that lie before `end` and were not kept.
    fn replay(&mut self, end: u64) -> Result<(), Error> {
        let Some(rewind) = self.rewind else {
            return Err(self.damage.take().expect("without seeking, only damage is passed over"));
        };
        self.replay_end = end;
        rewind(&mut self.reader, &self.after_held)
    }
}
