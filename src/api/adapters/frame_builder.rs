//! The part that both encoders share.

use super::unsent::Unsent;
use crate::frame::{self, BLOCK, Pieces, Prepass, START, Sealer, Source};
use crate::{api::Options, buffer::Buffer, error::Error};
use std::io::{self, Read, Write};
use std::mem;

/// Builds one frame in memory, a block at a time.
pub struct FrameBuilder {
    /// The original bytes of this group so far. Those from `start` on are in no block yet.
    pub window: Buffer,
    start: usize,
    pub unsent: Unsent,
    options: Options,
    prepass: Prepass,
    encoder: frame::ChunkEncoder,
    /// `None` once the frame has its end mark.
    sealer: Option<Sealer>,
}

impl FrameBuilder {
    pub fn new(options: &Options) -> Self {
        let mut unsent = Unsent::default();
        unsent.bytes.put(&START);
        Self {
            window: Buffer::default(),
            start: 0,
            unsent,
            options: options.clone(),
            prepass: options.prepass(),
            encoder: options.encoder(),
            sealer: Some(Sealer::default()),
        }
    }

    pub fn has_ended(&self) -> bool {
        self.sealer.is_none()
    }

    /// Where this chunk ends. A flush does not move that.
    fn chunk_end(&self) -> usize {
        (self.start + 1).next_multiple_of(BLOCK)
    }

    /// How many more bytes this chunk takes.
    pub fn room(&self) -> usize {
        self.chunk_end() - self.window.len()
    }

    /// Reads until the chunk is full or `reader` ends.
    pub fn fill(&mut self, reader: &mut impl Read) -> io::Result<()> {
        self.window.fill(reader, self.chunk_end())
    }

    /// Turns the input so far into blocks. It does so even if it fails to read the base, so the
    /// frame can go on after an error.
    pub fn encode(&mut self) -> Result<(), Error> {
        let Some(sealer) = self.sealer.as_mut().filter(|_| self.start < self.window.len()) else {
            return Ok(());
        };
        let out = &mut self.unsent.bytes;
        let start = out.len();
        let source = Source::Joined(&self.window, self.start);
        let encoded = self.encoder.encode_next(&mut self.prepass, &source, out);
        sealer.seal(&mut out[start..]);
        self.start = self.window.len() % self.prepass.window_len();
        self.window.truncate(self.start);
        encoded
    }

    /// Adds all of `reader` to the input, and writes the blocks of every whole chunk, which it codes
    /// on all cores. After an error some input is lost, so the frame must not go on.
    pub fn encode_from(
        &mut self,
        mut reader: impl Read + Send,
        writer: &mut (impl Write + Send),
    ) -> Result<(), Error> {
        // Other threads can only take over between two whole chunks.
        let mut has_ended = false;
        if self.room() < BLOCK {
            self.fill(&mut reader).map_err(Error::Read)?;
            has_ended = self.room() > 0;
            if !has_ended {
                self.encode()?;
            }
        }
        self.unsent.send(writer).map_err(Error::Write)?;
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

    pub fn end(&mut self) -> Result<(), Error> {
        let encoded = self.encode();
        self.sealer.iter().try_for_each(|sealer| self.options.check_base(sealer))?;
        if let Some(sealer) = self.sealer.take() {
            self.unsent.bytes.put(&sealer.end_mark());
        }
        encoded
    }
}
