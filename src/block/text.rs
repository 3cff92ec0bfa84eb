//! Text blocks: the head and all strings as one LZ77 payload, and then the leaves of the columns.

use super::lz77;
use crate::bits::{put_varint, take_u32, take_varint};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params};
use crate::text::{Preamble, TextColumn, TextDecoder, most_strings};
use crate::{error::Flaw, lz77::Lz77Decoder, simd::Kernel, transform::Leaves};

/// Text that has been cut into columns.
#[derive(Clone, Copy)]
pub struct Columnar<'a> {
    pub preamble: Preamble,
    /// The payload of the head and the strings.
    pub strings: &'a [u8],
    pub leaves: &'a Leaves,
    pub params: Params,
}

pub fn encode(columnar: Columnar, size: usize, entropy: &mut EntropyEncoder, out: &mut Buffer) {
    let Columnar { preamble, strings, leaves, params } = columnar;
    out.put(&preamble.checksum.to_le_bytes());
    put_varint(out, preamble.escapes);
    put_varint(out, preamble.strings);
    out.put(strings);
    leaves.write(entropy, params.for_block(size), out);
}

/// Fills `out`. Returns the preamble, and how many bytes of `input` the strings took.
pub fn decode(
    (input, entropy, scratch): (&mut &[u8], &mut EntropyDecoder, &mut Scratch),
    matches: &mut Lz77Decoder,
    text: &mut TextDecoder,
    out: &mut [u8],
) -> Result<(Preamble, usize), Flaw> {
    let (checksum, escapes, strings) = (take_u32(input)?, take_varint(input)?, take_varint(input)?);
    if escapes > out.len() || !(1..=most_strings(out.len())).contains(&strings) {
        return Err(Flaw::TextSize);
    }
    let (preamble, unread) = (Preamble { checksum, escapes, strings }, input.len());
    lz77::read(input, (false, strings), entropy, scratch, matches)?;
    matches.copy(entropy, &mut text.pool(preamble, out.len())[..strings], 0)?;
    let coded = unread - input.len();
    text.decode((input, entropy, scratch), preamble, out).map(|()| (preamble, coded))
}

/// The columns in the `payload` of a block of `size` bytes.
pub fn columns(mut payload: &[u8], size: usize) -> Result<Vec<TextColumn>, Flaw> {
    let (entropy, text) =
        (&mut EntropyDecoder::new(Kernel::default(), false), &mut TextDecoder::default());
    let (scratch, matches) = &mut Default::default();
    entropy.allows_sparse = true;
    let (preamble, coded) =
        decode((&mut payload, entropy, scratch), matches, text, &mut vec![0; size])?;
    text.survey(preamble, size, coded)
}
