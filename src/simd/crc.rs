//! CRC-32C. The crate `crc-fast` does the work, except on processors that can multiply without
//! carries in 256 bits and lack AVX-512, such as AMD's Zen 3. There it uses half of that width, and
//! takes twice as long, which costs arrays and weights a twentieth of their speed.

/// The top bit holds the coefficient of x⁰, and the lowest that of x³¹.
pub const POLYNOMIAL: u32 = 0x82f6_3b78;
pub const ONE: u32 = 1 << 31;

/// The checksum of headers, payloads and contents.
pub fn crc32c(bytes: &[u8]) -> u32 {
    #[cfg(target_arch = "x86_64")]
    if bytes.len() >= wide::SHORTEST
        && !is_x86_feature_detected!("avx512vl")
        && let Some(sum) = wide::crc32c(bytes)
    {
        return sum;
    }
    crc_fast::crc32_iscsi(bytes)
}

/// The multiplier and the CRC instruction are separate units, so each takes about half of the bytes.
/// Their parts are as long as can be, since the processor fetches ahead only in long runs.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod wide {
    use super::{ONE, POLYNOMIAL};
    use bytemuck::{cast, pod_read_unaligned};
    use std::arch::x86_64::*;

    /// On fewer bytes, joining the parts costs as much as is saved.
    pub const SHORTEST: usize = 8 << 10;
    /// The bytes that the multiplier takes in a round.
    const FOLD: usize = 4 * size_of::<__m256i>();
    /// The instruction takes three cycles, so it works on three runs in turn.
    const RUNS: usize = 3;
    /// The bytes that it takes from each run in a round.
    const STRIDE: usize = 5 * size_of::<u64>();
    const ROUND: usize = FOLD + RUNS * STRIDE;

    /// `None` if this processor lacks the instructions.
    pub fn crc32c(bytes: &[u8]) -> Option<u32> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("vpclmulqdq")).then(|| {
            let (surplus, rounds) = bytes.split_at(bytes.len() % ROUND);
            // SAFETY: The processor has both features, and with them the older ones that they imply.
            !unsafe { add_rounds(!crc_fast::crc32_iscsi(surplus), rounds) }
        })
    }

    /// The remainder after `bytes`, given the one before them.
    #[target_feature(enable = "avx2,vpclmulqdq")]
    fn add_rounds(before: u32, bytes: &[u8]) -> u32 {
        // Each 16 bytes are replaced by others that have the same effect one round later.
        let onward = cast([const { [factor(FOLD + 8) as u64, factor(FOLD) as u64] }; 2]);
        let rounds = bytes.len() / ROUND;
        let (folds, rest) = bytes.split_at(rounds * FOLD);
        let runs: [&[[u8; STRIDE]]; RUNS] =
            std::array::from_fn(|run| &rest.as_chunks().0[run * rounds..][..rounds]);
        let (mut vectors, mut sums) = ([_mm256_setzero_si256(); 4], [0; RUNS]);
        for (round, fold) in (0..rounds).zip(folds.as_chunks::<FOLD>().0) {
            for (vector, bytes) in vectors.iter_mut().zip(fold.as_chunks::<32>().0) {
                let first = _mm256_clmulepi64_epi128(*vector, onward, 0x00);
                let second = _mm256_clmulepi64_epi128(*vector, onward, 0x11);
                let moved = _mm256_xor_si256(first, second);
                *vector = _mm256_xor_si256(moved, pod_read_unaligned(bytes));
            }
            for (sum, run) in sums.iter_mut().zip(runs) {
                *sum = add_words(*sum, &run[round]);
            }
        }
        let sum = add_zeros(before, folds.len()) ^ add_words(0, &cast::<_, [u8; FOLD]>(vectors));
        sums.iter().fold(sum, |sum, run| add_zeros(sum, rounds * STRIDE) ^ run)
    }

    #[inline]
    #[target_feature(enable = "sse4.2")]
    fn add_words<const LEN: usize>(sum: u32, bytes: &[u8; LEN]) -> u32 {
        let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        words.fold(sum.into(), |sum, word| _mm_crc32_u64(sum, word)) as u32
    }

    /// The remainder after `len` zeros, which must be whole words.
    #[inline]
    #[target_feature(enable = "sse4.2,pclmulqdq")]
    fn add_zeros(mut sum: u32, len: usize) -> u32 {
        let times = |a: u32, b: u32| {
            let product = _mm_clmulepi64_si128(cast([a, 0, 0, 0]), cast([b, 0, 0, 0]), 0x00);
            _mm_crc32_u64(0, _mm_cvtsi128_si64(product) as u64) as u32
        };
        let (mut words, mut power) = (len / 8, const { factor(8) });
        while words > 0 {
            sum = if words & 1 == 1 { times(sum, power) } else { sum };
            (words, power) = (words / 2, times(power, power));
        }
        sum
    }

    /// The remainder of the power of x that moves a polynomial on by `len` bytes. A product lies one
    /// bit off in its register, and the CRC instruction adds 32 more.
    const fn factor(len: usize) -> u32 {
        let (mut remainder, mut power) = (ONE, 0);
        while power < 8 * len - 33 {
            remainder = (remainder >> 1) ^ (POLYNOMIAL * (remainder & 1));
            power += 1;
        }
        remainder
    }

    #[test]
    fn any_length_and_alignment_gives_the_sum_of_the_crate() {
        let byte = |index: u32| (index.wrapping_mul(index).wrapping_mul(0x9e37_79b1) >> 24) as u8;
        let bytes: Vec<u8> = (0..2 << 20).map(byte).collect();
        let is_able = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("vpclmulqdq");
        for len in (0..4 * ROUND).chain([SHORTEST - 1, SHORTEST, 255 * ROUND, 1 << 20]) {
            for bytes in (0..=32).map(|start| &bytes[start..][..len]) {
                let expected = crc_fast::crc32_iscsi(bytes);
                assert_eq!(crc32c(bytes), is_able.then_some(expected), "{len} bytes");
                assert_eq!(super::crc32c(bytes), expected, "{len} bytes");
            }
        }
    }
}
