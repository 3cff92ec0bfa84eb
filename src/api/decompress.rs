//! The calls that decompress a whole input, or a range of it.

use crate::api::{Context, Options, Sizes};
use crate::frame::{Header, Parser, Reader};
use crate::pipeline::{self, Job};
use crate::{block::Split, buffer::Buffer, error::Error};
use std::io::{Read, Seek, Write};
use std::mem;
use std::ops::{Bound, Range, RangeBounds};

impl Options {
    /// [`decompress`](crate::decompress) with these settings.
    pub fn decompress(&self, mut input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        let mut parser = Parser::new(self.bounds);
        let mut out = Buffer::reusing(mem::take(output));
        let result = Context::of_thread(self, |context| {
            let decoder = context.decoder(self);
            while let Some((header, payload)) = parser.block(&mut input)? {
                header.verify(payload)?;
                if !out.try_reserve(header.size) {
                    return Err(Error::OutOfMemory);
                }
                decoder.decode(&header, payload, &mut out)?;
            }
            Ok(())
        });
        *output = out.into_vec();
        result
    }

    /// Decompresses `input` straight into the start of `output`, on all cores, and returns how many
    /// bytes it wrote. [`inspect`](crate::inspect) tells that number beforehand. See
    /// [`compress_into`](Self::compress_into) for an example.
    ///
    /// # Errors
    /// [`Error::Invalid`], or [`Error::TooLarge`] if `output` is too short. `output` then holds the
    /// blocks before the fault, and arbitrary bytes after them.
    pub fn decompress_into(&self, mut input: &[u8], mut output: &mut [u8]) -> Result<usize, Error> {
        if self.works_alone(output.len()) {
            return Context::of_thread(self, |context| {
                context.decompress_into(self, input, output)
            });
        }
        let (mut parser, limit) = (Parser::new(self.bounds), output.len() as u64);
        let read = |_: &mut Buffer| {
            let Some((header, payload)) = parser.block(&mut input)? else {
                return Ok(None);
            };
            let out = output.split_off_mut(..header.size).ok_or(Error::TooLarge { limit })?;
            Ok(Some(Job { details: (header, payload, out), size: header.size }))
        };
        let new_worker = || {
            let mut decoder = self.decoder();
            move |(header, payload, out): (Header, &[u8], &mut [u8]),
                  _: &mut Buffer,
                  _: &mut Buffer| {
                header.verify(payload)?;
                decoder.decode_into(&header, payload, out)
            }
        };
        pipeline::run(&self.control, read, new_worker, |_| Ok(()))?;
        Ok(parser.original_offset() as usize)
    }

    /// [`decompress_stream`](crate::decompress_stream) with these settings.
    pub fn decompress_stream(
        &self,
        reader: impl Read + Send,
        writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        self.decompress_blocks(reader, 0..u64::MAX, |_, _| unreachable!("all is wanted"), writer)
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
        self.decompress_blocks(reader, half_open(range), Reader::skip, writer)
    }

    /// Decodes the blocks that have bytes in `range`, and passes the others with `skip`.
    fn decompress_blocks<R: Read + Send>(
        &self,
        reader: R,
        range: Range<u64>,
        skip: fn(&mut Reader<R>, &Header) -> Result<(), Error>,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let mut reader = Reader::new(reader, self.bounds);
        let mut against_base = 0;
        // Even an empty range at 0 looks at the input, so that it fails on what is no huff file.
        let last_needed = range.end.max(range.start).max(1);
        // A bad checksum is found here, before another thread can start to wait for more input.
        let read = |payload: &mut Buffer| {
            while reader.parser.original_offset() < last_needed
                && let Some(header) = reader.header()?
            {
                let (start, size) = (header.original_offset, header.size);
                let within = |offset: u64| offset.saturating_sub(start).min(size as u64) as usize;
                let part = within(range.start)..within(range.end);
                if !part.is_empty() {
                    reader.payload(&header, payload)?;
                    against_base += if header.split == Split::Base { part.len() as u64 } else { 0 };
                    return Ok(Some(Job { details: (header, part), size }));
                }
                skip(&mut reader, &header)?;
            }
            let size = reader.parser.original_offset();
            if size < range.start { Err(Error::RangePastEnd { size }) } else { Ok(None) }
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
        pipeline::run(&self.control, read, new_worker, |bytes| {
            original += bytes.len() as u64;
            writer.write_all(bytes).and_then(|()| writer.flush()).map_err(Error::Write)
        })?;
        Ok(Sizes { original, compressed: reader.parser.offset(), against_base })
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
