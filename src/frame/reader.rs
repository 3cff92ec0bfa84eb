//! Pulls blocks from a reader, or hops over them.

use super::{Bounds, Header, Parser};
use crate::buffer::Buffer;
use crate::error::Error;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

/// The most that is read at a time in search of a header. Payloads bypass this buffer.
const LOOKAHEAD: usize = 4 << 10;

/// After a failed read, the same call can be made again and carries on where it was.
pub struct Reader<R> {
    pub input: BufReader<R>,
    pub parser: Parser,
    /// Where `input` stands in the compressed data, which need not start at the start of a file.
    position: u64,
    /// The headers from the first on, as far as [`Self::find`] has needed them. The parser stays
    /// behind the last of them, wherever `input` goes for a payload.
    pub index: Vec<Header>,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R, bounds: Bounds) -> Self {
        // A buffer of one byte never holds anything that follows the frame.
        let lookahead = if bounds.single_frame { 1 } else { LOOKAHEAD };
        let input = BufReader::with_capacity(lookahead, input);
        Self { input, parser: Parser::new(bounds), position: 0, index: Vec::new() }
    }

    /// The next block's header, or `None` at the proper end of the input. Its payload must be
    /// read or skipped before the next call.
    pub fn header(&mut self) -> Result<Option<Header>, Error> {
        loop {
            let at_end = self.parser.is_done() || self.at_end()?;
            let mut rest = self.input.buffer();
            let header = self.parser.feed(&mut rest);
            let taken = self.input.buffer().len() - rest.len();
            self.input.consume(taken);
            self.position += taken as u64;
            match header? {
                None if at_end => return self.parser.finish().map(|()| None),
                None => {}
                header => return Ok(header),
            }
        }
    }

    /// Reads until `payload` holds all of the block's payload, and verifies it.
    pub fn payload(&mut self, header: &Header, payload: &mut Buffer) -> Result<(), Error> {
        self.start_of_payload(header, header.payload_len, payload)?;
        header.verify(payload)
    }

    /// Reads until `payload` holds the first `len` bytes of the payload, or all that there are.
    pub fn start_of_payload(
        &mut self,
        header: &Header,
        len: usize,
        payload: &mut Buffer,
    ) -> Result<(), Error> {
        let filled = payload.fill(&mut self.input, len.min(header.payload_len));
        self.position = header.payload_offset() + payload.len() as u64;
        filled.map_err(Error::Read)
    }

    fn at_end(&mut self) -> Result<bool, Error> {
        loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                filled => return filled.map(<[u8]>::is_empty).map_err(Error::Read),
            }
        }
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Passes the rest of a payload unchecked: by a seek, or by reading it where the input is a pipe.
    pub fn skip(&mut self, header: &Header) -> Result<(), Error> {
        let end = header.payload_end();
        if self.go_to(end).is_err() {
            let mut rest = self.input.by_ref().take(end - self.position);
            self.position += io::copy(&mut rest, &mut io::sink()).map_err(Error::Read)?;
        } else if self.at_end()? {
            // A seek past the end succeeds, so ask where the end is. A pipe does not tell.
            _ = self.go_to_end();
        }
        if self.position < end { Err(header.cut_at(self.position)) } else { Ok(()) }
    }

    /// Goes back to where an earlier state of the parser was.
    pub fn rewind(&mut self, parser: &Parser) -> Result<(), Error> {
        self.parser.clone_from(parser);
        self.go_to(parser.offset())
    }

    /// Seeks to `offset` in the compressed data.
    pub(super) fn go_to(&mut self, offset: u64) -> Result<(), Error> {
        let distance = offset.wrapping_sub(self.position) as i64;
        self.input.seek_relative(distance).map_err(Error::Read)?;
        self.position = offset;
        Ok(())
    }

    /// Seeks to the end of the input, and returns its offset in the compressed data.
    pub(super) fn go_to_end(&mut self) -> Result<u64, Error> {
        let here = self.input.stream_position().map_err(Error::Read)?;
        let end = self.input.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        self.position = self.position.wrapping_add(end).wrapping_sub(here);
        Ok(self.position)
    }
}
