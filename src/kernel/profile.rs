//! The sums over a stream's counts from which its entropy follows.
//!
//! Splits are chosen by these, so they are integers: the output is the same on every platform.

use super::Counts;

/// The logarithm of 2 in the fixed point of [`n_log_n`].
pub const LOG_ONE: u32 = 1 << 16;

/// log₂ n, right to 0.0002, and 0 for 0. It is a polynomial and not a table, so that the compiler
/// can turn a loop over it into vector code.
#[inline(always)]
pub fn log(n: u32) -> u32 {
    let times = |a: u16, b: u16| (u32::from(a) * u32::from(b) / LOG_ONE) as u16;
    let zeros = (n | 1).leading_zeros();
    // n = 2^k (1 + x), and log₂(1 + x) is x plus a hump that vanishes at both ends.
    let x = ((n << zeros << 1) / LOG_ONE) as u16;
    let hump = times(times(x, !x), 28_711 - times(x, 15_493 - times(x, 5_282)));
    (31 - zeros) * LOG_ONE + u32::from(x) + u32::from(hump)
}

#[inline(always)]
pub fn n_log_n(n: u32) -> u64 {
    u64::from(n) * u64::from(log(n))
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
        if is_ascii { Self::of_first::<128>(counts) } else { Self::of_first::<256>(counts) }
    }

    /// A loop for each width of number, so that each fills whole vectors.
    #[inline(always)]
    fn of_first<const N: usize>(counts: &Counts) -> Self {
        let (mut profile, mut logs) = (Self::default(), [0; N]);
        for (&count, entry) in counts.iter().zip(&mut logs) {
            profile.len += count;
            profile.symbols += u32::from(count > 0);
            profile.top = profile.top.max(count);
            *entry = log(count);
        }
        for (&count, &log) in counts.iter().zip(&logs) {
            profile.logs += u64::from(count) * u64::from(log);
        }
        profile
    }
}
