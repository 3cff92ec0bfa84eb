//! A compressor and a decompressor that are fed bytes, and do no input or output of their own.
//!
//! The adapters for `Read` and `Write` stand on them, and so do the streams of Python and C. Both work
//! in one way: `feed` takes some input, and [`Output`] hands out what has come of it. Neither takes input
//! while output is waiting, so their memory is bounded. They are not part of the promised API.

mod compressor;
mod decompressor;

pub use compressor::Compressor;
pub use decompressor::Decompressor;
pub(super) use decompressor::Original;

use std::io::{self, Write};

/// Finished bytes that wait to be handed on.
pub trait Output {
    /// The bytes that are waiting.
    fn waiting(&self) -> &[u8];

    /// Drops the first `len` of them.
    fn consume(&mut self, len: usize);

    /// Moves as many as fit to the start of `out`, and returns their number.
    fn take(&mut self, out: &mut [u8]) -> usize {
        let len = out.len().min(self.waiting().len());
        out[..len].copy_from_slice(&self.waiting()[..len]);
        self.consume(len);
        len
    }

    /// Writes them all. After an error, another call goes on where this one stopped.
    fn send(&mut self, writer: &mut impl Write) -> io::Result<()> {
        while !self.waiting().is_empty() {
            match writer.write(self.waiting()) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => self.consume(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
