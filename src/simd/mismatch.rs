//! The inner loop of an autocorrelation: how much a few bytes differ from those at each lag.

use super::{GROUP, Kernel, vectorized};
use fearless_simd::{i8x64, prelude::*, u8x64, u16x32};

/// A greater difference than this says no more.
pub const MAX_MISMATCH: u8 = 31;
/// The sites whose mismatches are added up in one byte.
const SITE_BATCH: usize = 8;

/// How far apart two bytes are, the shorter way round, up to [`MAX_MISMATCH`].
#[inline(always)]
pub fn mismatch(a: u8, b: u8) -> u8 {
    (a.wrapping_sub(b) as i8).unsigned_abs().min(MAX_MISMATCH)
}

/// Adds to `sums[k]` the mismatch of the byte at each site with the one `first_lag + k` after it.
/// Only whole batches of sites and whole groups of sums count.
pub fn add(kernel: Kernel, bytes: &[u8], sites: &[usize], first_lag: usize, sums: &mut [u16]) {
    vectorized!(kernel, |cpu| add_on(cpu, bytes, sites, first_lag, sums));
}

#[inline(always)]
fn add_on<S: Simd>(cpu: S, bytes: &[u8], sites: &[usize], first_lag: usize, sums: &mut [u16]) {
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
                batch += i8x64::from_bytes(change).abs().to_bytes().min(most);
            }
            let (low, high) = batch.widen();
            (u16x32::load_array_ref(cpu, first) + low).store_array(first);
            (u16x32::load_array_ref(cpu, second) + high).store_array(second);
        }
    }
}
