//! The part that both encoders share.

use super::unsent::Unsent;
use crate::frame::{self, BLOCK, START, Sealer};
use crate::{api::Options, buffer::Buffer, delta::Aligner, error::Error};
use std::io::{Read, Write};
use std::mem;

/// Builds one frame in memory, a block at a time.
pub struct FrameBuilder {
    /// Original bytes that are in no block yet.
    pub input: Buffer,
    pub unsent: Unsent,
    options: Options,
    aligner: Aligner,
    encoder: frame::ChunkEncoder,
    /// `None` once the frame has its end mark.
    sealer: Option<Sealer>,
}

impl FrameBuilder {
    pub fn new(options: &Options) -> Self {
        let mut unsent = Unsent::default();
        unsent.bytes.put(&START);
        Self {
            input: Buffer::default(),
            unsent,
            options: options.clone(),
            aligner: options.aligner(),
            encoder: options.encoder(),
            sealer: Some(Sealer::default()),
        }
    }

    pub fn has_ended(&self) -> bool {
        self.sealer.is_none()
    }

    /// Turns the input so far into blocks. It does so even if it fails to read the base, so the
    /// frame can go on after an error.
    pub fn encode(&mut self) -> Result<(), Error> {
        let Some(sealer) = self.sealer.as_mut().filter(|_| !self.input.is_empty()) else {
            return Ok(());
        };
        let out = &mut self.unsent.bytes;
        let start = out.len();
        let encoded = self.encoder.encode_next(&mut self.aligner, &self.input, out);
        sealer.seal(&mut out[start..]);
        self.input.clear();
        encoded
    }

    /// Adds all of `reader` to the input, and writes the blocks of every whole chunk, which it codes
    /// on all cores. After an error some input is lost, so the frame must not go on.
    pub fn encode_from(
        &mut self,
        mut reader: impl Read + Send,
        writer: &mut (impl Write + Send),
    ) -> Result<(), Error> {
        let Self { input: rest, unsent, options, aligner, sealer: Some(sealer), .. } = self else {
            return Ok(());
        };
        unsent.send(writer).map_err(Error::Write)?;
        let next = |input: &mut Buffer| {
            if !rest.is_empty() {
                mem::swap(input, rest);
            }
            input.fill(&mut reader, BLOCK).map_err(Error::Read)?;
            if input.len() < BLOCK {
                mem::swap(input, rest);
            }
            Ok(None)
        };
        options.encode_chunks(aligner, next, |blocks| {
            sealer.seal(blocks);
            writer.write_all(blocks).map_err(Error::Write)
        })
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
