//! The sums over a stream's counts from which its entropy follows.
//!
//! Encodings are chosen by these, so they are integers: the output is the same on every platform.

use super::Histogram;

/// A size, in the fixed point of [`log`].
pub type Cost = i64;
pub const BIT: Cost = LOG_ONE as Cost;
pub const BYTE: Cost = 8 * BIT;

/// The logarithm of 2.
const LOG_ONE: u32 = 1 << 16;

/// log₂ n, right to 0.0002, and 0 for 0. It is a polynomial and not a table, so that the compiler
/// can turn a loop over it into vector code.
#[inline(always)]
pub const fn log(n: u32) -> u32 {
    let zeros = (n | 1).leading_zeros();
    // n = 2^k (1 + x), and log₂(1 + x) is x plus a hump that vanishes at both ends.
    let x = ((n << zeros << 1) / LOG_ONE) as u16;
    let hump = times(times(x, !x), 28_711 - times(x, 15_493 - times(x, 5_282)));
    (31 - zeros) * LOG_ONE + x as u32 + hump as u32
}

/// The product of two fractions in fixed point.
#[inline(always)]
const fn times(a: u16, b: u16) -> u16 {
    (a as u32 * b as u32 / LOG_ONE) as u16
}

#[inline(always)]
pub fn n_log_n(n: u32) -> u64 {
    u64::from(n) * u64::from(log(n))
}

/// [`n_log_n`] for the counts that samples have.
static SMALL: [u32; 4096] = {
    let (mut table, mut n) = ([0; _], 0);
    while n < table.len() {
        table[n] = n as u32 * log(n as u32);
        n += 1;
    }
    table
};

/// [`n_log_n`] where `n` is mostly small.
#[inline(always)]
pub fn small_n_log_n(n: u32) -> u64 {
    SMALL.get(n as usize).map_or_else(|| n_log_n(n), |&product| product.into())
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
    /// With `LOOK_UP`, small counts come from a table. That suits a processor that cannot count
    /// the leading zeros of a vector in one step, as AVX-512 can.
    #[inline(always)]
    pub fn of<const LOOK_UP: bool>(counts: &Histogram) -> Self {
        match counts[128..].iter().fold(0, |any, &count| any | count) {
            0 => Self::of_first::<128, LOOK_UP>(counts),
            _ => Self::of_first::<256, LOOK_UP>(counts),
        }
    }

    /// A loop for each width of number, so that each fills whole vectors.
    #[inline(always)]
    fn of_first<const N: usize, const LOOK_UP: bool>(counts: &Histogram) -> Self {
        let (mut profile, counts) = (Self::default(), &counts[..N]);
        for &count in counts {
            profile.len += count;
            profile.symbols += u32::from(count > 0);
            profile.top = profile.top.max(count);
        }
        if LOOK_UP && (profile.top as usize) < SMALL.len() {
            for &count in counts {
                profile.logs += u64::from(SMALL[count as usize % SMALL.len()]);
            }
            return profile;
        }
        let mut logs = [0; N];
        for (&count, entry) in counts.iter().zip(&mut logs) {
            *entry = log(count);
        }
        for (&count, &log) in counts.iter().zip(&logs) {
            profile.logs += u64::from(count) * u64::from(log);
        }
        profile
    }
}
