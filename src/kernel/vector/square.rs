//! Mirrors a square of numbers along its diagonal.

use crate::kernel::SIDE;
use crate::kernel::numbers::with_width;
use fearless_simd::{prelude::*, u8x16, u16x8, u32x4, u64x2};

pub fn mirror<S: Simd>(cpu: S, width: usize, square: &[u8], out: &mut [u8]) {
    cpu.vectorize(
        #[inline(always)]
        || with_width!(width, mirror_in_parts::<S>(cpu, square, out)),
    );
}

/// Goes through the small squares whose sides fill one vector each.
#[inline(always)]
fn mirror_in_parts<const W: usize, S: Simd>(cpu: S, square: &[u8], out: &mut [u8]) {
    let (side, parts) = (16 / W, SIDE * W / 16);
    let square = &square.as_chunks::<16>().0[..SIDE * parts];
    let out = &mut out.as_chunks_mut::<16>().0[..SIDE * parts];
    for down in 0..parts {
        for across in 0..parts {
            let mut rows = [u8x16::splat(cpu, 0); 16];
            for row in 0..side {
                rows[row] =
                    u8x16::load_array_ref(cpu, &square[(down * side + row) * parts + across]);
            }
            // Each round moves one bit of the row's number into the column's.
            for _ in 0..side.ilog2() {
                let given = rows;
                for row in 0..side / 2 {
                    (rows[2 * row], rows[2 * row + 1]) =
                        zip::<W, S>(given[row], given[row + side / 2]);
                }
            }
            for row in 0..side {
                rows[row].store_array(&mut out[(across * side + row) * parts + down]);
            }
        }
    }
}

#[inline(always)]
fn zip<const W: usize, S: Simd>(a: u8x16<S>, b: u8x16<S>) -> (u8x16<S>, u8x16<S>) {
    macro_rules! zip_as {
        ($vector:ident) => {{
            let (a, b) = ($vector::from_bytes(a), $vector::from_bytes(b));
            (a.zip_low(b).to_bytes(), a.zip_high(b).to_bytes())
        }};
    }
    match W {
        1 => (a.zip_low(b), a.zip_high(b)),
        2 => zip_as!(u16x8),
        4 => zip_as!(u32x4),
        _ => zip_as!(u64x2),
    }
}
