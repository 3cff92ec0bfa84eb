//! The calls that compress a whole input.

use crate::api::{Context, Options, Sizes};
use crate::delta::{Aligner, Match};
use crate::frame::{BLOCK, START, Sealer};
use crate::pipeline::{self, Job};
use crate::{buffer::Buffer, error::Error};
use std::io::{Read, Write};
use std::mem;

impl Options {
    /// [`compress`](crate::compress) with these settings.
    pub fn compress(&self, input: &[u8], output: &mut Vec<u8>) {
        let (mut aligner, mut sealer) = (self.aligner(), Sealer::default());
        let mut out = Buffer::reusing(mem::take(output));
        out.put(&START);
        Context::of_thread(self, |context| {
            let encoder = context.encoder(self);
            for bytes in input.chunks(BLOCK) {
                // The blocks are right even if the base could not be read.
                _ = encoder.encode_next(&mut aligner, bytes, &mut out);
            }
        });
        sealer.seal(&mut out[START.len()..]);
        out.put(&sealer.end_mark());
        *output = out.into_vec();
    }

    /// Compresses `input` into the start of `output`, on all cores, and returns how many bytes it
    /// wrote. [`compress_bound`](crate::compress_bound) gives a length that is always enough.
    ///
    /// ```
    /// let (text, options) = (b"abracadabra", huff::Options::new());
    /// let mut packed = vec![0; huff::compress_bound(text.len())];
    /// let len = options.compress_into(text, &mut packed)?;
    /// let mut back = [0; 11];
    /// options.decompress_into(&packed[..len], &mut back)?;
    /// assert_eq!(&back, text);
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::TooLarge`] if `output` is too short.
    pub fn compress_into(&self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        if self.works_alone(input.len()) {
            return Context::of_thread(self, |context| context.compress_into(self, input, output));
        }
        let (mut chunks, limit) = (input.chunks(BLOCK), output.len() as u64);
        match self.compress_chunks(|_| Ok(chunks.next()), output) {
            Ok(sizes) => Ok(sizes.compressed as usize),
            Err(Error::Write(_)) => Err(Error::TooLarge { limit }),
            Err(error) => Err(error),
        }
    }

    /// [`compress_stream`](crate::compress_stream) with these settings.
    pub fn compress_stream(
        &self,
        mut reader: impl Read + Send,
        writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let mut ended = false;
        let next = |input: &mut Buffer| {
            // A terminal can give more after its end, so it is not asked twice.
            if !ended {
                input.fill(&mut reader, BLOCK).map_err(Error::Read)?;
            }
            ended = input.len() < BLOCK;
            Ok(None)
        };
        self.compress_chunks(next, writer)
    }

    /// Writes one frame. `next` either lends the next chunk of at most [`BLOCK`] bytes, or puts it
    /// in the buffer. An empty chunk is the end.
    fn compress_chunks<'a>(
        &self,
        next: impl FnMut(&mut Buffer) -> Result<Option<&'a [u8]>, Error> + Send,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let (mut compressed, mut sealer) = (0, Sealer::default());
        // The start waits for the first block, so that input that cannot be read gives no output.
        let mut put = |bytes: &[u8]| {
            let start: &[u8] = if compressed == 0 { &START } else { &[] };
            compressed += (start.len() + bytes.len()) as u64;
            writer.write_all(start).and_then(|()| writer.write_all(bytes)).map_err(Error::Write)
        };
        let mut aligner = self.aligner();
        self.encode_chunks(&mut aligner, next, |blocks| {
            sealer.seal(blocks);
            put(blocks)
        })?;
        self.check_base(&sealer)?;
        put(&sealer.end_mark())?;
        writer.flush().map_err(Error::Write)?;
        Ok(Sizes { original: aligner.position(), compressed, against_base: sealer.against_base })
    }

    /// Turns chunks into blocks, on all cores, and gives those to `write` in order.
    pub(crate) fn encode_chunks<'a>(
        &self,
        aligner: &mut Aligner,
        mut next: impl FnMut(&mut Buffer) -> Result<Option<&'a [u8]>, Error> + Send,
        write: impl FnMut(&mut [u8]) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let read = |input: &mut Buffer| {
            let lent = next(input)?;
            let bytes = lent.unwrap_or(input);
            let (size, position) = (bytes.len(), aligner.position());
            let details = (lent, position, aligner.align(bytes)?);
            Ok((size > 0).then_some(Job { details, size }))
        };
        let new_worker = || {
            let mut encoder = self.encoder();
            move |(lent, position, matches): (Option<&[u8]>, u64, Vec<Match>),
                  input: &mut Buffer,
                  output: &mut Buffer| {
                encoder.encode(lent.unwrap_or(input), position, &matches, output)
            }
        };
        pipeline::run(&self.control, read, new_worker, write)
    }
}
