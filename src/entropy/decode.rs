//! Reads segment lists.

use super::SHORTEST;
use crate::{bits::take_varint, error::Flaw, huffman};

/// Fills `out` from the segment list at the front of `input`.
pub fn decode(
    input: &mut &[u8],
    streams: &mut huffman::Decoder,
    mut out: &mut [u8],
) -> Result<(), Flaw> {
    while !out.is_empty() {
        let len = take_varint(input)?;
        let segment = out.split_off_mut(..len).ok_or(Flaw::StreamLengths)?;
        if len < SHORTEST && !out.is_empty() {
            return Err(Flaw::SegmentTooShort);
        }
        streams.decode(input, segment)?;
    }
    Ok(())
}

/// If the list at the front of `input` is one raw segment of `len` bytes, takes it and lends them.
pub fn borrow<'a>(input: &mut &'a [u8], len: usize) -> Option<&'a [u8]> {
    let mut rest = *input;
    take_varint(&mut rest).ok().filter(|&first| first == len)?;
    let bytes = huffman::Decoder::borrow(&mut rest, len)?;
    *input = rest;
    Some(bytes)
}
