//! Compares data with a base: the differences of numbers, and the search for a shift.

use super::numbers::with_width;
use super::{GROUP, Group};

/// The bytes that a search looks for. A count of them fits a byte.
pub type Needle = [u8; 128];

/// An unsigned number of as many bytes as `Self` has.
trait Number: Copy {
    fn difference(self, base: Self) -> Self;
    fn plus(self, difference: Self) -> Self;
}

macro_rules! numbers {
    ($($unsigned:ty),*) => {$(
        impl Number for [u8; size_of::<$unsigned>()] {
            #[inline(always)]
            fn difference(self, base: Self) -> Self {
                let step = <$unsigned>::from_le_bytes(self).wrapping_sub(<$unsigned>::from_le_bytes(base));
                super::Number::zigzag(step).to_le_bytes()
            }

            #[inline(always)]
            fn plus(self, difference: Self) -> Self {
                let step = super::Number::unzigzag(<$unsigned>::from_le_bytes(difference));
                <$unsigned>::from_le_bytes(self).wrapping_add(step).to_le_bytes()
            }
        }
    )*};
}
numbers!(u8, u16, u32, u64);

/// `Primitives::subtract_base`. No number depends on another, so the compiler turns this loop into
/// vector code for whichever kernel it is inlined into.
#[inline(always)]
pub fn subtract(width: usize, bytes: &[u8], base: &[u8], out: &mut [u8]) {
    #[inline(always)]
    fn each<const W: usize>(bytes: &[u8], base: &[u8], out: &mut [u8])
    where
        [u8; W]: Number,
    {
        let pairs = bytes.as_chunks::<W>().0.iter().zip(base[..bytes.len()].as_chunks().0);
        for (out, (&number, &base)) in out[..bytes.len()].as_chunks_mut().0.iter_mut().zip(pairs) {
            *out = number.difference(base);
        }
    }
    with_width!(width, each(bytes, base, out));
}

/// `Primitives::add_to_base`, which is vectorised like [`subtract`].
#[inline(always)]
pub fn add(width: usize, differences: &[u8], base: &mut [u8]) {
    #[inline(always)]
    fn each<const W: usize>(differences: &[u8], base: &mut [u8])
    where
        [u8; W]: Number,
    {
        let numbers = base[..differences.len()].as_chunks_mut::<W>().0;
        for (number, &difference) in numbers.iter_mut().zip(differences.as_chunks().0) {
            *number = number.plus(difference);
        }
    }
    with_width!(width, each(differences, base));
}

/// `Primitives::likeness`, with a pass over all places for each byte of the needle.
pub fn likeness(needle: &Needle, haystack: &[u8], scores: &mut [Group]) {
    const CACHED: usize = 64 * GROUP;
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

/// The same three for vectors of any width.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub mod vector {
    use super::{Group, Needle};
    use fearless_simd::prelude::*;

    pub fn subtract<S: Simd>(cpu: S, width: usize, bytes: &[u8], base: &[u8], out: &mut [u8]) {
        cpu.vectorize(
            #[inline(always)]
            || super::subtract(width, bytes, base, out),
        );
    }

    pub fn add<S: Simd>(cpu: S, width: usize, differences: &[u8], base: &mut [u8]) {
        cpu.vectorize(
            #[inline(always)]
            || super::add(width, differences, base),
        );
    }

    pub fn likeness<S: Simd>(cpu: S, needle: &Needle, haystack: &[u8], scores: &mut [Group]) {
        cpu.vectorize(
            #[inline(always)]
            || {
                let len = S::u8s::LEN;
                let (zero, one) = (S::u8s::splat(cpu, 0), S::u8s::splat(cpu, 1));
                for (step, out) in scores.as_flattened_mut().chunks_exact_mut(len).enumerate() {
                    let window = &haystack[step * len..][..needle.len() - 1 + len];
                    let mut sum = zero;
                    for (k, &wanted) in needle.iter().enumerate() {
                        let bytes = S::u8s::from_slice(cpu, &window[k..][..len]);
                        sum += bytes.simd_eq(S::u8s::splat(cpu, wanted)).select(one, zero);
                    }
                    sum.store_slice(out);
                }
            },
        );
    }
}
