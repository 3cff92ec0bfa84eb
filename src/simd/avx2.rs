//! What the shuffle kernel needs from AVX2: `vpshufb`, unpacking, and multiplications that spare
//! shifts.

use super::shuffle::Shuffles;
use bytemuck::cast;
use fearless_simd::{Avx2, kernel, prelude::*, u8x16, u8x32, u32x8};
use std::arch::x86_64::*;

kernel!(
    #[inline(always)]
    fn shuffle(cpu: Avx2, halves: u8x32<Avx2>, indices: u8x32<Avx2>) -> u8x32<Avx2> {
        _mm256_shuffle_epi8(halves.into(), indices.into()).simd_into(cpu)
    }
);

kernel!(
    #[inline(always)]
    fn join_fours(cpu: Avx2, fields: u8x32<Avx2>, width: u32) -> u32x8<Avx2> {
        // Each multiplies its lanes by 1 and by a power of two in turn, and adds up the pairs.
        let twos = _mm256_maddubs_epi16(_mm256_set1_epi16(1 | 1 << (8 + width)), fields.into());
        _mm256_madd_epi16(twos, _mm256_set1_epi32(1 | 1 << (16 + 2 * width))).simd_into(cpu)
    }
);

kernel!(
    #[inline(always)]
    fn weave(cpu: Avx2, vectors: [u8x32<Avx2>; 4]) -> [u8x32<Avx2>; 4] {
        let [a, b, c, d] = vectors;
        let (a, b, c, d): (__m256i, __m256i, __m256i, __m256i) =
            (a.into(), b.into(), c.into(), d.into());
        let (low, high) = (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b));
        let (next_low, next_high) = (_mm256_unpacklo_epi8(c, d), _mm256_unpackhi_epi8(c, d));
        [
            _mm256_unpacklo_epi16(low, next_low).simd_into(cpu),
            _mm256_unpackhi_epi16(low, next_low).simd_into(cpu),
            _mm256_unpacklo_epi16(high, next_high).simd_into(cpu),
            _mm256_unpackhi_epi16(high, next_high).simd_into(cpu),
        ]
    }
);

kernel!(
    /// Takes a number of `width` bytes from `a` and from `b` in turn, in each half by itself.
    #[inline(always)]
    pub fn zip_halves(cpu: Avx2, width: usize, a: [u8; 32], b: [u8; 32]) -> [[u8; 32]; 2] {
        let (a, b) = (cast(a), cast(b));
        cast(match width {
            1 => [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)],
            2 => [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)],
            4 => [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)],
            _ => [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
        })
    }
);

impl Shuffles for Avx2 {
    #[inline(always)]
    fn weave(self, vectors: [u8x32<Self>; 4]) -> [u8x32<Self>; 4] {
        weave(self, vectors)
    }

    #[inline(always)]
    fn join_fours(self, fields: u8x32<Self>, width: u32) -> u32x8<Self> {
        join_fours(self, fields, width)
    }

    #[inline(always)]
    fn shuffle(self, halves: u8x32<Self>, indices: u8x32<Self>) -> u8x32<Self> {
        shuffle(self, halves, indices)
    }

    #[inline(always)]
    fn look_up<const ROWS: usize>(
        self,
        table: &[u8x16<Self>; ROWS],
        indices: u8x32<Self>,
    ) -> u8x32<Self> {
        if ROWS <= 8 {
            return look_up_half(self, table, indices);
        }
        let lower = look_up_half(self, &table[..8], indices & 0x7f);
        let upper = look_up_half(self, &table[8..], indices & 0x7f);
        indices.simd_ge(0x80).select(upper, lower)
    }
}

/// Looks up indices below 128.
///
/// `vpshufb` sees one row, and gives zero for a negative index. Lowered by a row at a time, an
/// index thus hits its own row and each one before it. With every row taken as its difference from
/// the one before, those hits add up to the entry wanted.
#[inline(always)]
fn look_up_half(cpu: Avx2, table: &[u8x16<Avx2>], indices: u8x32<Avx2>) -> u8x32<Avx2> {
    let mut found = shuffle(cpu, u8x32::block_splat(table[0]), indices);
    for row in 1..table.len() {
        let difference = u8x32::block_splat(table[row] ^ table[row - 1]);
        found ^= shuffle(cpu, difference, indices - 16 * row as u8);
    }
    found
}
