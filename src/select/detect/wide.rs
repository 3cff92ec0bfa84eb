//! Finds records that are too long for the lags, or that are lines of text with columns.

use crate::select::sample::edges;
use crate::simd::{GROUP, Kernel, mismatch};

/// The longest record that is found.
const LONGEST: usize = 4096;
/// A shorter one is left to the lags.
const SHORTEST: usize = 9;
/// The edges that are compared at every distance, and those that confirm the best.
const EDGES: (usize, usize) = (12, 96);

/// A size at which `bytes` are far more like themselves than at `period`, or any just as short.
#[inline(never)] // The sums stay off the stack while the block is coded.
pub fn period(kernel: Kernel, bytes: &[u8], period: usize, is_text: bool) -> Option<usize> {
    let lags = (LONGEST + GROUP).min(bytes.len() / 4) / GROUP * GROUP;
    if lags <= period {
        return None;
    }
    let limit = bytes.len() - lags - GROUP - 1;
    let sums = &mut [0; LONGEST + GROUP][..lags];
    mismatch::add(kernel, bytes, &edges(bytes, EDGES.0, limit), 0, sums);
    let least = sums[SHORTEST..].iter().fold(i16::MAX, |least, &sum| least.min(sum as i16)) as u16;
    // Among so many distances, one in any text is three times as good by chance.
    if u32::from(least) * if is_text { 6 } else { 3 } >= sums[period].into() {
        return None;
    }
    // The multiples of a record are nearly as good as the record, and one may be better by chance.
    let sites = edges(bytes, EDGES.1.min(limit / 16), limit);
    let sum_at = |lag: usize| {
        let mut sums = [0; GROUP];
        mismatch::add(kernel, bytes, &sites, lag, &mut sums);
        u32::from(sums[0])
    };
    let best = SHORTEST + sums[SHORTEST..].iter().position(|&sum| sum == least)?;
    let divisors =
        (SHORTEST..=best).filter(|&lag| best.is_multiple_of(lag) && 2 * sums[lag] < sums[period]);
    let (sum, size) = divisors
        .take(GROUP)
        .map(|lag| (sum_at(lag), lag))
        .reduce(|kept, next| if 4 * next.0 < 3 * kept.0 { next } else { kept })?;
    let others = [period, size - 1, size + 1].into_iter().chain(1..SHORTEST).map(sum_at).min()?;
    (3 * sum < others).then_some(size)
}
