//! The part that both encoders share.

use super::unsent::Unsent;
use crate::frame::{self, START, Sealer};
use crate::{base::Aligner, buffer::Buffer, error::Error, options::Options};

/// Builds one frame in memory, a block at a time.
pub struct FrameBuilder {
    /// Original bytes that are in no block yet.
    pub input: Buffer,
    pub unsent: Unsent,
    aligner: Aligner,
    encoder: frame::Encoder,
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

    pub fn end(&mut self) -> Result<(), Error> {
        let encoded = self.encode();
        if let Some(sealer) = self.sealer.take() {
            self.unsent.bytes.put(&sealer.end_mark());
        }
        encoded
    }
}
