//! The encoder's direction. Every neighbour is known, so this goes along each row.

use super::far::Far;
use super::*;
use crate::simd::Kernel;
use bytemuck::Zeroable;

/// The rows whose values are kept: a number's own, and those that a tap can reach.
const KEPT: usize = MAX_REACH + 1;

pub fn residuals<A: Arithmetic>(
    step: &Lpc,
    kernel: Kernel,
    arithmetic: A,
    numbers: &[A::Number],
    channels: &[Column],
    out: &mut [A::Number],
) {
    // The sums of a block fill four vectors of AVX2.
    if const { size_of::<A::Value>() == 2 } {
        vectorized!(kernel, in_blocks::<A, 64>(step, arithmetic, numbers, channels, out));
    } else {
        vectorized!(kernel, in_blocks::<A, 32>(step, arithmetic, numbers, channels, out));
    }
}

#[inline(always)]
fn in_blocks<A: Arithmetic, const L: usize>(
    step: &Lpc,
    arithmetic: A,
    numbers: &[A::Number],
    channels: &[Column],
    out: &mut [A::Number],
) {
    let (far, near) =
        (Far::<A, L>::new(step, arithmetic, channels), step.near().collect::<Vec<_>>());
    // Each row has its first and its last value again in its margins.
    let pitch = MAX_LEFT + step.row + 2 * L;
    let stride = if step.looks_up() { pitch } else { 0 };
    let values = &mut vec![A::Value::zeroed(); pitch + (KEPT - 1) * stride][..];
    let (mut weights, mut weighed, mut starts) = (Vec::new(), None, vec![0; near.len()]);
    let all_sums = &mut vec![[A::Value::zeroed(); L]; (step.row - 1).div_ceil(L)][..];
    for ((y, row), fit) in numbers.chunks(step.row).enumerate().zip(step.fit_of_rows()) {
        if weighed.replace(fit) != Some(fit) {
            weights = step.weights::<A::Value>(fit).collect();
        }
        let start_of = |up: usize| MAX_LEFT + (y + KEPT - up) % KEPT * stride;
        let (own, above, first) = (start_of(0), start_of(1), y * step.row);
        for (value, &number) in values[own..].iter_mut().zip(row) {
            *value = arithmetic.value(number);
        }
        values[own - MAX_LEFT..own].fill(arithmetic.value(row[0]));
        values[own + row.len()..][..MAX_REACH].fill(arithmetic.value(row[row.len() - 1]));

        let (values, blocks) = (&*values, (row.len() - 1).div_ceil(L));
        let line = |start: usize| &values[start + 1..].as_chunks::<L>().0[..blocks];
        for (start, tap) in starts.iter_mut().zip(&near) {
            *start = start_of(tap.up as usize).wrapping_add_signed(tap.right.into()) + 1;
        }
        let (starts, near_weights) = (&starts[..], &weights[far.count..][..near.len()]);
        let (lefts, aboves, corners) = (line(own - 1), line(above), line(above - 1));
        let median_weight = weights.last().copied().filter(|_| step.has_median());
        for (x, out) in all_sums[..blocks].iter_mut().enumerate() {
            let (mut sums, left) = (far.sums(numbers, first + 1 + x * L, &weights), lefts[x]);
            for (start, &weight) in starts.iter().zip(near_weights) {
                add_terms(&mut sums, &[weight; L], lanes(values, start + x * L), &left);
            }
            if let Some(weight) = median_weight {
                for k in 0..L {
                    let term = median(left[k], aboves[x][k], corners[x][k]);
                    sums[k] = sums[k].plus(weight.times(term));
                }
            }
            *out = sums;
        }

        let upper = first.checked_sub(step.row).map_or(A::Number::ZERO, |it| A::place(numbers[it]));
        out[first] = A::place(row[0]).minus(upper).zigzag();
        let (pairs, sums) = (row.iter().zip(&row[1..]), all_sums.as_flattened());
        let rises = lefts.as_flattened().iter().zip(sums);
        for ((out, (&before, &number)), (&left, &sum)) in
            out[first + 1..].iter_mut().zip(pairs).zip(rises)
        {
            *out = A::place(number).minus(A::place(before).plus(A::rise(left, sum))).zigzag();
        }
    }
}
