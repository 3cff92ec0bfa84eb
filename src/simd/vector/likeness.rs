//! The comparisons by which the search finds records, rows and slices.

use crate::simd::guess::{Changes, Guess};
use crate::simd::mismatch::{MAX_MISMATCH, SITE_BATCH};
use crate::simd::{GROUP, SIDE};
use fearless_simd::{i8x32, prelude::*, u8x32, u8x64, u16x32};

/// [`mismatch::add`](crate::simd::mismatch::add).
#[inline(always)]
pub fn add_mismatches<S: Simd>(
    cpu: S,
    bytes: &[u8],
    sites: &[usize],
    first_lag: usize,
    sums: &mut [u16],
) {
    let sums = sums.as_chunks_mut::<{ GROUP / 2 }>().0.as_chunks_mut::<2>().0;
    let (zero, most) = (u8x64::splat(cpu, 0), u8x64::splat(cpu, MAX_MISMATCH));
    for sites in sites.as_chunks::<SITE_BATCH>().0 {
        let (mut own, mut later) = ([zero; SITE_BATCH], [&[][..]; SITE_BATCH]);
        for (k, &site) in sites.iter().enumerate() {
            own[k] = u8x64::splat(cpu, bytes[site]);
            later[k] = &bytes[site + first_lag..].as_chunks::<GROUP>().0[..sums.len()];
        }
        for (group, [first, second]) in sums.iter_mut().enumerate() {
            let mut batch = zero;
            for k in 0..SITE_BATCH {
                let change = own[k] - u8x64::load_array_ref(cpu, &later[k][group]);
                batch += fearless_simd::i8x64::from_bytes(change).abs().to_bytes().min(most);
            }
            let (low, high) = batch.widen();
            (u16x32::load_array_ref(cpu, first) + low).store_array(first);
            (u16x32::load_array_ref(cpu, second) + high).store_array(second);
        }
    }
}

impl<S: Simd> Changes for i8x32<S> {
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn half(self) -> Self {
        self >> 1
    }

    #[inline(always)]
    fn median(self, other: Self) -> Self {
        other.max(self.min(0)).min(self.max(0))
    }
}

/// [`guess::misses`](crate::simd::guess::misses).
#[inline(always)]
pub fn misses<S: Simd>(cpu: S, guess: Guess, bytes: &[u8], starts: &[usize], sums: &mut [u16]) {
    for (sum, &start) in sums.iter_mut().zip(starts) {
        let miss = guess.miss(
            #[inline(always)]
            |back| i8x32::from_bytes(u8x32::from_slice(cpu, &bytes[start - back..][..SIDE])),
        );
        *sum = miss.abs().to_bytes().pairwise_widening_add().reduce_sum();
    }
}
