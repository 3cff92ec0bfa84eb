//! Number lists: a segment list for each plane of some numbers. Where one number is very common, a
//! single bitmask takes it out of all the planes.

use crate::bits::{take, take_byte};
use crate::entropy::{EntropyDecoder, Sparse};
use crate::{buffer::Scratch, error::Flaw};

// The first byte of a number list.
const DENSE: u8 = 0;
const SPARSE: u8 = 1;

/// Fills `planes`, which have equal lengths, from the number list at the front of `input`.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    planes: &mut [&mut [u8]],
) -> Result<(), Flaw> {
    match take_byte(input)? {
        DENSE => planes.iter_mut().try_for_each(|plane| entropy.decode(input, plane)),
        SPARSE => {
            let common = take(input, planes.len())?;
            let mut sparse = Sparse::new(entropy.kernel, planes[0].len(), scratch);
            entropy.decode(input, sparse.bitmask())?;
            for (plane, &common) in planes.iter_mut().zip(common) {
                entropy.decode(input, sparse.others())?;
                sparse.merge(common, entropy.is_reference, plane);
            }
            Ok(())
        }
        _ => Err(Flaw::ListKind),
    }
}
