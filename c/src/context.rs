//! The settings and the kept memory behind a `huff_context`.

use crate::{status::Failure, stream::Streams};
use huff::{Dtype, Error, Level, Options};
use huff_reserve::Claim;
use std::io::Cursor;

/// Up to one block there is no work to share among threads.
const SMALL: u64 = 1 << 20;

#[derive(Default)]
pub struct Context {
    pub level: Level,
    threads: usize,
    /// The options with the hints alone.
    hinted: Options,
    /// A call takes it out, so that a panic leaves none behind in an unknown state.
    memory: Option<Box<huff::Context>>,
    pub streams: Streams,
}

impl Context {
    pub fn set_level(&mut self, number: i64) -> Result<(), Failure> {
        self.level = match number {
            0 => Level::default(),
            _ => number.try_into().ok().and_then(Level::from_number).ok_or(Failure::Argument)?,
        };
        Ok(())
    }

    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    pub fn set_hints(&mut self, dtype: Option<Dtype>, shape: &[u64], offset: u64) {
        let options = dtype.into_iter().fold(Options::new().offset(offset), Options::dtype);
        self.hinted = if shape.is_empty() { options } else { options.shape(shape) };
    }

    pub fn options(&self) -> Options {
        self.hinted.clone().level(self.level).threads(self.threads)
    }

    pub fn compress(
        &mut self,
        claim: &Claim,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Failure> {
        self.run(claim, input.len() as u64, |options, memory| match memory {
            Some(memory) => memory.compress_into(options, input, output),
            None => options.compress_into(input, output),
        })
    }

    pub fn decompress(
        &mut self,
        claim: &Claim,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Failure> {
        let room = output.len() as u64;
        let size = if room <= SMALL { room } else { original_size(input)? };
        self.run(claim, size, |options, memory| match memory {
            Some(memory) => memory.decompress_into(options, input, output),
            None => options.decompress_into(input, output),
        })
    }

    /// Lends `work` the kept memory, unless an original of `size` bytes is better left to threads.
    fn run(
        &mut self,
        claim: &Claim,
        size: u64,
        work: impl FnOnce(&Options, Option<&mut huff::Context>) -> Result<usize, Error>,
    ) -> Result<usize, Failure> {
        let options = self.options();
        if size > SMALL && self.threads != 1 && claim.allows_threads() {
            return Ok(work(&options, None)?);
        }
        let mut memory = self.memory.take().unwrap_or_default();
        let result = work(&options, Some(&mut memory));
        self.memory = (!claim.memory_is_short()).then_some(memory);
        Ok(result?)
    }
}

pub fn original_size(input: &[u8]) -> Result<u64, Failure> {
    Ok(huff::inspect(Cursor::new(input))?.original_size)
}
