//! Finished bytes that an adapter has yet to hand on, and the frame writer that both encoders share.

use crate::frame::{self, START, Sealer};
use crate::{buffer::Buffer, options::Options};
use std::io::{self, Write};

/// It remembers how far it got, so that a call that failed can be made again.
#[derive(Default)]
pub struct Outbox {
    pub bytes: Buffer,
    sent: usize,
}

impl Outbox {
    pub fn unsent(&self) -> &[u8] {
        &self.bytes[self.sent..]
    }

    pub fn consume(&mut self, len: usize) {
        self.sent = self.sent.saturating_add(len);
        if self.sent >= self.bytes.len() {
            self.bytes.clear();
            self.sent = 0;
        }
    }

    /// Moves as many bytes as fit into `out`.
    pub fn read(&mut self, out: &mut [u8]) -> usize {
        let len = out.len().min(self.unsent().len());
        out[..len].copy_from_slice(&self.unsent()[..len]);
        self.consume(len);
        len
    }

    /// Writes all bytes.
    pub fn send(&mut self, writer: &mut impl Write) -> io::Result<()> {
        while !self.unsent().is_empty() {
            match writer.write(self.unsent()) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => self.consume(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// Builds one frame in an outbox, a block at a time.
pub struct FrameBuilder {
    /// Original bytes that are in no block yet.
    pub input: Buffer,
    pub outbox: Outbox,
    encoder: frame::Encoder,
    /// `None` once the frame has its end mark.
    sealer: Option<Sealer>,
}

impl FrameBuilder {
    pub fn new(options: &Options) -> Self {
        let mut outbox = Outbox::default();
        outbox.bytes.put(&START);
        Self {
            input: Buffer::default(),
            outbox,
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
            let start = self.outbox.bytes.len();
            self.encoder.encode(&self.input, &mut self.outbox.bytes);
            sealer.seal(&mut self.outbox.bytes[start..]);
            self.input.clear();
        }
    }

    pub fn end(&mut self) {
        self.encode();
        if let Some(sealer) = self.sealer.take() {
            self.outbox.bytes.put(&sealer.end_mark());
        }
    }
}
