//! The calls that decompress a whole input, or a range of it.

use crate::api::{Context, Options, Sizes};
use crate::frame::{BlockDecoder, Header, History, Parser, Reader, Span, Wanted};
use crate::pipeline::{self, Job, Turn, Turns};
use crate::{block::Split, buffer::Buffer, error::Error};
use std::io::{Read, Seek, Write};
use std::mem;
use std::ops::{Bound, Range, RangeBounds};

impl Options {
    /// [`decompress`](crate::decompress) with these settings.
    pub fn decompress(&self, mut input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        let mut parser = Parser::new(self.bounds);
        let mut out = Buffer::reusing(mem::take(output));
        let result = Context::of_thread(|context| {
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
            return Context::of_thread(|context| context.decompress_into(self, input, output));
        }
        let (mut parser, limit) = (Parser::new(self.bounds), output.len() as u64);
        let (history, mut is_kept) = (Turns::new(History::default()), false);
        let mut deal = history.dealer();
        let read = |_: &mut Buffer| {
            let Some((header, payload)) = parser.block(&mut input)? else {
                return Ok(None);
            };
            let out = output.split_off_mut(..header.size).ok_or(Error::TooLarge { limit })?;
            if header.history == 0 {
                is_kept = parser.has_link_ahead(input);
            }
            let details = (header, payload, out, is_kept.then(&mut deal));
            Ok(Some(Job { details, size: header.size }))
        };
        let new_worker = || {
            let mut decoder = self.decoder();
            move |(header, payload, out, turn): (Header, &[u8], _, _), _: &mut _, _: &mut _| {
                header.verify(payload)?;
                decode_in_turn(&mut decoder, &header, payload, turn, out)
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
        let skip = |_: &mut _, _: &_| unreachable!("all is wanted");
        self.decompress_blocks(
            Span::new(Reader::new(reader, self.bounds), 0..u64::MAX, skip, None),
            writer,
        )
    }

    /// Writes only `range` of the original, and hops over the blocks before it: by seeking, or by
    /// reading where a seek fails. The range is cut off at the end of the original, and is
    /// empty if it ends before it starts.
    ///
    /// Only the blocks that the range needs are verified, and the headers before them. Where the reader
    /// can seek, this keeps no history until a block asks for it, and so takes less memory than
    /// [`decompress_stream`](Self::decompress_stream).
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
        mut reader: impl Read + Seek + Send,
        range: impl RangeBounds<u64>,
        writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let rewind = reader.stream_position().is_ok().then_some(Reader::rewind as _);
        let reader = Reader::new(reader, self.bounds);
        self.decompress_blocks(Span::new(reader, half_open(range), Reader::skip, rewind), writer)
    }

    fn decompress_blocks<R: Read + Send>(
        &self,
        mut span: Span<R>,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let history = Turns::new(History::default());
        let (mut deal, mut against_base) = (history.dealer(), 0);
        let read = |payload: &mut Buffer| {
            let Some(wanted) = span.next(payload)? else {
                return Ok(None);
            };
            let Wanted { header, ref part, is_kept, .. } = wanted;
            against_base += if header.split == Split::Base { part.len() as u64 } else { 0 };
            Ok(Some(Job { details: (wanted, is_kept.then(&mut deal)), size: header.size }))
        };
        let new_worker = || {
            let mut decoder = self.decoder();
            move |(Wanted { header, part, is_optional, .. }, turn): (_, Option<Turn<History>>),
                  payload: &mut Buffer,
                  output: &mut Buffer| {
                if header.split == Split::Stored {
                    mem::swap(payload, output);
                    if let Some(turn) = turn {
                        turn.take(|history| history.before(&header).put(output));
                    }
                } else {
                    let decode =
                        |out: &mut _| decode_in_turn(&mut decoder, &header, payload, turn, out);
                    let decoded = output.try_append(header.size, decode);
                    if is_optional {
                        output.clear();
                        return Ok(());
                    }
                    decoded?;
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
        Ok(Sizes { original, compressed: span.reader.parser.offset(), against_base })
    }
}

/// Fills `out` with a block. With a `turn`, the block is added to the history that the threads share,
/// and only the copying of its matches waits for the blocks before it.
pub(super) fn decode_in_turn(
    decoder: &mut BlockDecoder,
    header: &Header,
    payload: &[u8],
    turn: Option<Turn<History>>,
    out: &mut [u8],
) -> Result<(), Error> {
    let Some(turn) = turn else {
        return decoder.decode_into(header, payload, out);
    };
    if !header.is_linked() {
        decoder.decode_into(header, payload, out)?;
        turn.take(|history| history.before(header).put(out));
        return Ok(());
    }
    decoder.read_lists(header, payload)?;
    turn.take(|history| {
        history.before(header).try_append(header.size, |window| {
            decoder.copy_matches(header, window)?;
            out.copy_from_slice(&window[window.len() - header.size..]);
            Ok(())
        })
    })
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
