//! Adapters that compress or decompress what is written through them. All but
//! [`Encoder::write_from`] works on the calling thread.
//!
//! Call `finish` on either. Dropping one writes nothing more, so that work that was abandoned never
//! looks complete. A call that fails because the inner writer did has taken none of its input, and
//! can be tried again.

use crate::api::Options;
use crate::api::feed::{Compressor, Decompressor, Output};
use std::io::{self, Read, Write};
use std::{fmt, thread};

/// Takes original bytes, and writes them to an inner writer compressed.
///
/// **Call [`finish`](Self::finish).** Unlike flate2's encoders, this one does not finish when it
/// is dropped, and what it has written until then reads as truncated. Where nothing can call
/// `finish`, use [`auto_finish`](Self::auto_finish).
///
/// `flush` ends the current block early, so that all input so far can be decompressed. Later
/// blocks still find their matches in that input.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huff::write::Encoder::new(Vec::new());
/// encoder.write_all(b"abracadabra")?;
/// let packed = encoder.finish()?;
///
/// let mut decoder = huff::write::Decoder::new(Vec::new());
/// decoder.write_all(&packed)?;
/// assert_eq!(decoder.finish()?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the compressed data is incomplete until `finish` is called"]
pub struct Encoder<W> {
    writer: W,
    frame: Compressor,
}

impl<W: Write> Encoder<W> {
    /// Compresses at the default level.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, &Options::new())
    }

    /// Compresses with these settings.
    pub fn with_options(writer: W, options: &Options) -> Self {
        Self { writer, frame: Compressor::new(options) }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The inner writer. Writing to it directly damages the compressed data.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Writes the last block and the end mark, and flushes. No input is taken after this.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.frame.end()?;
        self.flush()
    }

    /// [`try_finish`](Self::try_finish), and gives the inner writer back.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.writer)
    }

    /// Makes this a writer that finishes when it is dropped, as a `Box<dyn Write>` must. An error
    /// at that point is lost. A drop during a panic does not finish, since the input may be cut off.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let (mut packed, mut back) = (Vec::new(), Vec::new());
    /// let mut log: Box<dyn Write> = Box::new(huff::write::Encoder::new(&mut packed).auto_finish());
    /// log.write_all(b"abracadabra")?;
    /// drop(log);
    /// huff::decompress(&packed, &mut back)?;
    /// assert_eq!(back, b"abracadabra");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn auto_finish(self) -> impl Write + fmt::Debug {
        AutoFinish(self)
    }

    fn refuse_if_finished(&self) -> io::Result<()> {
        if self.frame.has_ended() {
            return Err(io::Error::other("cannot write to a finished encoder"));
        }
        Ok(())
    }
}

impl<W: Write + Send> Encoder<W> {
    /// Writes all of `reader` as `io::copy` would, with the same result, but on all cores. The
    /// threads behave as in [`compress_stream`](crate::compress_stream).
    ///
    /// ```
    /// let encoder = huff::write::Encoder::new(Vec::new()).write_from(&b"abra"[..])?;
    /// let packed = encoder.write_from(&b"cadabra"[..])?.finish()?;
    /// let mut back = Vec::new();
    /// huff::decompress(&packed, &mut back)?;
    /// assert_eq!(back, b"abracadabra");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of the reader, the inner writer and the base. Some input is then lost, so the encoder
    /// is not given back, and what it has written reads as truncated.
    pub fn write_from(mut self, reader: impl Read + Send) -> io::Result<Self> {
        self.refuse_if_finished()?;
        self.frame.feed_from(reader, &mut self.writer)?;
        Ok(self)
    }
}

struct AutoFinish<W: Write>(Encoder<W>);

impl<W: Write> Write for AutoFinish<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Drop for AutoFinish<W> {
    fn drop(&mut self) {
        if !thread::panicking() {
            _ = self.0.try_finish();
        }
    }
}

impl<W: Write> fmt::Debug for AutoFinish<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.refuse_if_finished()?;
        self.frame.feed(&[])?;
        self.frame.send(&mut self.writer)?;
        Ok(self.frame.feed(bytes)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.frame.flush()?;
        self.frame.send(&mut self.writer)?;
        self.writer.flush()
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Takes compressed bytes, and writes the original to an inner writer.
///
/// A block is passed on by the call after the one that completes it: `write`, `flush` or `finish`.
/// Invalid input gives an `io::Error` that wraps an [`Error`](crate::Error), on this call or the
/// next, and on every later one. With [`Options::single_frame`], `write` takes no bytes after the
/// frame, and returns 0. See [`Encoder`] for an example.
#[must_use = "only `finish` tells whether the compressed data was complete"]
pub struct Decoder<W> {
    writer: W,
    frames: Decompressor,
}

impl<W: Write> Decoder<W> {
    /// Decompresses with the fastest kernel.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, &Options::new())
    }

    /// Decompresses with these settings.
    pub fn with_options(writer: W, options: &Options) -> Self {
        Self { writer, frames: Decompressor::new(options) }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The inner writer.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Flushes, and checks that the compressed data may end here.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush()?;
        Ok(self.frames.finish()?)
    }

    /// [`try_finish`](Self::try_finish), and gives the inner writer back.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.writer)
    }

    /// Decodes and writes the current block if all of it has arrived.
    fn drain(&mut self) -> io::Result<()> {
        self.frames.feed(&[])?;
        self.frames.send(&mut self.writer)
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.drain()?;
        Ok(self.frames.feed(bytes)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.writer.flush()
    }
}

impl<W> fmt::Debug for Decoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
