//! Counts the bytes that a sample missed. They are rare, so nearly all the work is to see that a
//! batch has none: each byte's nibbles pick its bit from a bitmap of the known ones.

use super::{GROUP, Histogram, Kernel, vectorized};
use fearless_simd::{prelude::*, u8x16, u8x32};

/// How many bytes are cleared of suspicion together.
const BATCH: usize = 2 * GROUP;

/// Counts those of `bytes` whose entry in `counts` is 0 to begin with.
pub fn count(kernel: Kernel, bytes: &[u8], counts: &mut Histogram) {
    let is_missing: [u8; 256] = std::array::from_fn(|byte| u8::from(counts[byte] == 0));
    // For each half of the byte values and each low nibble, a bit for each high nibble.
    let mut known = [[0; 16]; 2];
    for (byte, &missing) in is_missing.iter().enumerate() {
        known[byte / 128][byte % 16] |= (missing ^ 1) << (byte / 16 % 8);
    }
    let mut tally = |bytes: &[u8]| {
        for &byte in bytes.iter().filter(|&&byte| is_missing[usize::from(byte)] == 1) {
            counts[usize::from(byte)] += 1;
        }
    };
    let (batches, tail) = bytes.as_chunks();
    vectorized!(
        kernel,
        |cpu| match known {
            [lower, upper] if upper == [0; 16] => search(cpu, batches, [lower], &mut tally),
            both => search(cpu, batches, both, &mut tally),
        },
        tally(batches.as_flattened())
    );
    tally(tail);
}

/// Hands each batch that has a byte outside `known` to `tally`.
#[inline(always)]
fn search<const HALVES: usize, S: Simd>(
    cpu: S,
    batches: &[[u8; BATCH]],
    known: [[u8; 16]; HALVES],
    tally: &mut impl FnMut(&[u8]),
) {
    let zero = u8x32::splat(cpu, 0);
    let mut tables = [(zero, zero); HALVES];
    for (half, (rows, bits)) in tables.iter_mut().enumerate() {
        let bit_of: [u8; 16] = std::array::from_fn(|high| u8::from(high / 8 == half) << (high % 8));
        *rows = u8x32::block_splat(u8x16::load_array(cpu, known[half]));
        *bits = u8x32::block_splat(u8x16::load_array(cpu, bit_of));
    }
    for batch in batches {
        let mut least = u8x32::splat(cpu, u8::MAX);
        for bytes in batch.as_chunks().0 {
            let bytes = u8x32::load_array_ref(cpu, bytes);
            let (low, high, mut found) = (bytes & 15, bytes >> 4, zero);
            for (rows, bits) in tables {
                found |= rows.swizzle_dyn_within_blocks(low) & bits.swizzle_dyn_within_blocks(high);
            }
            least = least.min(found);
        }
        if least.simd_eq(0).any_true() {
            tally(batch);
        }
    }
}
