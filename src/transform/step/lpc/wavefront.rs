//! The decoder's direction. A number needs the one before it, so each lane of a vector takes a row
//! of its own. Each row runs a few numbers behind the row above, whose neighbours it also needs.
//!
//! The wavefront advances a square at a time. Transposing a square turns its rows into moments.

use super::far::Far;
use super::square::{copy_side, two_squares};
use super::*;
use crate::simd::square::{self, Square};
use crate::{buffer::Scratch, simd::Kernel};
use bytemuck::{Zeroable, cast_slice_mut};

/// How far a row must run behind the row above.
const LAG: usize = 2;
/// A longer row can afford to run one more behind, so that no load waits for the last store.
const LONG_ROW: usize = 768;
/// The values of one moment: those of the lanes, and before them space for the rows above the band.
const APRON: usize = 16;
const MOMENT: usize = APRON + SIDE;

/// Up to [`SIDE`] rows that are decoded together.
struct Band {
    first: usize,
    rows: usize,
}

struct Wavefront<'a, A: Arithmetic> {
    step: &'a Lpc,
    arithmetic: A,
    kernel: Kernel,
    far: Far<'a, A>,
    lag: usize,
    /// How many moments back the taps reach.
    past: usize,
    /// Where each near tap lies in `history`, for the first moment of a square.
    starts: Vec<usize>,
    /// The values of the last moments and of a square's own.
    history: &'a mut [A::Value],
    /// Those of the far taps for each lane, and those of each other tap across the lanes.
    far_weights: Vec<A::Value>,
    weights: &'a mut [Lanes<A::Value>],
    /// The place of the last number in each lane.
    places: Lanes<A::Number>,
}

/// Turns residuals into numbers.
#[inline(always)]
pub fn restore<A: Arithmetic>(
    step: &Lpc,
    arithmetic: A,
    kernel: Kernel,
    channels: &[Column],
    numbers: &mut [A::Number],
) {
    let [memory, first, second] = &mut <[Scratch; 3]>::default();
    let (of_numbers, of_values) = (two_squares(first), two_squares(second));
    let mut wavefront = Wavefront::new(step, arithmetic, kernel, channels, memory);
    // All that a band needs of the slice before must lie above the band.
    let height =
        if step.slice == 0 { SIDE } else { SIDE.min(step.slice / step.row - MAX_REACH - 1) };
    let (rows, mut fits) = (numbers.len().div_ceil(step.row), step.fit_of_rows());
    let mut weighed = [usize::MAX; SIDE];
    for first in (0..rows).step_by(height) {
        let band = Band { first, rows: height.min(rows - first) };
        for (lane, fit) in (0..band.rows).zip(&mut fits) {
            if std::mem::replace(&mut weighed[lane], fit) != fit {
                wavefront.weigh(lane, fit);
            }
        }
        wavefront.begin(&band, numbers);
        wavefront.sweep(&band, of_numbers, of_values, numbers);
    }
}

/// Stores as much of `side` as lies in `row`, where it starts at `time` less `delay`.
#[inline(always)]
fn put_side<N: Copy>(side: &Lanes<N>, time: usize, delay: usize, row: &mut [N]) {
    let (from, to) =
        (side.get(delay.saturating_sub(time)..), row.get_mut(time.saturating_sub(delay)..));
    if let (Some(from @ [_, ..]), Some(to @ [_, ..])) = (from, to) {
        copy_side(from, to);
    }
}

impl<'a, A: Arithmetic> Wavefront<'a, A> {
    fn new(
        step: &'a Lpc,
        arithmetic: A,
        kernel: Kernel,
        channels: &[Column<'a>],
        memory: &'a mut Scratch,
    ) -> Self {
        let far = Far::new(step, arithmetic, channels);
        let lag = if step.looks_up() { LAG + usize::from(step.row >= LONG_ROW) } else { 0 };
        let age = |tap: Tap| (lag * tap.up as usize).wrapping_add_signed(-isize::from(tap.right));
        let past = step.near().map(age).fold(lag + 1, Ord::max);
        // A vector that lies across two cache lines takes twice as long to load.
        let (moments, weights) = ((past + SIDE) * MOMENT, (step.taps.len() - far.count) * SIDE);
        let memory = cast_slice_mut(memory.take((weights + moments) * size_of::<A::Value>()));
        let (weights, history) = memory.split_at_mut(weights);
        Self {
            step,
            arithmetic,
            kernel,
            lag,
            past,
            starts: step
                .near()
                .map(|tap| (past - age(tap)) * MOMENT + APRON - tap.up as usize)
                .collect(),
            history,
            far_weights: vec![A::Value::zeroed(); SIDE * far.count],
            weights: weights.as_chunks_mut().0,
            places: [A::Number::ZERO; SIDE],
            far,
        }
    }

    fn weigh(&mut self, lane: usize, fit: usize) {
        let far = &mut self.far_weights[lane * self.far.count..][..self.far.count];
        let slots = far.iter_mut().chain(self.weights.iter_mut().map(|weights| &mut weights[lane]));
        slots.zip(self.step.weights(fit)).for_each(|(slot, weight)| *slot = weight);
    }

    /// Decodes the first number of each row, which also stands for all to its left.
    #[inline(always)]
    fn begin(&mut self, band: &Band, numbers: &mut [A::Number]) {
        let mut values = [A::Value::zeroed(); SIDE];
        for (lane, value) in values[..band.rows].iter_mut().enumerate() {
            let index = (band.first + lane) * self.step.row;
            let upper = index
                .checked_sub(self.step.row)
                .map_or(A::Number::ZERO, |it| A::place(numbers[it]));
            self.places[lane] = upper.plus(numbers[index].unzigzag());
            numbers[index] = A::place(self.places[lane]);
            *value = self.arithmetic.value(numbers[index]);
        }
        for moment in self.history.chunks_exact_mut(MOMENT).take(self.past) {
            moment[APRON..].copy_from_slice(&values);
        }
        self.fill_apron(band, numbers, 1, 0..self.past);
    }

    /// Gives some `moments` of the history the values of the rows above the band. The first moment
    /// after the past ones is `time`, at which the first lane is at that number of its row.
    #[inline(always)]
    fn fill_apron(
        &mut self,
        band: &Band,
        numbers: &[A::Number],
        time: usize,
        moments: std::ops::Range<usize>,
    ) {
        let len = self.step.row;
        for up in (1..=MAX_REACH.min(band.first)).filter(|_| self.lag > 0) {
            let row = &numbers[(band.first - up) * len..][..len];
            let first = time + moments.start + self.lag * up;
            let slots = self.history[moments.start * MOMENT..moments.end * MOMENT]
                .as_chunks_mut::<MOMENT>()
                .0;
            if let Some(numbers) =
                first.checked_sub(self.past).and_then(|x| row.get(x..x + slots.len()))
            {
                slots
                    .iter_mut()
                    .zip(numbers)
                    .for_each(|(slot, &it)| slot[APRON - up] = self.arithmetic.value(it));
                continue;
            }
            for (x, slot) in (first..).zip(slots) {
                slot[APRON - up] =
                    self.arithmetic.value(row[x.saturating_sub(self.past).min(len - 1)]);
            }
        }
    }

    #[inline(always)]
    fn sweep(
        &mut self,
        band: &Band,
        [along, across]: &mut [Square<A::Number>; 2],
        [far_along, sums]: &mut [Square<A::Value>; 2],
        numbers: &mut [A::Number],
    ) {
        let (row, lag, far_count) = (self.step.row, self.lag, self.far.count);
        for time in (1..row + lag * (band.rows - 1)).step_by(SIDE) {
            // Outside its row, a lane reads what lies there, and ignores it.
            let start_of = |lane: usize| (band.first + lane) * row + time - lag * lane;
            for (lane, along) in along[..band.rows].iter_mut().enumerate() {
                match numbers.get(start_of(lane)..start_of(lane) + SIDE) {
                    Some(side) => along.copy_from_slice(side),
                    None => copy_side(numbers.get(start_of(lane)..).unwrap_or_default(), along),
                }
            }
            square::transpose(self.kernel, along, across);
            if far_count > 0 {
                for (lane, weights) in
                    self.far_weights.chunks_exact(far_count).enumerate().take(band.rows)
                {
                    far_along[lane] = self.far.sums(numbers, start_of(lane), weights);
                }
                square::transpose(self.kernel, far_along, sums);
            }
            self.fill_apron(band, numbers, time, self.past..self.past + SIDE);
            let is_inside = time > lag * (SIDE - 1) && time + SIDE <= row;
            if is_inside {
                self.advance::<false>(time, sums, across);
            } else {
                self.advance::<true>(time, sums, across);
            }
            square::transpose(self.kernel, across, along);
            // Only the last row can be short.
            let whole = band.rows.min(numbers.len() / row - band.first);
            let (rows, last) = numbers[band.first * row..].split_at_mut(whole * row);
            if is_inside {
                for (lane, (row, along)) in rows.chunks_exact_mut(row).zip(&*along).enumerate() {
                    row[time - lag * lane..][..SIDE].copy_from_slice(along);
                }
            } else {
                for (lane, (row, along)) in rows.chunks_exact_mut(row).zip(&*along).enumerate() {
                    put_side(along, time, lag * lane, row);
                }
            }
            if whole < band.rows {
                put_side(&along[whole], time, lag * whole, last);
            }
        }
    }

    /// Turns the residuals of the moments from `time` on into numbers.
    #[inline(always)]
    fn advance<const AT_EDGE: bool>(
        &mut self,
        time: usize,
        far_sums: &Square<A::Value>,
        square: &mut Square<A::Number>,
    ) {
        let Self { arithmetic, lag, past, .. } = *self;
        let delays: Lanes<A::Number> =
            std::array::from_fn(|lane| A::Number::cut((lag * lane) as u64));
        let median_weights = self.weights.last().filter(|_| self.step.has_median());
        let (history, mut places) = (&mut self.history[..], self.places);
        let (starts, weights) = (&self.starts[..], &self.weights[..self.starts.len()]);
        let mut left: Lanes<_> = *lanes(history, (past - 1) * MOMENT + APRON);
        for (moment, (numbers, &sums)) in square.iter_mut().zip(far_sums).enumerate() {
            let (mut sums, now) = (sums, (past + moment) * MOMENT + APRON);
            for (start, weights) in starts.iter().zip(weights) {
                add_terms(&mut sums, weights, lanes(history, start + moment * MOMENT), &left);
            }
            if let Some(weights) = median_weights {
                let above: &Lanes<_> = lanes(history, now - lag * MOMENT - 1);
                let corner: &Lanes<_> = lanes(history, now - (lag + 1) * MOMENT - 1);
                for k in 0..SIDE {
                    sums[k] = sums[k].plus(weights[k].times(median(left[k], above[k], corner[k])));
                }
            }
            // A lane that has not begun its row, or has ended it, keeps its number.
            let bound = |delay: usize| A::Number::cut(delay.min(lag * SIDE + 1) as u64);
            let (ended, begun) =
                (bound((time + moment + 1).saturating_sub(self.step.row)), bound(time + moment));
            let residuals = *numbers;
            for k in 0..SIDE {
                let is_inside = !AT_EDGE || delays[k].minus(ended) < begun.minus(ended);
                let rise = A::rise(left[k], sums[k]).plus(residuals[k].unzigzag());
                places[k] = places[k].plus(if is_inside { rise } else { A::Number::ZERO });
                numbers[k] = A::place(places[k]);
                left[k] = arithmetic.value(numbers[k]);
            }
            history[now..][..SIDE].copy_from_slice(&left);
        }
        history.copy_within(SIDE * MOMENT.., 0);
        self.places = places;
    }
}
