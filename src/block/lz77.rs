//! LZ77 blocks. A *linked* one has the earlier blocks of its group for history.

use super::bwt;
use crate::bits::{take_byte, take_u32};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params};
use crate::error::Flaw;
use crate::lz77::{Lz77Decoder, Sequences};

/// The kind of a linked block.
pub const LINKED: u8 = 13;

// How the literals are coded.
const LISTED: u8 = 0;
const SORTED: u8 = 1;

/// Appends the payload. It starts with the content's `checksum` if the block is linked, since nothing
/// else shows that the history was the right one. `sorted` is a BWT payload for the literals.
pub fn encode(
    sequences: &Sequences,
    checksum: Option<u32>,
    sorted: Option<&[u8]>,
    (entropy, params): (&mut EntropyEncoder, Params),
    out: &mut Buffer,
) {
    checksum.into_iter().for_each(|checksum| out.put(&checksum.to_le_bytes()));
    out.put(&[if sorted.is_some() { SORTED } else { LISTED }]);
    let [matches @ .., (bits, literals)] = sequences.parts();
    for (counts, list) in matches {
        out.put(counts);
        entropy.encode_list(list, params, out);
    }
    out.put(bits);
    match sorted {
        Some(payload) => out.put(payload),
        None => entropy.encode_list(literals, params, out),
    }
}

/// Reads all the lists of a block of `size` bytes, and returns its checksum if it `is_linked`.
pub fn read(
    input: &mut &[u8],
    (is_linked, size): (bool, usize),
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    decoder: &mut Lz77Decoder,
) -> Result<Option<u32>, Flaw> {
    let checksum = is_linked.then(|| take_u32(input)).transpose()?;
    let coding = take_byte(input)?;
    let literals = decoder.read_matches(input, entropy, size)?;
    match coding {
        LISTED => entropy.decode_list(input, literals)?,
        SORTED if !literals.is_empty() => bwt::decode(input, entropy, scratch, literals)?,
        _ => return Err(Flaw::Literals),
    }
    Ok(checksum)
}
