//! The settings, and the calls that compress or decompress a whole input with them.

use crate::frame::{self, BLOCK, Header, Parser, Reader, START, Sealer};
use crate::pipeline::{self, Job};
use crate::split::{Level, Split};
use crate::{buffer::Buffer, error::Error, kernel::Kernel};
use std::io::{Read, Seek, Write};
use std::mem;
use std::ops::{Bound, Range, RangeBounds};

/// Settings for compressing and decompressing. Only the level changes the compressed bytes.
///
/// ```
/// use huff::{Level, Options};
///
/// let text = "It was the best of times, it was the worst of times. ".repeat(100);
/// let mut packed = Vec::new();
/// let sizes = Options::new().level(Level::Best).threads(2).compress_stream(text.as_bytes(), &mut packed)?;
/// assert!(sizes.compressed < sizes.original / 4);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    level: Level,
    threads: usize,
    kernel: Kernel,
    reference: bool,
}

/// How many bytes went in and came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The bytes on the uncompressed side.
    pub original: u64,
    /// The bytes on the compressed side.
    pub compressed: u64,
}

impl Options {
    /// The fast level, the fastest kernel, and a thread for each core, up to 8.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how hard the compressor works.
    #[must_use]
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets the most threads that work from a reader to a writer, or 0 for the default. No more
    /// than 64 are used. Slices and the adapters always work on the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets the inner loops to use.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets whether to decompress by walking the tree bit by bit, which is slow and plainly right.
    #[must_use]
    pub fn reference(self, reference: bool) -> Self {
        Self { reference, ..self }
    }

    /// [`compress`](crate::compress) with these settings.
    pub fn compress(&self, input: &[u8], output: &mut Vec<u8>) {
        let (mut encoder, mut sealer) = (self.encoder(), Sealer::default());
        let mut out = Buffer::reusing(mem::take(output));
        out.put(&START);
        for bytes in input.chunks(BLOCK) {
            encoder.encode(bytes, &mut out);
        }
        sealer.seal(&mut out[START.len()..]);
        out.put(&sealer.end_mark());
        *output = out.into_vec();
    }

    /// [`decompress`](crate::decompress) with these settings.
    pub fn decompress(&self, mut input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        let (mut decoder, mut parser) = (self.decoder(), Parser::default());
        let mut out = Buffer::reusing(mem::take(output));
        let mut decode_all = || {
            while let Some(header) = parser.feed(&mut input)? {
                let payload;
                (payload, input) = input.split_at(header.payload_len.min(input.len()));
                header.verify(payload)?;
                if !out.try_reserve(header.size) {
                    return Err(Error::OutOfMemory);
                }
                decoder.decode(&header, payload, &mut out)?;
            }
            parser.finish()
        };
        let result = decode_all();
        *output = out.into_vec();
        result
    }

    /// [`compress_stream`](crate::compress_stream) with these settings.
    pub fn compress_stream(
        &self,
        mut reader: impl Read + Send,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let (mut original, mut ended) = (0, false);
        let read = |input: &mut Buffer| {
            // A terminal can give more after its end, so it is not asked twice.
            if !ended {
                input.fill(&mut reader, BLOCK).map_err(Error::Read)?;
            }
            ended = input.len() < BLOCK;
            original += input.len() as u64;
            Ok((!input.is_empty()).then_some(Job { details: (), size: input.len() }))
        };
        let new_worker = || {
            let mut encoder = self.encoder();
            move |(), input: &mut Buffer, output: &mut Buffer| {
                encoder.encode(input, output);
                Ok(())
            }
        };
        let (mut compressed, mut sealer) = (0, Sealer::default());
        // The start waits for the first block, so that input that cannot be read gives no output.
        let mut put = |bytes: &[u8]| {
            let start: &[u8] = if compressed == 0 { &START } else { &[] };
            compressed += (start.len() + bytes.len()) as u64;
            writer.write_all(start).and_then(|()| writer.write_all(bytes)).map_err(Error::Write)
        };
        pipeline::run(self.threads, read, new_worker, |blocks| {
            sealer.seal(blocks);
            put(blocks)
        })?;
        put(&sealer.end_mark())?;
        writer.flush().map_err(Error::Write)?;
        Ok(Sizes { original, compressed })
    }

    /// [`decompress_stream`](crate::decompress_stream) with these settings.
    pub fn decompress_stream(
        &self,
        reader: impl Read + Send,
        writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let next =
            |reader: &mut Reader<_>| Ok(reader.header()?.map(|header| (header, 0..header.size)));
        self.decompress_parts(reader, next, writer)
    }

    /// Writes only `range` of the original, and hops over the blocks before it: by seeking, or by
    /// reading where a seek fails. The range is cut off at the end of the original, and is
    /// empty if it ends before it starts.
    ///
    /// Only the blocks in the range are verified, and the headers before them.
    ///
    /// ```
    /// let (mut packed, mut part) = (Vec::new(), Vec::new());
    /// huff::compress(b"abracadabra", &mut packed);
    /// huff::Options::new().decompress_range(std::io::Cursor::new(packed), 4..7, &mut part)?;
    /// assert_eq!(part, b"cad");
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`decompress_stream`](crate::decompress_stream), and [`Error::RangePastEnd`].
    pub fn decompress_range(
        &self,
        reader: impl Read + Seek + Send,
        range: impl RangeBounds<u64>,
        writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let range = half_open(range);
        let mut position = 0;
        // Even an empty range at 0 looks at the input, so that it fails on what is no huff file.
        let last_needed = range.end.max(range.start).max(1);
        let next = |reader: &mut Reader<_>| {
            while position < last_needed {
                let Some(header) = reader.header()? else {
                    return if position < range.start {
                        Err(Error::RangePastEnd { size: position })
                    } else {
                        Ok(None)
                    };
                };
                let within =
                    |offset: u64| offset.saturating_sub(position).min(header.size as u64) as usize;
                let part = within(range.start)..within(range.end);
                position += header.size as u64;
                if !part.is_empty() {
                    return Ok(Some((header, part)));
                }
                reader.skip(&header)?;
            }
            Ok(None)
        };
        self.decompress_parts(reader, next, writer)
    }

    /// Decodes each block that `next` stops at, and writes the part of it that `next` names.
    fn decompress_parts<R: Read + Send>(
        &self,
        reader: R,
        mut next: impl FnMut(&mut Reader<R>) -> Result<Option<(Header, Range<usize>)>, Error> + Send,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let mut reader = Reader::new(reader);
        // A bad checksum is found here, before another thread can start to wait for more input.
        let read = |payload: &mut Buffer| {
            let Some((header, part)) = next(&mut reader)? else {
                return Ok(None);
            };
            reader.payload(&header, payload)?;
            Ok(Some(Job { details: (header, part), size: header.size }))
        };
        let new_worker = || {
            let mut decoder = self.decoder();
            move |(header, part): (Header, Range<usize>),
                  payload: &mut Buffer,
                  output: &mut Buffer| {
                match header.split {
                    Split::Stored => mem::swap(payload, output),
                    _ => decoder.decode(&header, payload, output)?,
                }
                if part.start > 0 {
                    output.copy_within(part.clone(), 0);
                }
                output.truncate(part.len());
                Ok(())
            }
        };
        let mut original = 0;
        pipeline::run(self.threads, read, new_worker, |bytes| {
            original += bytes.len() as u64;
            writer.write_all(bytes).and_then(|()| writer.flush()).map_err(Error::Write)
        })?;
        Ok(Sizes { original, compressed: reader.parser.offset() })
    }

    pub(crate) fn encoder(&self) -> frame::Encoder {
        frame::Encoder::new(self.kernel, self.level)
    }

    pub(crate) fn decoder(&self) -> frame::Decoder {
        frame::Decoder::new(self.kernel, self.reference)
    }
}

fn half_open(range: impl RangeBounds<u64>) -> Range<u64> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    start..match range.end_bound() {
        Bound::Included(&last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => u64::MAX,
    }
}
