//! The part that both encoders share.

use super::unsent::Unsent;
use crate::frame::{self, START, Sealer};
use crate::{buffer::Buffer, options::Options};

/// Builds one frame in memory, a block at a time.
pub struct FrameBuilder {
    /// Original bytes that are in no block yet.
    pub input: Buffer,
    pub unsent: Unsent,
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
            encoder: options.encoder(),
            sealer: Some(Sealer::default()),
        }
    }

    pub fn has_ended(&self) -> bool {
        self.sealer.is_none()
    }

    /// Turns the input so far into blocks.
    pub fn encode(&mut self) {
        if let Some(sealer) = &mut self.sealer
            && !self.input.is_empty()
        {
            let start = self.unsent.bytes.len();
            self.encoder.encode(&self.input, &mut self.unsent.bytes);
            sealer.seal(&mut self.unsent.bytes[start..]);
            self.input.clear();
        }
    }

    pub fn end(&mut self) {
        self.encode();
        if let Some(sealer) = self.sealer.take() {
            self.unsent.bytes.put(&sealer.end_mark());
        }
    }
}
