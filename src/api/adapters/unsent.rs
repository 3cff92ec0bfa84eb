//! Finished bytes that an adapter has yet to hand on.

use crate::buffer::Buffer;
use std::io::{self, Write};

/// It remembers how far it got, so that a call that failed can be made again.
#[derive(Default)]
pub struct Unsent {
    pub bytes: Buffer,
    sent: usize,
}

impl Unsent {
    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.sent..]
    }

    pub fn consume(&mut self, len: usize) {
        self.sent = self.sent.saturating_add(len);
        if self.sent >= self.bytes.len() {
            self.bytes.clear();
            self.sent = 0;
        }
    }

    /// Writes all bytes.
    pub fn send(&mut self, writer: &mut impl Write) -> io::Result<()> {
        while !self.rest().is_empty() {
            match writer.write(self.rest()) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => self.consume(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
