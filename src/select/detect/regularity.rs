//! Tells an array from a mix that only shows a period in places, as a program or an archive does.

use crate::select::sample::spread;
use crate::simd::mismatch::mismatch;

const PLACES: usize = 32;
const WINDOW: usize = 128;
/// A window whose mismatches add up to less is blank, and one below the second sum is smooth.
const BLANK: u16 = WINDOW as u16 / 4;
const SMOOTH: u16 = 9 * WINDOW as u16;

/// Whether in most places the bytes are close to those a `period` later, or closer than to their
/// neighbours there.
pub fn keeps_period(bytes: &[u8], period: usize) -> bool {
    let Some(limit) = bytes.len().checked_sub(period + 1 + WINDOW) else { return true };
    let (mut lively, mut regular) = (0, 0);
    for at in spread(PLACES.min(limit / WINDOW + 1), limit) {
        let sum_at = |lag: usize| -> u16 {
            let pairs = bytes[at..][..WINDOW].iter().zip(&bytes[at + lag..][..WINDOW]);
            pairs.map(|(&ours, &theirs)| u16::from(mismatch(ours, theirs))).sum()
        };
        let before = if period > 1 { sum_at(period - 1) } else { u16::MAX };
        let (own, beside) = (sum_at(period), sum_at(period + 1).min(before));
        if beside >= BLANK {
            lively += 1;
            regular += usize::from(own < SMOOTH || own < beside - beside / 8);
        }
    }
    3 * regular >= 2 * lively
}
