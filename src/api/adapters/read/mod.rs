//! Adapters that compress or decompress what is read through them, on the calling thread.
//!
//! A read that fails because the inner reader did, as with `WouldBlock`, can be tried again.

mod seek;

use crate::api::feed::{Compressor, Original, Output};
use crate::frame::{Header, Reader};
use crate::{api::Options, block::Split, buffer::Buffer, error::Error};
use std::fmt;
use std::io::{self, BufRead, Read};

/// Reads original bytes from an inner reader, and gives them out compressed.
///
/// ```
/// use std::io::Read;
///
/// let mut packed = Vec::new();
/// huff::read::Encoder::new(&b"abracadabra"[..]).read_to_end(&mut packed)?;
/// let mut text = String::new();
/// huff::read::Decoder::new(&packed[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Encoder<R> {
    reader: R,
    frame: Compressor,
}

impl<R: Read> Encoder<R> {
    /// Compresses at the default level.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &Options::new())
    }

    /// Compresses with these settings.
    pub fn with_options(reader: R, options: &Options) -> Self {
        Self { reader, frame: Compressor::new(options) }
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.reader
    }

    /// The inner reader. What is read from it directly is not compressed.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// Gives the inner reader back. What was read from it and not given out yet is lost.
    pub fn into_inner(self) -> R {
        self.reader
    }
}

impl<R: Read> Read for Encoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let frame = &mut self.frame;
        if frame.waiting().is_empty() && !frame.has_ended() && !out.is_empty() {
            if frame.fill(&mut self.reader)? { frame.flush()? } else { frame.end()? }
        }
        Ok(frame.take(out))
    }
}

impl<R> fmt::Debug for Encoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Reads compressed bytes from an inner reader, to its end, and gives out the original.
///
/// Like flate2's `MultiGzDecoder`, it reads joined frames as one. If other data follows, set
/// [`Options::single_frame`].
///
/// If the inner reader can seek, so can this one. A seek decodes nothing. From the first seek on,
/// the decoder keeps the headers that it passes, 48 bytes for each block, and reads none twice.
///
/// Invalid input gives an `io::Error` that wraps an [`Error`], on this read and every later one at
/// that position. See [`Encoder`] for an example.
pub struct Decoder<R> {
    reader: Reader<R>,
    options: Options,
    /// The block whose payload is being read.
    header: Option<Header>,
    payload: Buffer,
    original: Original,
    /// `None` while the blocks are read in order.
    find: Option<FindBlock<R>>,
}

/// [`Reader::find`], kept as a value because `Read` cannot know that the inner reader seeks.
type FindBlock<R> = fn(&mut Reader<R>, u64) -> Result<Option<Header>, Error>;

impl<R: Read> Decoder<R> {
    /// Decompresses with the fastest kernel.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &Options::new())
    }

    /// Decompresses with these settings.
    pub fn with_options(reader: R, options: &Options) -> Self {
        Self {
            reader: Reader::new(reader, options.bounds),
            options: options.clone(),
            header: None,
            payload: Buffer::default(),
            original: Original::new(options),
            find: None,
        }
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.reader.input.get_ref()
    }

    /// The inner reader. Reading from it directly takes bytes out of the compressed data.
    pub fn get_mut(&mut self) -> &mut R {
        self.reader.input.get_mut()
    }

    /// Gives the inner reader back. What was read from it and not given out yet is lost.
    pub fn into_inner(self) -> R {
        self.reader.input.into_inner()
    }

    /// Decodes the block at the position if nothing is waiting: into `out` if all of it is wanted
    /// and fits, and otherwise into the decoder's own memory. Returns how many bytes went to `out`.
    fn refill(&mut self, out: &mut [u8]) -> Result<usize, Error> {
        while self.original.waiting().is_empty() {
            if self.header.is_none() {
                self.payload.clear();
                self.header = self.next_header()?;
            }
            let Some(header) = self.header else { break };
            self.reader.payload(&header, &mut self.payload)?;
            // What is not kept must be found again, if a later block needs it.
            let may_bypass = self.find.is_some() && header.split != Split::Lz77;
            let Original { decoder, position, .. } = &mut self.original;
            let is_whole = *position == header.original_offset && header.size <= out.len();
            if may_bypass && is_whole {
                decoder.decode_into(&header, &self.payload, &mut out[..header.size])?;
                (self.header, *position) = (None, header.original_end());
                return Ok(header.size);
            }
            self.original.add(&header, &self.payload)?;
            self.header = None;
        }
        Ok(0)
    }

    /// Goes to the block at the position, or to an earlier one that it needs.
    fn next_header(&mut self) -> Result<Option<Header>, Error> {
        let Some(find) = self.find else { return self.reader.header() };
        let header = find(&mut self.reader, self.original.position)?;
        match header.and_then(|header| self.original.history.held().lacks(&header)) {
            Some(earlier) => find(&mut self.reader, earlier),
            None => Ok(header),
        }
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.refill(&mut [])?;
        Ok(self.original.waiting())
    }

    fn consume(&mut self, len: usize) {
        self.original.consume(len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        match self.refill(out)? {
            0 => Ok(self.original.take(out)),
            given => Ok(given),
        }
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
