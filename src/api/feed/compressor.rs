//! Builds a frame from original bytes that arrive in pieces of any size.

use super::Output;
use crate::api::{Context, Options};
use crate::frame::{BLOCK, Pieces, Prepass, START, Sealer, Source};
use crate::{buffer::Buffer, error::Error};
use std::io::{self, Read, Write};
use std::mem;

/// Takes original bytes, and gives out one frame, a chunk at a time.
pub struct Compressor {
    /// The original bytes of this group so far. Those from `start` on are in no block yet.
    window: Buffer,
    start: usize,
    /// The finished bytes, of which `sent` have been handed on.
    output: Buffer,
    sent: usize,
    options: Options,
    prepass: Prepass,
    memory: Context,
    /// `None` once the frame has its end mark.
    sealer: Option<Sealer>,
}

impl Compressor {
    /// The first bytes of the frame are waiting at once.
    pub fn new(options: &Options) -> Self {
        let (window, mut output, memory): (_, Buffer, _) = Default::default();
        output.put(&START);
        let (options, prepass) = (options.clone(), options.prepass());
        let sealer = Some(Sealer::default());
        Self { window, start: 0, output, sent: 0, options, prepass, memory, sealer }
    }

    /// Drops this frame, and starts another in the same working memory.
    pub fn restart(&mut self, options: &Options) {
        let Self { window, memory, .. } = mem::replace(self, Self::new(options));
        (self.window, self.memory) = (window, memory);
        self.window.clear();
    }

    /// Whether the frame has its end mark, which may still be waiting. It must then be fed no more.
    pub fn has_ended(&self) -> bool {
        self.sealer.is_none()
    }

    /// Codes the chunk that an earlier call has filled, or else takes input up to the end of the
    /// chunk. Returns how many bytes it took.
    pub fn feed(&mut self, input: &[u8]) -> Result<usize, Error> {
        if self.room() == 0 {
            self.flush()?;
        }
        let len = if self.waiting().is_empty() { input.len().min(self.room()) } else { 0 };
        self.window.put(&input[..len]);
        Ok(len)
    }

    /// Where this chunk ends. A flush does not move that.
    fn chunk_end(&self) -> usize {
        (self.start + 1).next_multiple_of(BLOCK)
    }

    /// How many more bytes this chunk takes.
    fn room(&self) -> usize {
        self.chunk_end() - self.window.len()
    }

    /// Reads until the chunk is full or `reader` ends, and returns whether it is full.
    pub(crate) fn fill(&mut self, reader: &mut impl Read) -> io::Result<bool> {
        self.window.fill(reader, self.chunk_end()).map(|()| self.room() == 0)
    }

    /// Turns the input so far into blocks. It does so even if it fails to read the base, so the
    /// frame can go on after an error.
    pub fn flush(&mut self) -> Result<(), Error> {
        let Some(sealer) = self.sealer.as_mut().filter(|_| self.start < self.window.len()) else {
            return Ok(());
        };
        let out = &mut self.output;
        let start = out.len();
        let source = Source::Joined(&self.window, self.start);
        let encoder = self.memory.encoder(&self.options);
        let encoded = encoder.encode_next(&mut self.prepass, &source, out);
        sealer.seal(&mut out[start..]);
        self.start = self.window.len() % self.prepass.window_len();
        self.window.truncate(self.start);
        encoded
    }

    /// Adds all of `reader` to the input, and writes the blocks of every whole chunk, which it codes
    /// on all cores. After an error some input is lost, so the frame must not go on.
    pub(crate) fn feed_from(
        &mut self,
        mut reader: impl Read + Send,
        writer: &mut (impl Write + Send),
    ) -> Result<(), Error> {
        // Other threads can only take over between two whole chunks.
        let mut has_ended = false;
        if self.room() < BLOCK {
            has_ended = !self.fill(&mut reader).map_err(Error::Read)?;
            if !has_ended {
                self.flush()?;
            }
        }
        self.send(writer).map_err(Error::Write)?;
        let Self { window, start, options, prepass, sealer: Some(sealer), .. } = self else {
            return Ok(());
        };
        if has_ended {
            return Ok(());
        }
        let (mut pieces, mut rest) = (Pieces::new(prepass.window_len(), mem::take(window)), None);
        let next = || {
            let mut chunk = pieces.buffer();
            chunk.fill(&mut reader, BLOCK).map_err(Error::Read)?;
            if chunk.len() < BLOCK {
                rest = Some(chunk);
                return Ok(None);
            }
            Ok(Some(pieces.add(chunk)))
        };
        options.encode_chunks(prepass, next, |blocks| {
            sealer.seal(blocks);
            writer.write_all(blocks).map_err(Error::Write)
        })?;
        *window = pieces.into_window();
        *start = window.len();
        window.put(&rest.unwrap_or_default());
        Ok(())
    }

    /// Adds the last blocks and the end mark.
    pub fn end(&mut self) -> Result<(), Error> {
        let encoded = self.flush();
        self.sealer.iter().try_for_each(|sealer| self.options.check_base(sealer))?;
        if let Some(sealer) = self.sealer.take() {
            self.output.put(&sealer.end_mark());
        }
        encoded
    }
}

impl Output for Compressor {
    fn waiting(&self) -> &[u8] {
        &self.output[self.sent..]
    }

    fn consume(&mut self, len: usize) {
        self.sent = self.sent.saturating_add(len);
        if self.sent >= self.output.len() {
            self.output.clear();
            self.sent = 0;
        }
    }
}
