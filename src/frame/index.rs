//! The headers that were read so far, kept so that any block can be found again at once.

use super::{Header, Reader};
use crate::error::{Cause, Error};
use std::io::{Read, Seek};

/// The headers from the first on, as far as any search has needed them. The reader's parser stays
/// behind the last of them, wherever the reader goes for a payload.
pub struct Index {
    headers: Vec<Header>,
}

impl Index {
    /// Fails, and leaves `reader` as it was, if it cannot seek.
    pub fn new(reader: &mut Reader<impl Read + Seek>) -> Result<Self, Error> {
        reader.input.stream_position().map_err(Error::Read)?;
        reader.parser.restart();
        Ok(Self { headers: Vec::new() })
    }

    /// The header of the block that holds the original's byte at `offset`, with `reader` at its
    /// payload, or `None` if the original ends before that byte.
    pub fn find<R: Read + Seek>(
        &mut self,
        reader: &mut Reader<R>,
        offset: u64,
    ) -> Result<Option<Header>, Error> {
        while reader.parser.original_offset() <= offset {
            if !self.extend(reader)? {
                return Ok(None);
            }
        }
        let place = self.headers.partition_point(|header| header.original_end() <= offset);
        let header = self.headers[place];
        reader.go_to(header.payload_offset())?;
        Ok(Some(header))
    }

    /// The size of the original.
    pub fn size(&mut self, reader: &mut Reader<impl Read + Seek>) -> Result<u64, Error> {
        while self.extend(reader)? {}
        Ok(reader.parser.original_offset())
    }

    /// Adds the next header, if there is one.
    fn extend(&mut self, reader: &mut Reader<impl Read + Seek>) -> Result<bool, Error> {
        self.headers.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
        reader.go_to(reader.parser.offset())?;
        match (reader.header(), self.headers.last()) {
            (Ok(header), _) => {
                self.headers.extend(header);
                Ok(header.is_some())
            }
            // A seek past the end succeeds, so the cut may lie in the payload that was passed.
            (Err(error @ Error::Invalid { cause: Cause::Truncated, .. }), Some(last)) => {
                let end = reader.go_to_end()?;
                Err(if end < reader.parser.offset() { last.cut_at(end) } else { error })
            }
            (Err(error), _) => Err(error),
        }
    }
}
