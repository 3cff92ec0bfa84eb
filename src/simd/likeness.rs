//! Slides a needle along the base, to find the shift at which most of its bytes agree.

use super::{Group, Kernel, vectorized};
use fearless_simd::prelude::*;

/// The bytes that a search looks for. A count of them fits a byte.
pub type Needle = [u8; 128];

/// Counts, for each place of `scores`, the bytes of `needle` that agree with `haystack` from that
/// place on. `haystack` must hold a whole needle at the last place.
pub fn likeness(kernel: Kernel, needle: &Needle, haystack: &[u8], scores: &mut [Group]) {
    vectorized!(
        kernel,
        |cpu| score(cpu, needle, haystack, scores),
        in_passes(needle, haystack, scores)
    );
}

/// A pass over all places for each byte of the needle, which compilers turn into vector code.
fn in_passes(needle: &Needle, haystack: &[u8], scores: &mut [Group]) {
    const CACHED: usize = 4 << 10;
    for (index, scores) in scores.as_flattened_mut().chunks_mut(CACHED).enumerate() {
        scores.fill(0);
        for (k, &wanted) in needle.iter().enumerate() {
            let bytes = &haystack[index * CACHED + k..][..scores.len()];
            for (score, &byte) in scores.iter_mut().zip(bytes) {
                *score = score.wrapping_add(u8::from(byte == wanted));
            }
        }
    }
}

#[inline(always)]
fn score<S: Simd>(cpu: S, needle: &Needle, haystack: &[u8], scores: &mut [Group]) {
    let (len, zero, one) = (S::u8s::LEN, S::u8s::splat(cpu, 0), S::u8s::splat(cpu, 1));
    for (step, out) in scores.as_flattened_mut().chunks_exact_mut(len).enumerate() {
        let window = &haystack[step * len..][..needle.len() - 1 + len];
        let mut sum = zero;
        for (k, &wanted) in needle.iter().enumerate() {
            let bytes = S::u8s::from_slice(cpu, &window[k..][..len]);
            sum += bytes.simd_eq(S::u8s::splat(cpu, wanted)).select(one, zero);
        }
        sum.store_slice(out);
    }
}
