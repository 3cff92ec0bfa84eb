//! A cost proxy for a column: a byte for each number, in which rows are sought whatever its type.

use crate::select::cost::{BIT, Cost};
use crate::select::sample::{RUN, Runs, spread};
use crate::simd::guess::{self, Guess};
use crate::simd::{Kernel, Number, SIDE, vectorized, with_number};
use crate::transform::step::dictionary::Order;
use crate::transform::{Arena, Column};

/// A byte for each number, in which neighbours usually differ by a little.
pub fn proxy<'a>(
    kernel: Kernel,
    column: Column<'a>,
    order: Order,
    mut arena: Arena<'a>,
) -> &'a [u8] {
    if column.width == 1 {
        return column.bytes();
    }
    let plane = arena.numbers::<u8>(column.len());
    with_number!(column.width, N => fill::<N>(kernel, column.numbers(), order, plane));
    plane
}

fn fill<N: Number>(kernel: Kernel, numbers: &[N], order: Order, out: &mut [u8]) {
    /// The bits of a usual difference that stay. A mismatch counts up to five bits. Floats keep one
    /// less, since a grid's rows are often further apart than its columns.
    const KEPT: u32 = 3;
    const SAMPLE: usize = 96;
    let limit = numbers.len() - 1;
    let median = |of: &dyn Fn(usize) -> N| {
        let sample = spread(SAMPLE.min(limit), limit).map(|at| of(at).wide());
        let mut sample: Vec<_> = sample.filter(|&number| number != 0).collect();
        let middle = sample.len() / 2;
        if sample.is_empty() { 1 } else { *sample.select_nth_unstable(middle).1 }
    };
    let is_float = order == Order::Float && N::WIDTH >= 4;
    let usual = N::cut(if is_float { median(&|at| numbers[at] & !N::ZERO >> 1) } else { 0 });
    let level = move |number: N| if is_float { level(number, usual) } else { number };
    let change = median(&|at| level(numbers[at + 1]).minus(level(numbers[at])).zigzag());
    let shift = change.ilog2().saturating_sub(KEPT - u32::from(is_float));
    vectorized!(kernel, {
        for (byte, &number) in out.iter_mut().zip(numbers) {
            *byte = (level(number) >> shift).wide() as u8;
        }
    });
}

/// A float as a signed integer that grows with it: evenly up to the `usual` size, and then as its
/// logarithm. Its own bits would leap wherever it comes near 0.
#[inline(always)]
fn level<N: Number>(float: N, usual: N) -> N {
    let (size, limit) = (float & !N::ZERO >> 1, !N::ZERO >> 5 ^ !N::ZERO >> 1);
    // NaN is kept from the sum, since processors differ in which NaN they make of it.
    let (size, usual) = (size.min(limit).wide(), usual.min(limit).wide());
    let sum = match N::WIDTH {
        4 => (f32::from_bits(size as u32) + f32::from_bits(usual as u32)).to_bits().into(),
        _ => (f64::from_bits(size) + f64::from_bits(usual)).to_bits(),
    };
    N::cut(sum.wrapping_sub(usual)) ^ float.sign()
}

/// About the bits by which `guess` misses each byte of some runs.
pub fn roughness(kernel: Kernel, runs: &Runs, guess: Guess) -> Cost {
    const BATCH: usize = 32;
    const { assert!(RUN == SIDE) };
    let (mut sums, mut logs) = ([0; BATCH], 0);
    for starts in runs.starts.chunks(BATCH) {
        guess::misses(kernel, guess, runs.column.bytes(), starts, &mut sums);
        // A float's bits are nearly its logarithm, which is all that rivals need.
        let log =
            |&sum: &u16| Cost::from(f32::from(sum + RUN as u16 / 2).to_bits() - 1f32.to_bits());
        logs += sums[..starts.len()].iter().map(log).sum::<Cost>();
    }
    logs * BIT / (1 << 23) / runs.starts.len().max(1) as Cost
}
