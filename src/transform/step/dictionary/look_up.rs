//! Replaces indices by their values.

use crate::error::Flaw;
use crate::simd::{Kernel, Number, vectorized};
use bytemuck::{cast_slice, cast_slice_mut};

#[inline(never)]
pub fn wide<N: Number, I: Number>(
    dictionary: &[N],
    indices: &[I],
    out: &mut [N],
) -> Result<(), Flaw> {
    let fill = |out: &mut [N], indices: &[I]| {
        for (out, &index) in out.iter_mut().zip(indices) {
            *out = *dictionary.get(index.wide() as usize).ok_or(Flaw::Index)?;
        }
        Ok(())
    };
    // The compiler does not unroll a loop that can end early, unless it knows the length.
    let ((outs, out), (eights, indices)) = (out.as_chunks_mut::<8>(), indices.as_chunks::<8>());
    outs.iter_mut().zip(eights).try_for_each(|(out, indices)| fill(out, indices))?;
    fill(out, indices)
}

/// `dictionary` has at most 256 values. Once it is padded to that, one check serves all indices.
pub fn narrow<N: Number>(
    kernel: Kernel,
    dictionary: &[N],
    indices: &[u8],
    out: &mut [N],
) -> Result<(), Flaw> {
    let highest = vectorized!(kernel, indices.iter().copied().fold(0, u8::max));
    if !indices.is_empty() && usize::from(highest) >= dictionary.len() {
        return Err(Flaw::Index);
    }
    let (mut padded, mut done) = ([N::ZERO; 256], 0);
    padded[..dictionary.len()].copy_from_slice(dictionary);
    // If the values are bytes too, the kernel can look up whole groups.
    if let Ok(bytes) = cast_slice(&padded).try_into() {
        let (groups, out) = (indices.as_chunks().0, cast_slice_mut(out).as_chunks_mut().0);
        kernel.primitives().translate(groups, bytes, highest, out);
        done = groups.as_flattened().len();
    }
    for (out, &index) in out[done..].iter_mut().zip(&indices[done..]) {
        *out = padded[usize::from(index)];
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_past_the_dictionary_is_found_wherever_it_stands() {
        const LEN: usize = 139;
        for (kernel, len) in
            Kernel::available().flat_map(|it| [1, 17, 129, 255].map(|len| (it, len)))
        {
            let dictionary: Vec<u8> = (0..len).map(|index: u8| !index).collect();
            let both = |indices: &[u8]| {
                let widened: Vec<u16> = indices.iter().map(|&index| index.into()).collect();
                let (mut a, mut b) = ([0; LEN], [0; LEN]);
                let first = narrow(kernel, &dictionary, indices, &mut a).map(|()| a);
                [first, wide(&dictionary, &widened, &mut b).map(|()| b)]
            };
            let indices: [u8; LEN] = std::array::from_fn(|at| len - 1 - at as u8 % len);
            assert_eq!(both(&indices), [Ok(indices.map(|index| !index)); 2]);
            for at in 0..LEN {
                let mut forged = indices;
                forged[at] = len;
                assert_eq!(both(&forged), [Err(Flaw::Index); 2], "{at} with {len} values");
            }
        }
    }
}
