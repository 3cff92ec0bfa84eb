//! The sums over a stream's counts from which its entropy follows.
//!
//! Splits are chosen by these, so they are integers: the output is the same on every platform.

use super::Counts;

/// The logarithm of 2 in the fixed point of [`n_log_n`].
pub const LOG_ONE: u32 = 1 << 16;

/// n log₂ n, and 0 for 0. The logarithm is right to 0.0002. It is a polynomial and not a table,
/// so that the compiler can turn a loop over it into vector code.
#[inline(always)]
pub fn n_log_n(n: u32) -> u64 {
    let times = |a: u32, b: u32| a.wrapping_mul(b) / LOG_ONE;
    let zeros = (n | 1).leading_zeros();
    // n = 2^k (1 + x), and log₂(1 + x) is x plus a hump that vanishes at both ends.
    let x = (n << zeros << 1) / LOG_ONE;
    let hump = times(times(x, LOG_ONE - x), 28_711 - times(x, 15_493 - times(x, 5_282)));
    u64::from(n) * u64::from((31 - zeros) * LOG_ONE + x + hump)
}

/// As much of a stream's counts as its size depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub len: u32,
    /// How many different bytes occur.
    pub symbols: u32,
    /// The largest count.
    pub top: u32,
    /// The sum of [`n_log_n`] over the counts.
    pub logs: u64,
}

impl Profile {
    #[inline(always)]
    pub fn of(counts: &Counts) -> Self {
        let is_ascii = counts[128..].iter().fold(0, |any, &count| any | count) == 0;
        let mut profile = Self::default();
        for &count in &counts[..if is_ascii { 128 } else { 256 }] {
            profile.len += count;
            profile.symbols += u32::from(count > 0);
            profile.top = profile.top.max(count);
            profile.logs += n_log_n(count);
        }
        profile
    }
}
