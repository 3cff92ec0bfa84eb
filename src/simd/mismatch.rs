//! Slides a few bytes along the data, to see at which distances they meet their like.

use super::GROUP;

/// A greater difference than this says no more.
pub const MAX_MISMATCH: u8 = 31;
/// The sites whose mismatches are added up in one byte.
pub const SITE_BATCH: usize = 8;

/// How far apart two bytes are, the shorter way round, up to [`MAX_MISMATCH`].
#[inline(always)]
pub fn mismatch(a: u8, b: u8) -> u8 {
    (a.wrapping_sub(b) as i8).unsigned_abs().min(MAX_MISMATCH)
}

/// Adds to `sums[k]` the mismatch of the byte at each site with the one `first_lag + k` after it.
/// Only whole batches of sites and whole groups of sums count.
pub fn add(bytes: &[u8], sites: &[usize], first_lag: usize, sums: &mut [u16]) {
    let sums = sums.as_chunks_mut::<GROUP>().0;
    for sites in sites.as_chunks::<SITE_BATCH>().0 {
        let own = sites.map(|site| bytes[site]);
        let mut later = [&[][..]; SITE_BATCH];
        for (later, site) in later.iter_mut().zip(sites) {
            *later = &bytes[site + first_lag..].as_chunks::<GROUP>().0[..sums.len()];
        }
        for (group, sums) in sums.iter_mut().enumerate() {
            let mut batch = [0; GROUP];
            for site in 0..SITE_BATCH {
                for (sum, &byte) in batch.iter_mut().zip(&later[site][group]) {
                    *sum += mismatch(own[site], byte);
                }
            }
            for (sum, batch) in sums.iter_mut().zip(batch) {
                *sum += u16::from(batch);
            }
        }
    }
}
