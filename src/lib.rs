//! A Huffman compressor for any file. It matches zstd on text and programs, and beats general
//! compressors on model weights and other arrays of numbers.
//!
//! # Terms
//!
//! | word | meaning |
//! |---|---|
//! | original | The data before it is compressed. |
//! | frame | What one call or one encoder writes. Frames that are joined decompress as one. |
//! | block | Up to 1 MiB of the original. It has a short *header* with its sizes and checksums, and then a *payload* with the coded bytes. |
//! | group | Consecutive blocks with up to 8 MiB. A block may repeat earlier bytes of its group, and needs no others. |
//! | end mark | The last bytes of a frame. Data that lacks them is reported as truncated. |
//! | stream | Some of a block's bytes that share one Huffman code. |
//! | split | A block's kind, which says how its bytes become streams. See [`Split`]. |
//! | kernel | The inner loops for one kind of processor. See [`Kernel`]. |

mod api;
mod bits;
mod block;
mod buffer;
mod delta;
mod entropy;
mod error;
mod frame;
mod hints;
mod huffman;
mod lock;
mod lz77;
mod pipeline;
mod select;
mod simd;
mod store;
mod text;
mod transform;

pub use api::{
    Context, Damage, Options, Sizes, SplitSummary, Summary, describe, inspect, read, write,
};
pub use block::Split;
pub use error::{BaseError, Cause, Error};
pub use frame::missing_end;
pub use hints::{Dtype, DtypeError};
pub use huffman::{Node, Tree};
pub use select::Level;
pub use simd::{Kernel, KernelError};
pub use store::Base;
#[doc(hidden)]
pub use {api::feed, api::text_columns, frame::sniff, text::TextColumn};

use std::io::{Read, Write};

/// Replaces the content of `output` with `input` compressed, on the calling thread.
///
/// Passing the same `Vec` again, without clearing it, saves allocating and zeroing it.
pub fn compress(input: &[u8], output: &mut Vec<u8>) {
    Options::new().compress(input, output);
}

/// Replaces the content of `output` with the original of `input`, on the calling thread.
///
/// The original can be over 50,000 times as large as `input`. [`Options::limit`] guards against that.
///
/// # Errors
/// [`Error::Invalid`], [`Error::OutOfMemory`], or [`Error::Base`] if `input` needs a [`Base`].
/// `output` then holds the blocks before the fault.
pub fn decompress(input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
    Options::new().decompress(input, output)
}

/// The most bytes that `len` bytes compress to, with any settings. That is `len`, plus 10, plus 15
/// for each MiB or part of one. Each `flush` of a [`write::Encoder`] can add another 15.
pub const fn compress_bound(len: usize) -> usize {
    frame::bound(len)
}

/// Compresses all of `reader` into `writer` and flushes it, on all cores and in bounded memory.
/// Neither side needs a buffer of its own.
///
/// Any of the threads may call the reader and the writer, so pass `stdin()` and `stdout()` without
/// holding their locks. After a failure, the call still waits for a read that another thread has
/// begun. With [`Options::threads`] set to 1 there is no other thread. For a reader or a writer
/// that is not `Send`, use the adapters in [`read`] and [`write`](mod@write).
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
/// [`Error::Read`], [`Error::Write`], [`Error::Invalid`], or [`Error::Base`] if the data needs a
/// [`Base`]. What was written is then a prefix of the original.
pub fn decompress_stream(
    reader: impl Read + Send,
    writer: impl Write + Send,
) -> Result<Sizes, Error> {
    Options::new().decompress_stream(reader, writer)
}

/// Some bytes and a payload with a random plan for them. Only the fuzzer's builds have this.
#[cfg(fuzzing)]
pub fn example_plan(seed: u64) -> (Vec<u8>, Vec<u8>) {
    let random = &mut transform::examples::Random(seed);
    let (original, _, payload) = transform::examples::block(Kernel::default(), random, None);
    let checksum = simd::crc::crc32c(&original).to_le_bytes();
    (original, [&checksum[..], &payload].concat())
}
