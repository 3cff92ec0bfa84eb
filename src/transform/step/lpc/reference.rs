//! The predictor as the format page describes it, one number at a time.

use super::*;

pub fn restore<A: Arithmetic>(
    step: &Lpc,
    arithmetic: A,
    channels: &[Column],
    numbers: &mut [A::Number],
) {
    let (row, len, zero) =
        (step.row as i64, numbers.len() as i64, <A::Value as bytemuck::Zeroable>::zeroed());
    for (y, fit) in (0..(len + row - 1) / row).zip(step.fit_of_rows()) {
        let weights: Vec<A::Value> = step.weights(fit).collect();
        for x in 0..row.min(len - y * row) {
            let index = y * row + x;
            let near = |up: i64, right: i64| match y - up {
                ..0 => zero,
                y => arithmetic.value(numbers[(y * row + (x + right).clamp(0, row - 1)) as usize]),
            };
            let far = |column: &[A::Number], index: i64| match index {
                0.. if index < len => arithmetic.value(column[index as usize]),
                _ => zero,
            };
            let term = |&Tap { source, up, right }: &Tap| {
                let (column, index) = match source {
                    Source::Near => return near(up.into(), right.into()).minus(near(0, -1)),
                    Source::Median => return median(near(0, -1), near(1, 0), near(1, -1)),
                    Source::Slice => (&*numbers, index - step.slice as i64),
                    Source::Channel(back) => {
                        (channels[channels.len() - usize::from(back)].numbers(), index)
                    }
                };
                far(column, index - i64::from(up) * row + i64::from(right))
                    .minus(far(column, index - 1))
            };
            let guess = match (y, x) {
                (0, 0) => A::Number::ZERO,
                (_, 0) => A::place(numbers[(index - row) as usize]),
                _ => {
                    let terms = step.taps.iter().map(term).zip(&weights);
                    let sum = terms.fold(zero, |sum, (term, weight)| sum.plus(weight.times(term)));
                    A::place(numbers[index as usize - 1]).plus(A::rise(near(0, -1), sum))
                }
            };
            numbers[index as usize] = A::place(guess.plus(numbers[index as usize].unzigzag()));
        }
    }
}
