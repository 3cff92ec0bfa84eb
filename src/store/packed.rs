//! The blocks of a compressed file that serves as a base.

use super::cache::FileId;
use super::disk::Bytes;
use super::link::BaseLink;
use crate::error::{BaseError, Cause, Error};
use crate::frame::{Bounds, Header, Parser, Reader};
use crate::{block::Split, buffer::Buffer, delta::BaseRecord, lock::ProcessLock};
use once_cell::race::OnceBox;
use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

pub struct Packed {
    pub bytes: Arc<Bytes>,
    blocks: OnceBox<Blocks>,
    /// The base of this file, once it is found. The chain owns it, since links may form a loop.
    pub next: OnceBox<Weak<BaseLink>>,
    /// The files of that base that the blocks so far have needed.
    pub relied_on: Arc<ProcessLock<BTreeSet<usize>>>,
}

struct Blocks {
    headers: Vec<Header>,
    /// What is wrong after the last of them, and at which offset.
    fault: Option<(Cause, u64)>,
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
        Self { bytes, blocks: OnceBox::new(), next: OnceBox::new(), relied_on: Arc::default() }
    }

    pub fn id(&self) -> FileId {
        std::ptr::from_ref(self).addr()
    }

    /// The size of the content.
    pub fn size(&self) -> Result<u64, BaseError> {
        let blocks = self.blocks()?;
        match blocks.fault {
            Some((cause, offset)) => Err(BaseError::Invalid { cause, offset }),
            None => Ok(blocks.headers.last().map_or(0, Header::original_end)),
        }
    }

    /// The block that holds the content's byte at `offset`.
    pub fn block_at(&self, offset: u64) -> Result<&Header, BaseError> {
        let Blocks { headers, fault } = self.blocks()?;
        headers.get(headers.partition_point(|it| it.original_end() <= offset)).ok_or_else(|| {
            let (cause, offset) = fault.unwrap_or((Cause::Truncated, self.bytes.size));
            BaseError::Invalid { cause, offset }
        })
    }

    /// Replaces the content of `payload` with that of a block, and verifies it.
    pub fn payload(&self, header: &Header, payload: &mut Buffer) -> Result<(), BaseError> {
        payload.clear();
        self.bytes.read(header.payload_offset(), payload.spare(header.payload_len))?;
        payload.advance(header.payload_len);
        header.verify(payload).map_err(of_base)
    }

    /// The name of the file's own base and whether that is a folder, by the first block that tells.
    pub fn base_name(&self) -> Option<(String, bool)> {
        let (mut payload, blocks) = (Buffer::default(), self.blocks().ok()?);
        blocks.headers.iter().filter(|header| header.split == Split::Base).find_map(|header| {
            self.payload(header, &mut payload).ok()?;
            let record = BaseRecord::read(header.kind, &mut &payload[..]).ok()?;
            Some((record.label.to_owned(), record.is_folder()))
        })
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
        Ok(self.blocks.get_or_init(|| Box::new(Blocks { headers: reader.index, fault })))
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
