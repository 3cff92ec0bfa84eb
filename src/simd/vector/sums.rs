//! Running sums. Each vector is summed by itself, so that only one addition waits for the last.

use crate::{simd::numbers::with_width, simd::portable::transforms::add_up as add_up_singly};
use fearless_simd::{prelude::*, u8x16, u16x8, u32x4};

pub fn add_up<S: Simd>(cpu: S, width: usize, numbers: &mut [u8]) {
    // Two numbers in a vector gain nothing.
    let done = match width {
        8 => 0,
        _ => cpu.vectorize(
            #[inline(always)]
            || with_width!(width, in_vectors::<S>(cpu, numbers)),
        ),
    };
    add_up_singly(width, &mut numbers[done.saturating_sub(width)..]);
}

/// Returns how many bytes it has summed.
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
    16 * vectors.len()
}

#[inline(always)]
fn add<const W: usize, S: Simd>(a: u8x16<S>, b: u8x16<S>) -> u8x16<S> {
    match W {
        1 => a + b,
        2 => (u16x8::from_bytes(a) + u16x8::from_bytes(b)).to_bytes(),
        _ => (u32x4::from_bytes(a) + u32x4::from_bytes(b)).to_bytes(),
    }
}
