//! Numbers to byte planes and back. Plane k has byte k of every number.
//!
//! The numbers are little-endian, and have as many bytes as there are planes: 1, 2, 4 or 8. With
//! `rotate`, each is rotated left by a bit on its way into the planes. That moves a float's sign to
//! the bottom, out of its exponent's way.

use super::{Kernel, vectorized, with_width};
use fearless_simd::prelude::*;

pub fn to_planes(kernel: Kernel, bytes: &[u8], rotate: bool, planes: &mut [&mut [u8]]) {
    with_width!(planes.len(), split(kernel, bytes, rotate, planes));
}

pub fn from_planes(kernel: Kernel, planes: &[&[u8]], rotate: bool, out: &mut [u8]) {
    with_width!(planes.len(), join(kernel, planes, rotate, out));
}

fn split<const W: usize>(kernel: Kernel, bytes: &[u8], rotate: bool, planes: &mut [&mut [u8]]) {
    let done = vectorized!(kernel, |cpu| split_vectors::<W, _>(cpu, bytes, rotate, planes), 0);
    for (index, number) in bytes.as_chunks::<W>().0.iter().enumerate().skip(done) {
        for (k, plane) in planes[..W].iter_mut().enumerate() {
            let rotated = number[k] << 1 | number[(k + W - 1) % W] >> 7;
            plane[index] = if rotate { rotated } else { number[k] };
        }
    }
}

fn join<const W: usize>(kernel: Kernel, planes: &[&[u8]], rotate: bool, out: &mut [u8]) {
    let planes: [&[u8]; W] = std::array::from_fn(|k| &planes[k][..out.len() / W]);
    let done = vectorized!(kernel, |cpu| join_vectors(cpu, planes, rotate, out), 0);
    for (index, number) in out.as_chunks_mut::<W>().0.iter_mut().enumerate().skip(done) {
        let bytes = planes.map(|plane| plane[index]);
        let rotated = std::array::from_fn(|k| bytes[k] >> 1 | bytes[(k + 1) % W] << 7);
        *number = if rotate { rotated } else { bytes };
    }
}

/// The low bit of each number of `width` bytes in a word.
const fn low_bits(width: usize) -> u64 {
    u64::MAX / (u64::MAX >> (64 - 8 * width))
}

/// Fills as many whole vectors of each plane as there are, and returns how many numbers that took.
#[inline(always)]
fn split_vectors<const W: usize, S: Simd>(
    cpu: S,
    bytes: &[u8],
    rotate: bool,
    planes: &mut [&mut [u8]],
) -> usize {
    let (len, planes) = (S::u8s::LEN, &mut planes[..W]);
    for (step, bytes) in bytes.chunks_exact(W * len).enumerate() {
        let mut vectors = [S::u8s::splat(cpu, 0); W];
        for (k, vector) in vectors.iter_mut().enumerate() {
            *vector = S::u8s::from_slice(cpu, &bytes[k * len..][..len]);
            if rotate {
                let words = S::u64s::from_bytes(*vector);
                let signs = words >> (8 * W as u32 - 1) & low_bits(W);
                *vector = (words << 1 & !low_bits(W) | signs).to_bytes();
            }
        }
        // Each round moves the even bytes to the first half and the odd to the second.
        for _ in 0..W.ilog2() {
            let before = vectors;
            for k in 0..W / 2 {
                (vectors[k], vectors[k + W / 2]) = before[2 * k].deinterleave(before[2 * k + 1]);
            }
        }
        for k in 0..W {
            vectors[k].store_slice(&mut planes[k][step * len..][..len]);
        }
    }
    bytes.len() / W / len * len
}

/// Undoes [`split_vectors`].
#[inline(always)]
fn join_vectors<const W: usize, S: Simd>(
    cpu: S,
    planes: [&[u8]; W],
    rotate: bool,
    out: &mut [u8],
) -> usize {
    let len = S::u8s::LEN;
    for (step, out) in out.chunks_exact_mut(W * len).enumerate() {
        let mut vectors = [S::u8s::splat(cpu, 0); W];
        for k in 0..W {
            vectors[k] = S::u8s::from_slice(cpu, &planes[k][step * len..][..len]);
        }
        for _ in 0..W.ilog2() {
            let before = vectors;
            for k in 0..W / 2 {
                (vectors[2 * k], vectors[2 * k + 1]) = before[k].interleave(before[k + W / 2]);
            }
        }
        for (k, vector) in vectors.iter_mut().enumerate() {
            if rotate {
                let words = S::u64s::from_bytes(*vector);
                let signs = words & low_bits(W);
                *vector = ((words ^ signs) >> 1 | signs << (8 * W as u32 - 1)).to_bytes();
            }
            vector.store_slice(&mut out[k * len..][..len]);
        }
    }
    out.len() / W / len * len
}
