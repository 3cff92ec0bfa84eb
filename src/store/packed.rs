//! The blocks of a compressed file that serves as a base.

use super::disk::Bytes;
use super::link::BaseLink;
use crate::error::{BaseError, Cause, Error};
use crate::frame::salvage::{self, Find};
use crate::frame::{Bounds, Header, Parser, Reader};
use crate::{block::Split, buffer::Buffer, delta::BaseRecord, lock::ProcessLock};
use once_cell::race::OnceBox;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, Weak};

pub struct Packed {
    pub bytes: Arc<Bytes>,
    blocks: OnceBox<Blocks>,
    /// The base of this file, once it is found. The chain owns it, since links may form a loop.
    pub next: OnceBox<Weak<BaseLink>>,
    /// The files of that base that the blocks so far have needed.
    pub relied_on: ProcessLock<BTreeSet<usize>>,
}

struct Blocks {
    headers: Vec<Header>,
    /// The numbers of the blocks from the start of each group to its last linked block.
    linked: Vec<Range<usize>>,
    /// What is wrong after the last of them, and at which offset.
    fault: Option<(Cause, u64)>,
}

/// Consecutive blocks that are decoded together: linked ones with their history, or any other alone.
#[derive(Clone, Copy)]
pub struct Unit<'a>(pub &'a [Header]);

impl Unit<'_> {
    /// Where it starts in the content.
    pub fn start(self) -> u64 {
        self.0[0].original_offset
    }

    pub fn size(self) -> usize {
        (self.0[self.0.len() - 1].original_end() - self.start()) as usize
    }

    pub fn needs_base(self) -> bool {
        self.0.iter().any(|header| header.split == Split::Base)
    }
}

/// Whether `bytes` start with the magic and with a header or an end mark that passes its check.
pub fn starts_a_frame(bytes: &Bytes) -> bool {
    let mut start = [0; 20];
    let start = &mut start[..bytes.size.min(20) as usize];
    let mut parser = Parser::new(Bounds { single_frame: true, limit: None });
    bytes.read(0, start).is_ok()
        && match parser.feed(&mut &*start) {
            Ok(header) => header.is_some() || parser.is_done(),
            Err(error) => matches!(error, Error::Invalid { cause: Cause::UnknownBlockKind(_), .. }),
        }
}

impl Packed {
    pub fn new(bytes: Arc<Bytes>) -> Self {
        let (blocks, next, relied_on) = Default::default();
        Self { bytes, blocks, next, relied_on }
    }

    /// The size of the content.
    pub fn size(&self) -> Result<u64, BaseError> {
        let blocks = self.blocks()?;
        match blocks.fault {
            Some((cause, offset)) => Err(BaseError::Invalid { cause, offset }),
            None => Ok(blocks.headers.last().map_or(0, Header::original_end)),
        }
    }

    /// The unit that holds the content's byte at `offset`.
    pub fn unit_at(&self, offset: u64) -> Result<Unit<'_>, BaseError> {
        let Blocks { headers, linked, fault } = self.blocks()?;
        let number = headers.partition_point(|it| it.original_end() <= offset);
        let group = linked.get(linked.partition_point(|it| it.end <= number));
        let numbers = group.filter(|it| it.start <= number).cloned().unwrap_or(number..number + 1);
        headers.get(numbers).map(Unit).ok_or_else(|| {
            let (cause, offset) = fault.unwrap_or((Cause::Truncated, self.bytes.size));
            BaseError::Invalid { cause, offset }
        })
    }

    /// Divides `range` of the content among its units, and tells where each part lies in its unit. It
    /// ends after an error.
    pub fn parts(
        &self,
        mut range: Range<u64>,
    ) -> impl Iterator<Item = Result<(Unit<'_>, Range<usize>), BaseError>> {
        std::iter::from_fn(move || {
            let unit = (!range.is_empty()).then(|| self.unit_at(range.start))?;
            let start = std::mem::replace(&mut range.start, range.end);
            Some(unit.map(|unit| {
                range.start = range.end.min(unit.start() + unit.size() as u64);
                (unit, (start - unit.start()) as usize..(range.start - unit.start()) as usize)
            }))
        })
    }

    /// Fills `out` from `offset` on, by asking `read` for each part, with its start in its unit. It
    /// goes on after an error, and returns the first.
    pub fn read_parts(
        &self,
        offset: u64,
        mut out: &mut [u8],
        mut read: impl FnMut(Unit, usize, &mut [u8]) -> Result<(), BaseError>,
    ) -> Result<(), BaseError> {
        let mut outcome = Ok(());
        for part in self.parts(offset..offset + out.len() as u64) {
            outcome = outcome.and(part.and_then(|(unit, range)| {
                read(unit, range.start, out.split_off_mut(..range.len()).unwrap_or_default())
            }));
        }
        outcome
    }

    /// How much of the content has intact headers.
    pub fn readable(&self) -> u64 {
        self.blocks().ok().and_then(|it| it.headers.last()).map_or(0, Header::original_end)
    }

    /// Replaces the content of `payload` with that of a block, and verifies it.
    pub fn payload(&self, header: &Header, payload: &mut Buffer) -> Result<(), BaseError> {
        payload.clear();
        self.bytes.read(header.payload_offset(), payload.spare(header.payload_len))?;
        payload.advance(header.payload_len);
        header.verify(payload).map_err(of_base)
    }

    /// What `read` makes of the record of the file's own base, in the first intact block that has one.
    pub fn record<T>(&self, read: impl Fn(BaseRecord) -> T) -> Option<T> {
        let of = |header: &Header, mut payload: &[u8]| {
            let is_based = header.split == Split::Base;
            is_based.then(|| BaseRecord::read(header.kind, &mut payload).ok().map(&read)).flatten()
        };
        let (mut payload, blocks) = (Buffer::default(), self.blocks().ok()?);
        let mut based = blocks.headers.iter().filter(|header| header.split == Split::Base);
        let mut found = based
            .find_map(|it| self.payload(it, &mut payload).ok().and_then(|()| of(it, &payload)));
        // That block may lie behind a damaged header.
        if found.is_none() && blocks.fault.is_some() {
            _ = salvage::walk(&mut self.bytes.reader(0), &mut |find| {
                if let Find::Block { header, payload, .. } = find {
                    found = of(&header, payload);
                }
                if found.is_some() { Err(Error::Stopped) } else { Ok(()) }
            });
        }
        found
    }

    fn blocks(&self) -> Result<&Blocks, BaseError> {
        if let Some(blocks) = self.blocks.get() {
            return Ok(blocks);
        }
        let mut reader = Reader::new(self.bytes.reader(0), Bounds::default());
        let fault = match reader.original_size() {
            Ok(_) => None,
            Err(Error::Invalid { cause, offset, .. }) => Some((cause, offset)),
            Err(error) => return Err(of_base(error)),
        };
        // A block that is cut off counts as missing.
        reader.index.pop_if(|last| fault.is_some_and(|(_, offset)| offset < last.payload_end()));
        let (mut headers, mut linked, mut first) = (reader.index, Vec::<Range<usize>>::new(), 0);
        headers.shrink_to_fit();
        for (number, header) in headers.iter().enumerate() {
            first = if header.history == 0 { number } else { first };
            if header.is_linked() {
                linked.pop_if(|last| last.start == first);
                linked.push(first..number + 1);
            }
        }
        Ok(self.blocks.get_or_init(|| Box::new(Blocks { headers, linked, fault })))
    }
}

/// An error in decoding a base, as an error of that base.
pub fn of_base(error: Error) -> BaseError {
    match error {
        Error::Invalid { cause, offset, .. } => BaseError::Invalid { cause, offset },
        Error::Base(error) => error,
        other => BaseError::Read(other.into()),
    }
}
