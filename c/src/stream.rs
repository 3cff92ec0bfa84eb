//! Compresses and decompresses a piece at a time, from and to the caller's buffers.

use crate::status::Failure;
use huff::Options;
use huff::feed::{Compressor, Decompressor, Output};
use std::mem;

/// What is left of the caller's input, and of the room for the output.
pub struct Buffers<'a> {
    pub input: &'a [u8],
    pub output: &'a mut [u8],
}

impl Buffers<'_> {
    /// Moves bytes through `coder`. Returns false if the output is full and more is waiting, and true
    /// once `feed` has nothing left to do.
    fn pump<T: Output>(
        &mut self,
        coder: &mut T,
        feed: impl Fn(&mut T, &[u8]) -> Result<usize, huff::Error>,
    ) -> Result<bool, Failure> {
        loop {
            let len = coder.take(self.output);
            self.output = &mut mem::take(&mut self.output)[len..];
            if !coder.waiting().is_empty() {
                return Ok(false);
            }
            match feed(coder, self.input)? {
                0 if coder.waiting().is_empty() => return Ok(true),
                len => self.input = &self.input[len..],
            }
        }
    }
}

/// What becomes of the input so far. The numbers are those of `huff.h`.
#[derive(Clone, Copy)]
pub enum Mode {
    Continue,
    Flush,
    End,
}

impl Mode {
    pub fn of(number: i64) -> Result<Self, Failure> {
        let all = [Self::Continue, Self::Flush, Self::End];
        usize::try_from(number).ok().and_then(|at| all.get(at).copied()).ok_or(Failure::Argument)
    }
}

/// A context's stream in each direction.
#[derive(Default)]
pub struct Streams {
    /// It stays after its frame, for the sake of its memory.
    compressor: Option<Box<Compressor>>,
    decompressor: Option<Box<Decompressor>>,
    /// Stays set if a call ends in a panic, after which bytes may be missing.
    is_busy: bool,
}

impl Streams {
    /// Returns whether all that `mode` asks for is done. `options` count when a frame starts.
    pub fn compress(
        &mut self,
        options: &Options,
        buffers: &mut Buffers,
        mode: Mode,
    ) -> Result<bool, Failure> {
        self.unless_broken(|Self { compressor, .. }| {
            let frame = &mut **compressor.get_or_insert_with(|| Box::new(Compressor::new(options)));
            let drain = |_: &mut _, _: &_| Ok(0);
            if frame.has_ended() {
                if !frame.waiting().is_empty() {
                    let is_drained = buffers.pump(frame, drain)?;
                    if !is_drained || buffers.input.is_empty() {
                        return Ok(is_drained);
                    }
                }
                // Only the end of a frame that has no input makes an empty one.
                if buffers.input.is_empty() && !matches!(mode, Mode::End) {
                    return Ok(true);
                }
                frame.restart(options);
            }
            if !buffers.pump(frame, Compressor::feed)? {
                return Ok(false);
            }
            match mode {
                Mode::Continue => {}
                Mode::Flush => frame.flush()?,
                Mode::End => frame.end()?,
            }
            buffers.pump(frame, drain)
        })
    }

    /// Stops at the end of each frame. Returns whether the input may end here, and all is written.
    pub fn decompress(&mut self, buffers: &mut Buffers) -> Result<bool, Failure> {
        self.unless_broken(|Self { decompressor, .. }| {
            let new = || Box::new(Decompressor::new(&Options::new().single_frame(true)));
            let frames = &mut **decompressor.get_or_insert_with(new);
            frames.next_frame();
            Ok(buffers.pump(frames, Decompressor::feed)? && frames.may_finish()?)
        })
    }

    fn unless_broken(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<bool, Failure>,
    ) -> Result<bool, Failure> {
        if mem::replace(&mut self.is_busy, true) {
            return Err(Failure::Internal);
        }
        let result = work(self);
        self.is_busy = false;
        result
    }
}
