//! The calls that compress a whole input.

use crate::api::{Context, Options, Sizes};
use crate::frame::{BLOCK, Leads, Pieces, Prepass, START, Sealer, Source};
use crate::pipeline::{self, Job};
use crate::{buffer::Buffer, error::Error};
use std::io::{Read, Write};
use std::mem;

impl Options {
    /// [`compress`](crate::compress) with these settings.
    pub fn compress(&self, input: &[u8], output: &mut Vec<u8>) {
        let (mut prepass, mut sealer) = (self.prepass(), Sealer::default());
        let mut out = Buffer::reusing(mem::take(output));
        out.put(&START);
        Context::of_thread(|context| {
            let encoder = context.encoder(self);
            for source in prepass.sources(input) {
                // The blocks are right even if the base could not be read.
                _ = encoder.encode_next(&mut prepass, &source, &mut out);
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
            return Context::of_thread(|context| context.compress_into(self, input, output));
        }
        let (prepass, limit) = (self.prepass(), output.len() as u64);
        let mut sources = prepass.sources(input);
        match self.compress_chunks(prepass, || Ok(sources.next()), output) {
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
        let (prepass, mut ended) = (self.prepass(), false);
        let mut pieces = Pieces::new(prepass.window_len(), Buffer::default());
        let next = || {
            let mut chunk = pieces.buffer();
            // A terminal can give more after its end, so it is not asked twice.
            if !ended {
                chunk.fill(&mut reader, BLOCK).map_err(Error::Read)?;
            }
            ended = chunk.len() < BLOCK;
            Ok((!chunk.is_empty()).then(|| pieces.add(chunk)))
        };
        self.compress_chunks(prepass, next, writer)
    }

    /// Writes one frame, with the chunks that `next` gives.
    fn compress_chunks<'a>(
        &self,
        mut prepass: Prepass,
        next: impl FnMut() -> Result<Option<Source<'a>>, Error> + Send,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let (mut compressed, mut sealer) = (0, Sealer::default());
        // The start waits for the first block, so that input that cannot be read gives no output.
        let mut put = |bytes: &[u8]| {
            let start: &[u8] = if compressed == 0 { &START } else { &[] };
            compressed += (start.len() + bytes.len()) as u64;
            writer.write_all(start).and_then(|()| writer.write_all(bytes)).map_err(Error::Write)
        };
        self.encode_chunks(&mut prepass, next, |blocks| {
            sealer.seal(blocks);
            put(blocks)
        })?;
        self.check_base(&sealer)?;
        put(&sealer.end_mark())?;
        writer.flush().map_err(Error::Write)?;
        Ok(Sizes { original: prepass.position(), compressed, against_base: sealer.against_base })
    }

    /// Turns chunks into blocks, on all cores, and gives those to `write` in order.
    pub(crate) fn encode_chunks<'a>(
        &self,
        prepass: &mut Prepass,
        mut next: impl FnMut() -> Result<Option<Source<'a>>, Error> + Send,
        write: impl FnMut(&mut [u8]) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let read = |_: &mut Buffer| {
            let Some(source) = next()? else { return Ok(None) };
            let (size, (leads, aligned)) = (source.chunk().len(), prepass.run(source.chunk()));
            aligned.map(|()| Some(Job { details: (source, leads), size }))
        };
        let new_worker = || {
            let mut encoder = self.encoder();
            move |(source, leads): (Source, Leads), _: &mut Buffer, output: &mut Buffer| {
                encoder.encode(&source, &leads, output)
            }
        };
        pipeline::run(&self.control, read, new_worker, write)
    }
}
