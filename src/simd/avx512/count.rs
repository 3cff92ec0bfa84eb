//! Counting bytes with no counter in memory.
//!
//! Bytes are first partitioned into four bins by their top two bits. Within a bin, a byte becomes a
//! 64-bit word with one bit set, and counting is adding up the words bit by bit. Carry-save
//! adders fold sixteen vectors into one, so that only that one needs a positional popcount.

use super::load;
use crate::simd::{GROUP, Group, Histogram};
use fearless_simd::{Avx512, kernel, prelude::*, u32x16};
use std::{arch::x86_64::*, mem::MaybeUninit};

/// The groups that are partitioned at a time: few enough that the bins stay in the first-level cache.
const PIECE: usize = 128;
/// The bytes that one step of `tally` counts.
const STEP: usize = 2 * GROUP;
/// The zeros after a bin's bytes: they fill its last step, and the 7 bytes that a step reads on.
const PADDING: usize = STEP + GROUP;
/// Below this many bytes, setting up costs more than it saves.
const SHORTEST: usize = 1024;

type Bin = [u8; PIECE * GROUP + PADDING];

pub fn count(cpu: Avx512, bytes: &[u8]) -> Histogram {
    let (groups, tail) = if bytes.len() < SHORTEST { (&[][..], bytes) } else { bytes.as_chunks() };
    let mut counts = if groups.is_empty() { [0; 256] } else { count_groups(cpu, groups) };
    for &byte in tail {
        counts[usize::from(byte)] += 1;
    }
    counts
}

kernel!(
    fn count_groups(cpu: Avx512, groups: &[Group]) -> Histogram {
        let mut counts = [0; 256];
        // They would take half of a small thread's stack.
        let mut bins = Box::new_uninit();
        for piece in groups.chunks(PIECE) {
            let filled = if is_ascii(cpu, piece) {
                deal::<2>(cpu, piece, &mut bins)
            } else {
                deal::<4>(cpu, piece, &mut bins)
            };
            for ((padded, len), counts) in filled.into_iter().zip(counts.as_chunks_mut().0) {
                if len > 0 {
                    tally(cpu, padded, len, counts);
                }
            }
        }
        counts
    }
);

kernel!(
    #[inline(always)]
    fn is_ascii(cpu: Avx512, piece: &[Group]) -> bool {
        piece.chunks(16).all(|groups| {
            let any = groups
                .iter()
                .fold(_mm512_setzero_si512(), |any, group| _mm512_or_si512(any, load(cpu, group)));
            _mm512_movepi8_mask(any) == 0
        })
    }
);

kernel!(
    /// Partitions `piece` into the first `BINS` bins. Returns each bin's bytes with their padding, and
    /// how many they are without it.
    #[inline(always)]
    fn deal<'a, const BINS: usize>(
        cpu: Avx512,
        piece: &[Group],
        bins: &'a mut MaybeUninit<[Bin; 4]>,
    ) -> [(&'a [u8], usize); 4] {
        assert!(piece.len() <= PIECE);
        let first = bins.as_mut_ptr().cast::<Bin>();
        let starts = [0, 1, 2, 3].map(|bin| first.wrapping_add(bin).cast::<u8>());
        let mut lens = [0; 4];
        for group in piece {
            let group = load(cpu, group);
            let odd = _mm512_test_epi8_mask(group, _mm512_set1_epi8(0x40));
            let high = if BINS == 4 { _mm512_movepi8_mask(group) } else { 0 };
            let members = [!high & !odd, !high & odd, high & !odd, high & odd];
            for bin in 0..BINS {
                let binned = _mm512_mask_compress_epi8(group, members[bin], group);
                // SAFETY: a bin grows by at most a group a round, and has space for `PIECE`.
                unsafe { _mm512_storeu_si512(starts[bin].add(lens[bin]).cast(), binned) };
                lens[bin] += members[bin].count_ones() as usize;
            }
        }
        // SAFETY: the first `len` bytes of a bin were stored above, and it has space for `PADDING`
        // more, which are written here. `bins` stays borrowed as long as the slices live.
        std::array::from_fn(|bin| unsafe {
            let (start, len) = (starts[bin], lens[bin]);
            start.add(len).write_bytes(0, PADDING);
            (std::slice::from_raw_parts(start, len + PADDING), len)
        })
    }
);

kernel!(
    /// Adds to `counts` how often each value of the low six bits occurs in the first `len` bytes.
    #[inline(always)]
    fn tally(cpu: Avx512, padded: &[u8], len: usize, counts: &mut [u32; 64]) {
        let zero = _mm512_setzero_si512();
        let [mut ones, mut twos, mut fours, mut eights] = [zero; 4];
        let steps = len.div_ceil(STEP);
        // A step adds at most 8 to a byte of `sixteens`.
        for first in (0..steps).step_by(31) {
            let mut sixteens = zero;
            for step in first..steps.min(first + 31) {
                let bytes: &[u8; STEP + 7] = padded[step * STEP..].first_chunk().expect("padded");
                // A rotation reads only the low six bits of its lane, so loading at eight
                // successive offsets brings every byte into play with no widening.
                let one_hot = |k: usize| {
                    let group = bytes[k / 8 * GROUP + k % 8..].first_chunk().expect("in the step");
                    _mm512_rolv_epi64(_mm512_set1_epi64(1), load(cpu, group))
                };
                let mut add_four = |k: usize| {
                    let a = carry_save(cpu, &mut ones, one_hot(k), one_hot(k + 1));
                    let b = carry_save(cpu, &mut ones, one_hot(k + 2), one_hot(k + 3));
                    carry_save(cpu, &mut twos, a, b)
                };
                let a = carry_save(cpu, &mut fours, add_four(0), add_four(4));
                let b = carry_save(cpu, &mut fours, add_four(8), add_four(12));
                sixteens =
                    _mm512_add_epi8(sixteens, column_sums(cpu, carry_save(cpu, &mut eights, a, b)));
            }
            add_widened::<4>(cpu, sixteens, counts);
        }
        let mut rest = zero;
        for digit in [eights, fours, twos, ones] {
            rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), column_sums(cpu, digit));
        }
        add_widened::<0>(cpu, rest, counts);
        counts[0] -= (steps * STEP - len) as u32;
    }
);

kernel!(
    /// A full adder on every bit: adds `a` and `b` to `sum`, and returns the carries.
    #[inline(always)]
    fn carry_save(_cpu: Avx512, sum: &mut __m512i, a: __m512i, b: __m512i) -> __m512i {
        const ODD: i32 = 0x96;
        /// `a` where the two agree, and otherwise the opposite of the new sum.
        const CARRY: i32 = 0xd4;
        *sum = _mm512_ternarylogic_epi64::<ODD>(*sum, a, b);
        _mm512_ternarylogic_epi64::<CARRY>(a, b, *sum)
    }
);

kernel!(
    /// Byte k of the result is how many of the eight words have bit k set.
    #[inline(always)]
    fn column_sums(cpu: Avx512, words: __m512i) -> __m512i {
        let by_byte = load(cpu, &std::array::from_fn(|k| (k % 8 * 8 + k / 8) as u8));
        let by_bit = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
        _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(
            by_bit,
            _mm512_permutexvar_epi8(by_byte, words),
        ))
    }
);

kernel!(
    /// Adds each byte of `sums`, shifted left, to its count.
    #[inline(always)]
    fn add_widened<const SHIFT: u32>(cpu: Avx512, sums: __m512i, counts: &mut [u32; 64]) {
        let quarters = [
            _mm512_extracti32x4_epi32::<0>(sums),
            _mm512_extracti32x4_epi32::<1>(sums),
            _mm512_extracti32x4_epi32::<2>(sums),
            _mm512_extracti32x4_epi32::<3>(sums),
        ];
        for (counts, quarter) in counts.as_chunks_mut().0.iter_mut().zip(quarters) {
            let more = u32x16::simd_from(cpu, _mm512_cvtepu8_epi32(quarter)) << SHIFT;
            (u32x16::load_array_ref(cpu, counts) + more).store_array(counts);
        }
    }
);
