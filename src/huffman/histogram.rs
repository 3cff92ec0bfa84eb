//! Step 1: count how often each byte occurs.

use crate::simd::Histogram;

/// The kernels' `count` gives the same, from several tables or from vectors.
pub fn count(bytes: &[u8]) -> Histogram {
    let mut histogram = [0; 256];
    for &byte in bytes {
        histogram[usize::from(byte)] += 1;
    }
    histogram
}
