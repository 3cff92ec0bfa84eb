//! What the shuffle kernel needs from NEON: `tbl`, which looks up as many as four rows at once.

use super::shuffle::Shuffles;
use fearless_simd::{Neon, kernel, prelude::*, u8x16, u8x32};
use std::arch::aarch64::*;

kernel!(
    /// An index past the table gives zero.
    #[inline(always)]
    fn look_up(cpu: Neon, table: &[u8x16<Neon>], indices: u8x16<Neon>) -> u8x16<Neon> {
        let mut indices: uint8x16_t = indices.into();
        let found = match *table {
            [a] => vqtbl1q_u8(a.into(), indices),
            [a, b] => vqtbl2q_u8(uint8x16x2_t(a.into(), b.into()), indices),
            _ => {
                let mut found = vdupq_n_u8(0);
                for &[a, b, c, d] in table.as_chunks().0 {
                    found = vqtbx4q_u8(
                        found,
                        uint8x16x4_t(a.into(), b.into(), c.into(), d.into()),
                        indices,
                    );
                    indices = vsubq_u8(indices, vdupq_n_u8(64));
                }
                found
            }
        };
        found.simd_into(cpu)
    }
);

impl Shuffles for Neon {
    #[inline(always)]
    fn weave(self, vectors: [u8x32<Self>; 4]) -> [u8x32<Self>; 4] {
        let weave_half = |[a, b, c, d]: [u8x16<Self>; 4]| {
            let (even, odd) = (a.interleave(c), b.interleave(d));
            let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
            [low.0, low.1, high.0, high.1]
        };
        let first = weave_half(vectors.map(|vector| vector.split().0));
        let second = weave_half(vectors.map(|vector| vector.split().1));
        std::array::from_fn(|k| first[k].combine(second[k]))
    }

    #[inline(always)]
    fn shuffle(self, halves: u8x32<Self>, indices: u8x32<Self>) -> u8x32<Self> {
        let (halves, indices) = (halves.split(), indices.split());
        look_up(self, &[halves.0], indices.0).combine(look_up(self, &[halves.1], indices.1))
    }

    #[inline(always)]
    fn look_up<const ROWS: usize>(
        self,
        table: &[u8x16<Self>; ROWS],
        indices: u8x32<Self>,
    ) -> u8x32<Self> {
        let (first, second) = indices.split();
        look_up(self, table, first).combine(look_up(self, table, second))
    }
}
