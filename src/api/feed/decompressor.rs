//! Decodes compressed bytes that arrive in pieces of any size.

use super::Output;
use crate::frame::{BlockDecoder, Header, History, Parser};
use crate::{api::Options, buffer::Buffer, error::Cause, error::Error};

/// The blocks that were decoded last, and a position in the original.
pub(in crate::api) struct Original {
    pub decoder: BlockDecoder,
    pub history: History,
    pub position: u64,
}

impl Original {
    pub fn new(options: &Options) -> Self {
        Self { decoder: options.decoder(), history: History::default(), position: 0 }
    }

    /// Decodes a block whose payload has been verified.
    pub fn add(&mut self, header: &Header, payload: &[u8]) -> Result<(), Error> {
        self.decoder.decode(header, payload, self.history.before(header))
    }
}

impl Output for Original {
    fn waiting(&self) -> &[u8] {
        self.history.rest(self.position).unwrap_or_default()
    }

    fn consume(&mut self, len: usize) {
        self.position += len.min(self.waiting().len()) as u64;
    }
}

/// Takes compressed bytes, and gives out the original a block at a time.
pub struct Decompressor {
    parser: Parser,
    /// The block whose payload is arriving.
    header: Option<Header>,
    payload: Buffer,
    original: Original,
}

impl Decompressor {
    /// With [`Options::single_frame`], it stops at the end of each frame.
    pub fn new(options: &Options) -> Self {
        let (parser, original) = (Parser::new(options.bounds), Original::new(options));
        Self { parser, header: None, payload: Buffer::default(), original }
    }

    /// Decodes the block that an earlier call has completed, or else takes input up to the end of the
    /// next block. Returns how many bytes it took. If that is 0 and no output is waiting, it needs
    /// more input or [is done](Self::is_done). An error repeats on every later call.
    pub fn feed(&mut self, input: &[u8]) -> Result<usize, Error> {
        if let Some(header) = self.header.filter(|it| it.payload_len == self.payload.len()) {
            header.verify(&self.payload)?;
            self.original.add(&header, &self.payload)?;
            self.header = None;
            self.payload.clear();
        }
        if !self.waiting().is_empty() {
            return Ok(0);
        }
        let mut rest = input;
        if self.header.is_none() {
            self.header = self.parser.feed(&mut rest)?;
        }
        let missing = self.header.map_or(0, |header| header.payload_len - self.payload.len());
        let (more, rest) = rest.split_at(missing.min(rest.len()));
        self.payload.put(more);
        Ok(input.len() - rest.len())
    }

    /// Whether it has stopped at the end of a frame. All output has been taken by then.
    pub fn is_done(&self) -> bool {
        self.parser.is_done()
    }

    /// Lets it go on after it has stopped, with any padding and one more frame.
    pub fn next_frame(&mut self) {
        self.parser.allow_next_frame();
    }

    /// Checks that the input may end here.
    pub fn finish(&self) -> Result<(), Error> {
        self.header.iter().try_for_each(|header| header.verify(&self.payload))?;
        self.parser.finish()
    }

    /// Whether the input may end here. It fails only if no further input could help, as after junk.
    pub fn may_finish(&self) -> Result<bool, Error> {
        match self.finish() {
            Err(Error::Invalid { cause: Cause::Empty | Cause::Truncated, .. }) => Ok(false),
            result => result.map(|()| true),
        }
    }
}

impl Output for Decompressor {
    fn waiting(&self) -> &[u8] {
        self.original.waiting()
    }

    fn consume(&mut self, len: usize) {
        self.original.consume(len);
    }
}
