//! A Huffman compressor that runs at about the speed of a copy, and beats general compressors on
//! model weights and other arrays of numbers.
//!
//! ```
//! let text = b"she sells sea shells by the sea shore".repeat(100);
//! let (mut packed, mut back) = (Vec::new(), Vec::new());
//! huff::compress(&text, &mut packed);
//! huff::decompress(&packed, &mut back)?;
//! assert!(packed.len() < text.len() / 2);
//! assert_eq!(back, text);
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! | from and to | use |
//! |---|---|
//! | a slice to a `Vec` | [`compress`], [`decompress`] |
//! | a slice to a slice, on all cores | [`Options::compress_into`], [`Options::decompress_into`] |
//! | a reader to a writer, on all cores | [`compress_stream`], [`decompress_stream`] |
//! | through `Read` or `Write` | [`read`], [`write`](mod@write) |
//! | any parts of the original | [`read::Decoder`], by `Seek` or [`read_at`](read::Decoder::read_at) |
//!
//! [`Options`] has the same calls with a choice of level and threads, and extracts ranges.
//! With a [`Base`], it stores a fine-tune or a checkpoint as its difference from another file.
//! [`inspect`] summarises compressed data, and [`Tree`] is Huffman's algorithm on its own.
//!
//! With `default-features = false` the crate builds without the command line's dependencies.

mod adapters;
mod base;
mod bits;
mod buffer;
mod compress;
mod decompress;
mod error;
mod frame;
mod kernel;
mod options;
mod pipeline;
mod recover;
mod segments;
mod split;
mod stream;
mod summary;
mod tree;

pub use adapters::{read, write};
pub use base::Base;
pub use error::{BaseError, Cause, Error};
pub use kernel::{Kernel, KernelError};
pub use options::Options;
pub use recover::Damage;
pub use split::{Level, Split};
pub use summary::{Sizes, SplitSummary, Summary, describe, inspect};
pub use tree::{Node, Tree};

use std::io::{Read, Write};

/// Replaces the content of `output` with `input` compressed, on the calling thread.
///
/// Passing the same `Vec` again, without clearing it, saves allocating and zeroing it.
pub fn compress(input: &[u8], output: &mut Vec<u8>) {
    Options::new().compress(input, output);
}

/// Replaces the content of `output` with the original of `input`, on the calling thread.
///
/// The original can be 50,000 times as large as `input`. [`Options::limit`] guards against that.
///
/// # Errors
/// [`Error::Invalid`] or [`Error::OutOfMemory`]. `output` then holds the blocks before the fault.
pub fn decompress(input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
    Options::new().decompress(input, output)
}

/// The most bytes that `len` bytes compress to, with any settings: 10 more, and 15 for each MiB or
/// part of one. Each `flush` of a [`write::Encoder`] can add another 15.
pub const fn compress_bound(len: usize) -> usize {
    frame::bound(len)
}

/// Compresses all of `reader` into `writer` and flushes it, on all cores and in bounded memory.
/// Neither side needs a buffer of its own.
///
/// Any of the threads may call the reader and the writer, so pass `stdin()` and `stdout()` without
/// holding their locks. A read that has begun is waited for even after a failure. With
/// [`Options::threads`] set to 1 neither applies, and [`read`] and [`write`](mod@write) take types
/// that are not `Send`.
///
/// ```
/// let (mut packed, mut back) = (Vec::new(), Vec::new());
/// huff::compress_stream(&b"abracadabra"[..], &mut packed)?;
/// let sizes = huff::decompress_stream(&packed[..], &mut back)?;
/// assert_eq!((sizes.original, &back[..]), (11, &b"abracadabra"[..]));
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// [`Error::Read`] or [`Error::Write`]. If the input was not read to its end, what was written
/// has no end mark.
pub fn compress_stream(
    reader: impl Read + Send,
    writer: impl Write + Send,
) -> Result<Sizes, Error> {
    Options::new().compress_stream(reader, writer)
}

/// Decompresses all of `reader` into `writer`, on all cores and in bounded memory. Each block is
/// written and flushed as soon as it has arrived and is checked. The threads behave as in
/// [`compress_stream`].
///
/// # Errors
/// [`Error::Read`], [`Error::Write`] or [`Error::Invalid`]. What was written is then a prefix of
/// the original.
pub fn decompress_stream(
    reader: impl Read + Send,
    writer: impl Write + Send,
) -> Result<Sizes, Error> {
    Options::new().decompress_stream(reader, writer)
}
