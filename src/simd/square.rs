//! Transposes squares of numbers, which turns rows into columns a cache line at a time.

use super::{Kernel, vectorized, with_width};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use fearless_simd::{prelude::*, u8x16, u8x32, u16x16, u32x8, u64x4};

/// The rows and the columns of a square.
pub const SIDE: usize = 32;

pub type Square<T> = [[T; SIDE]; SIDE];

#[inline(always)]
pub fn transpose<T: Pod>(kernel: Kernel, square: &Square<T>, out: &mut Square<T>) {
    let (square, out) = (cast_slice(square.as_flattened()), cast_slice_mut(out.as_flattened_mut()));
    with_width!(size_of::<T>(), of_width(kernel, square, out));
}

#[inline(never)]
fn of_width<const W: usize>(kernel: Kernel, square: &[u8], out: &mut [u8]) {
    vectorized!(kernel, |cpu| in_parts::<W, _>(cpu, square, out), {
        let square = &square.as_chunks::<W>().0[..SIDE * SIDE];
        for (index, number) in out.as_chunks_mut().0[..SIDE * SIDE].iter_mut().enumerate() {
            *number = square[index % SIDE * SIDE + index / SIDE];
        }
    });
}

/// Goes through the small squares whose sides have 16 bytes. A vector holds a row of two that lie one
/// above the other, and so end up side by side.
#[inline(always)]
fn in_parts<const W: usize, S: Simd>(cpu: S, square: &[u8], out: &mut [u8]) {
    let (side, parts) = (16 / W, SIDE * W / 16);
    let square = &square.as_chunks::<16>().0[..SIDE * parts];
    let out = &mut out.as_chunks_mut::<32>().0[..SIDE * parts / 2];
    for down in (0..parts).step_by(2) {
        for across in 0..parts {
            let mut rows = [u8x32::splat(cpu, 0); 16];
            for (row, vector) in rows[..side].iter_mut().enumerate() {
                let upper = (down * side + row) * parts + across;
                let lower = u8x16::load_array_ref(cpu, &square[upper + side * parts]);
                *vector = u8x16::load_array_ref(cpu, &square[upper]).combine(lower);
            }
            // Each round moves one bit of the row's number into the column's.
            for _ in 0..side.ilog2() {
                let given = rows;
                for row in 0..side / 2 {
                    (rows[2 * row], rows[2 * row + 1]) =
                        zip_halves::<W, S>(given[row], given[row + side / 2]);
                }
            }
            for row in 0..side {
                rows[row].store_array(&mut out[((across * side + row) * parts + down) / 2]);
            }
        }
    }
}

/// Zips each half of `a` with that of `b`. AVX2 does both at once, which the compiler does not find.
#[inline(always)]
fn zip_halves<const W: usize, S: Simd>(a: u8x32<S>, b: u8x32<S>) -> (u8x32<S>, u8x32<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = a.simd.level().as_avx2() {
        let [low, high] = super::avx2::zip_halves(cpu, W, a.into(), b.into());
        return (low.simd_into(a.simd), high.simd_into(a.simd));
    }
    macro_rules! zip_as {
        ($vector:ident) => {{
            let (a, b) = ($vector::from_bytes(a).split(), $vector::from_bytes(b).split());
            let low = a.0.zip_low(b.0).combine(a.1.zip_low(b.1));
            (low.to_bytes(), a.0.zip_high(b.0).combine(a.1.zip_high(b.1)).to_bytes())
        }};
    }
    match W {
        1 => zip_as!(u8x32),
        2 => zip_as!(u16x16),
        4 => zip_as!(u32x8),
        _ => zip_as!(u64x4),
    }
}
