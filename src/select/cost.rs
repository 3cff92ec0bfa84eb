//! The one cost: the bits that a number is likely to take, as a sample shows them.

use super::sample::{self, RUN};
pub use crate::simd::{BIT, BYTE, Cost};
use crate::simd::{Kernel, Profile, log, n_log_n, small_n_log_n};
use crate::transform::{Leaf, Leaves, PlanEncoder};

/// A byte that costs this much is noise, which may hide a dictionary or rows.
pub const NOISE: Cost = 7 * BIT;

/// The entropy of some counts in all, with what a sample of that size flatters it by.
pub fn entropy(counts: &[u32]) -> Cost {
    let (mut len, mut logs, mut symbols) = (0, 0, 0);
    // Most counts are 0, in long rows.
    let (rows, rest) = counts.as_chunks::<8>();
    let mut add = |&count: &u32| {
        (len, logs, symbols) =
            (len + count, logs + small_n_log_n(count), symbols + Cost::from(count > 0));
    };
    rows.iter().filter(|row| **row != [0; 8]).for_each(|row| row.iter().for_each(&mut add));
    rest.iter().for_each(add);
    // Each symbol but the first flatters by 0.72 bits (Miller and Madow).
    n_log_n(len) as Cost - logs as Cost + (symbols - 1).max(0) * BIT * 3 / 4
}

/// log₂ of `a` over `b`.
pub fn log_ratio(a: usize, b: usize) -> Cost {
    let log = |n: usize| Cost::from(log(n.min(u32::MAX as usize) as u32));
    log(a) - log(b)
}

pub const BINS: usize = 128;

/// A number's bin. There are two to each octave, as a float's exponent and first digit give them.
#[inline(always)]
pub fn bin(number: u64) -> usize {
    // One more than twice the number is odd, so 0 and 1 get bins of their own.
    let float = (number.min(1 << 61) << 1 | 1) as i64 as f64;
    ((float.to_bits() >> 51) as usize - 2 * 1023) % BINS
}

/// How many of the first bins hold all of `numbers`. Those of narrow numbers are few.
fn bins_of(numbers: &[u64]) -> usize {
    bin(numbers.iter().fold(0, |any, number| any | number)) + 1
}

/// The bits that the bins of some numbers leave open.
pub fn open_bits(counts: &[u32]) -> Cost {
    counts.iter().zip(0u32..).map(|(&count, bin)| count * (bin / 2).saturating_sub(2)).sum::<u32>()
        as Cost
        * BIT
}

/// What some zigzagged numbers save because they mostly have one sign, as where a column rises.
/// `counts` are those of their bins.
fn one_sided(numbers: &[u64], counts: &[u32; BINS]) -> Cost {
    // Each number below 4 has a bin of its own, which tells its sign already.
    let small = |numbers: [u64; 2]| counts[bin(numbers[0])] + counts[bin(numbers[1])];
    let odd = numbers.iter().map(|number| number & 1).sum::<u64>() as u32;
    let (even, odd) = (numbers.len() as u32 - odd - small([0, 2]), odd - small([1, 3]));
    (Cost::from(even + odd) * BIT * 3 / 4 - entropy(&[odd, even])).max(0)
}

/// For each of some small numbers, with one code for them all.
pub fn of_small(numbers: &[u64]) -> Cost {
    let (mut counts, mut lowest, mut highest) = ([0; BINS], BINS - 1, 0);
    for bin in numbers.iter().map(|&number| bin(number)) {
        counts[bin] += 1;
        (lowest, highest) = (lowest.min(bin), highest.max(bin));
    }
    let used = entropy(&counts[lowest.min(highest)..=highest]) + open_bits(&counts[..=highest]);
    (used - one_sided(numbers, &counts)) / numbers.len().max(1) as Cost
}

/// For each number of some runs of residuals, which may be given contexts by their scale.
pub fn of_residuals(residuals: &[u64]) -> Cost {
    /// What it takes to tell a run's context.
    const CONTEXT: Cost = 3 * BIT / 2;
    let (mut plain, mut relative) = ([0; BINS], [0; 2 * BINS]);
    let runs = residuals.as_chunks::<RUN>().0;
    for run in runs {
        if run.iter().fold(0, |any, number| any | number) == 0 {
            plain[0] += RUN as u32;
            continue;
        }
        let (mut bins, mut sum) = ([0; RUN], 0);
        for (slot, &number) in bins.iter_mut().zip(run) {
            *slot = bin(number);
            sum += *slot;
            plain[*slot] += 1;
        }
        bins.iter().for_each(|bin| relative[(BINS + bin - sum / RUN) % (2 * BINS)] += 1);
    }
    let bins = bins_of(residuals);
    let in_contexts = entropy(&relative[BINS - bins..BINS + bins]) + runs.len() as Cost * CONTEXT;
    let used = &plain[..bins];
    (entropy(used).min(in_contexts) + open_bits(used) - one_sided(runs.as_flattened(), &plain))
        / (runs.len() * RUN).max(1) as Cost
}

/// For each of `len` numbers of `width` bytes in planes, of which `numbers` are a sample.
pub fn of_planes(kernel: Kernel, numbers: &[u64], width: usize, len: usize) -> Cost {
    let plane = |k: usize| {
        of_bytes(kernel, numbers.iter().map(|number| (number >> (8 * k)) as u8), len) + 3 * BYTE
    };
    (0..width).map(plane).sum::<Cost>() / len.max(1) as Cost
}

/// For all of `len` bytes, of which these are a `sample`.
pub fn of_bytes(kernel: Kernel, sample: impl ExactSizeIterator<Item = u8>, len: usize) -> Cost {
    /// So few bytes are quicker to sum up one by one than their histogram is.
    const FEW: usize = 100;
    let (mut counts, mut singles, sampled) = ([0u32; 256], 0, sample.len());
    let mut profile = Profile { len: sampled as u32, ..Profile::default() };
    if sampled <= FEW {
        for byte in sample {
            let count = counts[usize::from(byte)];
            counts[usize::from(byte)] = count + 1;
            profile.logs += small_n_log_n(count + 1) - small_n_log_n(count);
            profile.symbols += u32::from(count == 0);
            singles += Cost::from(count == 0) - Cost::from(count == 1);
        }
    } else {
        sample.for_each(|byte| counts[usize::from(byte)] += 1);
        profile = kernel.primitives().profile(&counts);
        singles = counts.iter().map(|&count| u32::from(count == 1)).sum::<u32>().into();
    }
    // A small sample of noise shows too few symbols for its bias to be known by their number.
    let unseen = if sampled >= len.min(1024) { 0 } else { singles * BIT / sampled.max(1) as Cost };
    (profile.scaled_cost(len) + unseen * len as Cost).min(len as Cost * BYTE)
}

/// About how many bytes `bytes` would take in segments, judged by a few unbroken pieces.
pub fn bytes_in_segments(kernel: Kernel, bytes: &[u8]) -> usize {
    const PIECES: usize = 8;
    const PIECE: usize = 1 << 10;

    let pieces = sample::pieces(bytes, bytes.len().div_ceil(PIECES).max(16 * PIECE), PIECE);
    let kernel = kernel.primitives();
    let cost = |(len, piece)| kernel.profile(&kernel.count(piece)).scaled_cost(len);
    (pieces.map(cost).sum::<Cost>() / BYTE) as usize
}

/// For each of `len` bits, of which `ones` are set.
pub fn of_bitmask(ones: usize, len: usize) -> Cost {
    entropy(&[ones as u32, (len - ones) as u32]) / len.max(1) as Cost
}

/// For all the leaves from the one numbered `first` on. Nothing is sampled.
fn of_leaves(kernel: Kernel, leaves: &Leaves, first: usize) -> Cost {
    /// About as much as shares a code, where the bytes vary.
    const PIECE: usize = 16 << 10;
    let coded = |bytes: &[u8]| {
        kernel.primitives().profile(&kernel.primitives().count(bytes)).sparse_cost() + 2 * BYTE
    };
    let cost = |(leaf, bytes): (Leaf, &[u8])| match leaf {
        _ if bytes.is_empty() => 0,
        Leaf::Raw => bytes.len() as Cost * BYTE,
        _ if leaf == Leaf::Even || bytes.len() <= PIECE => coded(bytes),
        _ => coded(bytes).min(bytes.chunks(PIECE).map(coded).sum()),
    };
    leaves.from(first).map(cost).sum()
}

/// Keeps `rival` in place of the `best` so far if it is cheaper, and drops the leaves of the other.
/// Those of the best are `earlier`, and the rival's follow them. It takes `stored` bytes itself.
pub fn keep_cheaper<T>(
    encoder: &mut PlanEncoder,
    best: &mut Option<(Cost, T)>,
    earlier: std::ops::Range<usize>,
    stored: usize,
    rival: T,
) {
    let cost = of_leaves(encoder.kernel, &encoder.leaves, earlier.end) + stored as Cost * BYTE;
    if best.as_ref().is_some_and(|best| best.0 <= cost) {
        encoder.leaves.truncate(earlier.end);
    } else {
        encoder.leaves.remove(earlier);
        *best = Some((cost, rival));
    }
}

/// log₂ of any number, and 0 for 0.
pub fn log_of(number: u64) -> Cost {
    let surplus = (number | 1).ilog2().saturating_sub(u32::BITS - 1);
    Cost::from(log((number >> surplus) as u32)) + Cost::from(surplus) * BIT
}
