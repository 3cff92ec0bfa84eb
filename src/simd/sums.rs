//! Prefix sums. Each vector is summed by itself, so that only one addition waits for the last.

use super::{Kernel, Number, vectorized, with_width};
use fearless_simd::{prelude::*, u8x16, u16x8, u32x4};

/// Adds to each number all those before it.
pub fn add_up<N: Number>(kernel: Kernel, numbers: &mut [N]) {
    let bytes = bytemuck::cast_slice_mut(numbers);
    let done = match N::WIDTH {
        // Two numbers in a vector gain nothing.
        8 => 0,
        _ => vectorized!(kernel, |cpu| with_width!(N::WIDTH, in_vectors::<_>(cpu, bytes)), 0),
    };
    let mut sum = N::ZERO;
    for number in &mut numbers[done.saturating_sub(1)..] {
        sum = sum.plus(*number);
        *number = sum;
    }
}

/// Returns how many numbers it has summed.
#[inline(always)]
fn in_vectors<const W: usize, S: Simd>(cpu: S, numbers: &mut [u8]) -> usize {
    let (zero, last) = (u8x16::splat(cpu, 0), u8x16::from_fn(cpu, |k| (16 - W + k % W) as u8));
    let (vectors, mut before) = (numbers.as_chunks_mut::<16>().0, zero);
    for bytes in &mut *vectors {
        let mut sums = u8x16::load_array_ref(cpu, bytes);
        if W == 1 {
            sums = add::<W, S>(sums, zero.slide::<15>(sums));
        }
        if W <= 2 {
            sums = add::<W, S>(sums, zero.slide::<14>(sums));
        }
        sums = add::<W, S>(sums, zero.slide::<12>(sums));
        sums = add::<W, S>(sums, zero.slide::<8>(sums));
        add::<W, S>(sums, before).store_array(bytes);
        before = add::<W, S>(before, sums.swizzle_dyn(last));
    }
    16 / W * vectors.len()
}

#[inline(always)]
fn add<const W: usize, S: Simd>(a: u8x16<S>, b: u8x16<S>) -> u8x16<S> {
    match W {
        1 => a + b,
        2 => (u16x8::from_bytes(a) + u16x8::from_bytes(b)).to_bytes(),
        _ => (u32x4::from_bytes(a) + u32x4::from_bytes(b)).to_bytes(),
    }
}
