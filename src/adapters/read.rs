//! Adapters that compress or decompress what is read through them, on the calling thread.
//!
//! A read that fails because the inner reader did, as with `WouldBlock`, can be tried again.

use super::{frame_builder::FrameBuilder, unsent::Unsent};
use crate::frame::{self, BLOCK, Header, Reader};
use crate::{buffer::Buffer, options::Options};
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
    frame: FrameBuilder,
}

impl<R: Read> Encoder<R> {
    /// Compresses at the default level.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &Options::new())
    }

    /// Compresses with these settings.
    pub fn with_options(reader: R, options: &Options) -> Self {
        Self { reader, frame: FrameBuilder::new(options) }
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
        if frame.unsent.rest().is_empty() && !frame.has_ended() && !out.is_empty() {
            frame.input.fill(&mut self.reader, BLOCK)?;
            if frame.input.len() == BLOCK { frame.encode() } else { frame.end() }
        }
        Ok(frame.unsent.read(out))
    }
}

impl<R> fmt::Debug for Encoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Reads compressed bytes from an inner reader, to its end, and gives out the original.
///
/// Like flate2's `MultiGzDecoder`, it reads joined frames as one. If other data follows, limit the
/// inner reader with [`Read::take`].
///
/// Invalid input gives an `io::Error` that wraps an [`Error`](crate::Error), on this read and
/// every later one. See [`Encoder`] for an example.
pub struct Decoder<R> {
    reader: Reader<R>,
    decoder: frame::Decoder,
    /// The block whose payload is being read.
    header: Option<Header>,
    payload: Buffer,
    unsent: Unsent,
}

impl<R: Read> Decoder<R> {
    /// Decompresses with the fastest kernel.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &Options::new())
    }

    /// Decompresses with these settings.
    pub fn with_options(reader: R, options: &Options) -> Self {
        Self {
            reader: Reader::new(reader),
            decoder: options.decoder(),
            header: None,
            payload: Buffer::default(),
            unsent: Unsent::default(),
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
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unsent.rest().is_empty() {
            if self.header.is_none() {
                self.header = self.reader.header()?;
                self.payload.clear();
            }
            if let Some(header) = &self.header {
                self.reader.payload(header, &mut self.payload)?;
                self.decoder.decode(header, &self.payload, &mut self.unsent.bytes)?;
                self.header = None;
            }
        }
        Ok(self.unsent.rest())
    }

    fn consume(&mut self, len: usize) {
        self.unsent.consume(len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !out.is_empty() {
            self.fill_buf()?;
        }
        Ok(self.unsent.read(out))
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
