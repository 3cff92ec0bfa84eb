//! Number lists: a segment list for each plane of some numbers. Where one number is very common, a
//! single bitmap takes it out of all the planes.

use super::{Cutter, Params};
use crate::bits::{take, take_byte};
use crate::buffer::{Buffer, Scratch};
use crate::error::Flaw;
use crate::huffman::{self, Sieve};

// The first byte of a number list.
const DENSE: u8 = 0;
const SPARSE: u8 = 1;

impl Cutter {
    /// Appends a number list for one to eight `planes` of equal length, the lowest first. The
    /// number `common` is taken out.
    pub fn encode_numbers(
        &mut self,
        planes: &[&[u8]],
        common: Option<u64>,
        params: Params,
        streams: &mut huffman::Encoder,
        out: &mut Buffer,
    ) {
        let Some(common) = common.map(u64::to_le_bytes) else {
            out.put(&[DENSE]);
            return planes.iter().for_each(|plane| self.encode_plane(plane, params, streams, out));
        };
        out.put(&[SPARSE]);
        out.put(&common[..planes.len()]);
        let mut scratch = std::mem::take(&mut self.sieve);
        let mut sieve = Sieve::new(streams.kernel(), planes[0].len(), &mut scratch);
        for (plane, common) in planes.iter().zip(common) {
            sieve.mark_others(plane, common);
        }
        self.encode_plane(sieve.bitmap(), params, streams, out);
        for plane in planes {
            self.encode_plane(sieve.select(plane), params, streams, out);
        }
        self.sieve = scratch;
    }
}

/// Fills `planes`, which have equal lengths, from the number list at the front of `input`.
pub fn decode_numbers(
    input: &mut &[u8],
    streams: &mut huffman::Decoder,
    scratch: &mut Scratch,
    planes: &mut [&mut [u8]],
) -> Result<(), Flaw> {
    match take_byte(input)? {
        DENSE => planes.iter_mut().try_for_each(|plane| super::decode(input, streams, plane)),
        SPARSE => {
            let common = take(input, planes.len())?;
            let mut sieve = Sieve::new(streams.kernel(), planes[0].len(), scratch);
            super::decode(input, streams, sieve.bitmap())?;
            for (plane, &common) in planes.iter_mut().zip(common) {
                super::decode(input, streams, sieve.others())?;
                streams.merge(&sieve, common, plane);
            }
            Ok(())
        }
        _ => Err(Flaw::ListKind),
    }
}
