//! The headers that were read so far, kept so that any block can be found again at once.

use super::{Header, Parser, Reader};
use crate::error::{Cause, Error};
use std::io::{Read, Seek};

impl<R: Read + Seek> Reader<R> {
    /// Stops reading in order. Fails, and changes nothing, if the input cannot seek.
    pub fn start_index(&mut self) -> Result<(), Error> {
        self.input.stream_position().map_err(Error::Read)?;
        self.parser = Parser::new(self.parser.bounds);
        Ok(())
    }

    /// Goes to the payload of the block that holds the original's byte at `offset`, and returns its
    /// header, or `None` if the original ends before that byte.
    pub fn find(&mut self, offset: u64) -> Result<Option<Header>, Error> {
        while self.parser.original_offset() <= offset {
            if !self.extend_index()? {
                return Ok(None);
            }
        }
        let header = self.index[self.index.partition_point(|it| it.original_end() <= offset)];
        self.go_to(header.payload_offset())?;
        Ok(Some(header))
    }

    /// Completes the index, and returns the size of the original.
    pub fn original_size(&mut self) -> Result<u64, Error> {
        while self.extend_index()? {}
        Ok(self.parser.original_offset())
    }

    /// Adds the next header, if there is one.
    fn extend_index(&mut self) -> Result<bool, Error> {
        self.index.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
        self.go_to(self.parser.offset())?;
        match (self.header(), self.index.last()) {
            (Ok(header), _) => {
                self.index.extend(header);
                Ok(header.is_some())
            }
            // A seek past the end succeeds, so the cut may lie in the payload that was passed.
            (Err(error @ Error::Invalid { cause: Cause::Truncated, .. }), Some(&last)) => {
                let end = self.go_to_end()?;
                Err(if end < self.parser.offset() { last.cut_at(end) } else { error })
            }
            (Err(error), _) => Err(error),
        }
    }
}
