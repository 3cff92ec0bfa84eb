//! Number lists: a segment list for each plane of some numbers. Where one number is very common, a
//! single bitmap takes it out of all the planes.

use super::{EntropyDecoder, EntropyEncoder, Params, bitmask::Sparse};
use crate::bits::{take, take_byte};
use crate::buffer::{Buffer, Scratch};
use crate::error::Flaw;

// The first byte of a number list.
const DENSE: u8 = 0;
const SPARSE: u8 = 1;

impl EntropyEncoder {
    /// Appends a number list for one to eight `planes` of equal length, the lowest first. The
    /// number `common` is taken out.
    pub fn encode_numbers(
        &mut self,
        planes: &[&[u8]],
        common: Option<u64>,
        params: Params,
        out: &mut Buffer,
    ) {
        let Some(common) = common.map(u64::to_le_bytes) else {
            out.put(&[DENSE]);
            return planes.iter().for_each(|plane| self.encode_plane(plane, params, out));
        };
        out.put(&[SPARSE]);
        out.put(&common[..planes.len()]);
        let mut scratch = Scratch::default();
        let mut sieve = Sparse::new(self.kernel(), planes[0].len(), &mut scratch);
        for (plane, common) in planes.iter().zip(common) {
            sieve.mark_others(plane, common);
        }
        self.encode_plane(sieve.bitmask(), params, out);
        for plane in planes {
            self.encode_plane(sieve.select(plane), params, out);
        }
    }
}

/// Fills `planes`, which have equal lengths, from the number list at the front of `input`.
pub fn decode_numbers(
    input: &mut &[u8],
    streams: &mut EntropyDecoder,
    scratch: &mut Scratch,
    planes: &mut [&mut [u8]],
) -> Result<(), Flaw> {
    match take_byte(input)? {
        DENSE => planes.iter_mut().try_for_each(|plane| streams.decode(input, plane)),
        SPARSE => {
            let common = take(input, planes.len())?;
            let mut sieve = Sparse::new(streams.kernel, planes[0].len(), scratch);
            streams.decode(input, sieve.bitmask())?;
            for (plane, &common) in planes.iter_mut().zip(common) {
                streams.decode(input, sieve.others())?;
                sieve.merge(common, streams.is_reference, plane);
            }
            Ok(())
        }
        _ => Err(Flaw::ListKind),
    }
}
