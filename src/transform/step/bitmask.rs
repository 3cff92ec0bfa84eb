//! Bitmasks, which single out some numbers of a column. The first bit is the low bit of the first
//! byte. A given byte in a column of bytes can serve as well.

use crate::error::Flaw;
use crate::simd::{GROUP, Kernel, Number, vectorized};

/// The bytes that are turned into bits together.
const BATCH: usize = 16 * GROUP;

pub fn count(kernel: Kernel, bytes: &[u8], mark: u8) -> usize {
    // So few bytes can be counted in bytes.
    const FEW: usize = 128;
    vectorized!(kernel, {
        let (batches, rest) = bytes.as_chunks::<FEW>();
        let mut count = rest.iter().filter(|&&byte| byte == mark).count();
        for batch in batches {
            count += usize::from(
                batch.iter().fold(0, |sum: u8, &byte| sum.wrapping_add((byte == mark).into())),
            );
        }
        count
    })
}

/// Calls `visit` with each place in turn.
#[inline(always)]
pub fn for_each(kernel: Kernel, bytes: &[u8], mark: u8, mut visit: impl FnMut(usize)) {
    let (groups, rest) = bytes.as_chunks::<GROUP>();
    for (groups, start) in groups.chunks(BATCH / GROUP).zip((0..).step_by(BATCH)) {
        let mut others = [[0; GROUP / 8]; BATCH / GROUP];
        kernel.primitives().mark_others(groups, mark, &mut others);
        for (&others, start) in others[..groups.len()].iter().zip((start..).step_by(GROUP)) {
            each_bit(!u64::from_le_bytes(others), |bit| visit(start + bit));
        }
    }
    (bytes.len() - rest.len()..bytes.len()).filter(|&index| bytes[index] == mark).for_each(visit);
}

#[inline(always)]
fn each_bit(mut word: u64, mut visit: impl FnMut(usize)) {
    while word != 0 {
        visit(word.trailing_zeros() as usize);
        word &= word - 1;
    }
}

/// Fills `bitmask` with a one wherever `test` holds of a number and its counterpart.
pub fn mark<N: Number>(
    kernel: Kernel,
    numbers: &[N],
    counterparts: &[N],
    test: impl Fn(N, N) -> bool + Copy,
    bitmask: &mut [u8],
) {
    let mut flags = [[0; GROUP]; BATCH / GROUP];
    let pairs = numbers.chunks(BATCH).zip(counterparts.chunks(BATCH));
    for ((numbers, counterparts), bitmask) in pairs.zip(bitmask.chunks_mut(BATCH / 8)) {
        let groups = &mut flags[..numbers.len().div_ceil(GROUP)];
        let (flags, surplus) = groups.as_flattened_mut().split_at_mut(numbers.len());
        surplus.fill(0);
        vectorized!(
            kernel,
            for ((flag, &a), &b) in flags.iter_mut().zip(numbers).zip(counterparts) {
                *flag = if test(a, b) { u8::MAX } else { 0 };
            }
        );
        let mut masks = [[0; GROUP / 8]; BATCH / GROUP];
        kernel.primitives().mark_others(groups, 0, &mut masks);
        bitmask.copy_from_slice(&masks.as_flattened()[..bitmask.len()]);
    }
}

/// The ones in a bitmask for `len` numbers. It must have none past those.
pub fn ones(kernel: Kernel, bitmask: &[u8], len: usize) -> Result<usize, Flaw> {
    if bitmask.get(len / 8).is_some_and(|last| last >> (len % 8) != 0) {
        return Err(Flaw::Bitmask);
    }
    Ok(vectorized!(kernel, {
        let (words, rest) = bitmask.as_chunks();
        let whole: u32 = words.iter().map(|&word| u64::from_le_bytes(word).count_ones()).sum();
        (whole + rest.iter().map(|byte| byte.count_ones()).sum::<u32>()) as usize
    }))
}

#[inline(always)]
pub fn each_one(bitmask: &[u8], mut visit: impl FnMut(usize)) {
    let (words, rest) = bitmask.as_chunks();
    let last = rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
    for index in 0..=words.len() {
        let word = words.get(index).map_or(last, |&word| u64::from_le_bytes(word));
        each_bit(word, |bit| visit(64 * index + bit));
    }
}

/// Copies the marked numbers to the front of `out`, and returns how many they are.
pub fn select<N: Number>(kernel: Kernel, numbers: &[N], bitmask: &[u8], out: &mut [N]) -> usize {
    vectorized!(kernel, {
        let mut count = 0;
        each_one(bitmask, |index| {
            out[count] = numbers[index];
            count += 1;
        });
        count
    })
}

/// Undoes [`select`], and leaves the other places of `out` alone.
pub fn place<N: Number>(kernel: Kernel, marked: &[N], bitmask: &[u8], out: &mut [N]) {
    vectorized!(kernel, {
        let mut count = 0;
        each_one(bitmask, |index| {
            out[index] = marked[count];
            count += 1;
        });
    });
}
