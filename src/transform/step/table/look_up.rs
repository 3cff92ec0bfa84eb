//! Replaces ranks by their values.

use crate::error::Flaw;
use crate::simd::{Kernel, Number, vectorized};
use bytemuck::{cast_slice, cast_slice_mut};

#[inline(never)]
pub fn wide<N: Number>(table: &[N], ranks: &[u16], out: &mut [N]) -> Result<(), Flaw> {
    let fill = |out: &mut [N], ranks: &[u16]| {
        for (out, &rank) in out.iter_mut().zip(ranks) {
            *out = *table.get(usize::from(rank)).ok_or(Flaw::Rank)?;
        }
        Ok(())
    };
    // The compiler does not unroll a loop that can end early, unless it knows the length.
    let ((outs, out), (eights, ranks)) = (out.as_chunks_mut::<8>(), ranks.as_chunks::<8>());
    outs.iter_mut().zip(eights).try_for_each(|(out, ranks)| fill(out, ranks))?;
    fill(out, ranks)
}

/// `table` has at most 256 values. Once it is padded to that, one check serves all ranks.
pub fn narrow<N: Number>(
    kernel: Kernel,
    table: &[N],
    ranks: &[u8],
    out: &mut [N],
) -> Result<(), Flaw> {
    let highest = vectorized!(kernel, ranks.iter().copied().fold(0, u8::max));
    if !ranks.is_empty() && usize::from(highest) >= table.len() {
        return Err(Flaw::Rank);
    }
    let (mut padded, mut done) = ([N::ZERO; 256], 0);
    padded[..table.len()].copy_from_slice(table);
    // If the values are bytes too, the kernel can look up whole groups.
    if let Ok(bytes) = cast_slice(&padded).try_into() {
        let (groups, out) = (ranks.as_chunks().0, cast_slice_mut(out).as_chunks_mut().0);
        kernel.primitives().translate(groups, bytes, highest, out);
        done = groups.as_flattened().len();
    }
    for (out, &rank) in out[done..].iter_mut().zip(&ranks[done..]) {
        *out = padded[usize::from(rank)];
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_past_the_table_is_found_wherever_it_stands() {
        const LEN: usize = 139;
        for (kernel, len) in
            Kernel::available().flat_map(|it| [1, 17, 129, 255].map(|len| (it, len)))
        {
            let table: Vec<u8> = (0..len).map(|rank: u8| !rank).collect();
            let both = |ranks: &[u8]| {
                let widened: Vec<u16> = ranks.iter().map(|&rank| rank.into()).collect();
                let (mut a, mut b) = ([0; LEN], [0; LEN]);
                let first = narrow(kernel, &table, ranks, &mut a).map(|()| a);
                [first, wide(&table, &widened, &mut b).map(|()| b)]
            };
            let ranks: [u8; LEN] = std::array::from_fn(|index| len - 1 - index as u8 % len);
            assert_eq!(both(&ranks), [Ok(ranks.map(|rank| !rank)); 2]);
            for index in 0..LEN {
                let mut forged = ranks;
                forged[index] = len;
                assert_eq!(both(&forged), [Err(Flaw::Rank); 2], "{index} with {len} values");
            }
        }
    }
}
