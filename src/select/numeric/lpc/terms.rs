//! The terms of a predictor at sampled places, and their covariances: the sums of their products.
//!
//! Floats are summed in a fixed order and never fused, so every platform finds the same weights.

use crate::select::sample::{RUN, signed};
use crate::simd::arithmetic::{Arithmetic, Value};
use crate::simd::{Kernel, Number, vectorized};
use crate::transform::Column;
use crate::transform::step::lpc::{Lpc, MAX_LEFT, Reading, Source, Tap, with_arithmetic};

/// Its numbers are taken to share one scale.
pub type Run = [f32; RUN];

/// The values in one row around a run.
type Surroundings<T> = [T; WINDOW];
const WINDOW: usize = MAX_LEFT + RUN + 8;

/// A row for each tap, and a last one for what is to be guessed.
#[derive(Clone, Default)]
pub struct Terms {
    rows: Vec<Run>,
    runs: usize,
    /// The size of 1 in each run, which was scaled to make its numbers count alike.
    units: Vec<f64>,
}

/// A tap further along its own row is taken relative to the one before it, and not to the left
/// neighbour. The terms are then far less alike, which keeps their sums precise.
pub fn is_chained(taps: &[Tap], index: usize) -> bool {
    let tap = taps[index];
    tap.source == Source::Near
        && tap.up == 0
        && index > 0
        && taps[index - 1] == Tap::near(0, tap.right + 1)
}

impl Terms {
    /// Takes the runs at `starts`, all of whose taps must lie in their columns.
    pub fn gather(
        &mut self,
        kernel: Kernel,
        step: &Lpc,
        column: Column,
        channels: &[Column],
        starts: &[usize],
    ) {
        self.runs = starts.len();
        self.rows.resize((step.taps.len() + 1) * self.runs, [0.0; RUN]);
        self.units.clear();
        // The distinct rows that the taps lie in, each with how far back and to the left it reaches.
        let mut lines: Vec<(Column, i64, usize)> = vec![(column, 0, 1)];
        let mut line = |source, up: i8, right: i8| {
            let (column, back) = match source {
                Source::Channel(back) => (channels[channels.len() - usize::from(back)], 0),
                Source::Slice => (column, step.slice as i64),
                _ => (column, 0),
            };
            let back = back + i64::from(up) * step.row as i64;
            let is_it = |line: &(Column, i64, usize)| line.1 == back && is_same(line.0, column);
            let index = lines.iter().position(is_it).unwrap_or(lines.len());
            lines.extend((index == lines.len()).then_some((column, back, 0)));
            lines[index].2 = lines[index].2.max(right.min(0).unsigned_abs().into());
            (index, MAX_LEFT.wrapping_add_signed(right.into()))
        };
        let pair = |(index, tap): (usize, &Tap)| match tap.source {
            Source::Median => [line(Source::Near, 1, 0), line(Source::Near, 1, -1)],
            _ if is_chained(&step.taps, index) => {
                [0, 1].map(|k| line(tap.source, 0, tap.right + k))
            }
            source => [line(source, tap.up, tap.right), line(source, 0, -1)],
        };
        let pairs: Vec<_> = step.taps.iter().enumerate().map(pair).collect();
        let (mut values, mut windows) = (vec![[0.0; _]; lines.len()], vec![[0.0; _]; lines.len()]);
        let least = if step.reading == Reading::Float { f64::MIN_POSITIVE } else { 0.25 };
        // The values of one column are taken relative to the same one, so that their sizes are small.
        let pivots: Vec<_> = lines
            .iter()
            .map(|line| lines.iter().position(|it| is_same(it.0, line.0)).unwrap_or(0))
            .collect();
        let (runs, rows, units) = (self.runs, &mut self.rows[..], &mut self.units);
        vectorized!(kernel, {
            for (run, &start) in starts.iter().enumerate() {
                for (values, &(column, back, left)) in values.iter_mut().zip(&lines) {
                    let skipped = MAX_LEFT - left.next_multiple_of(8);
                    let first = (start as i64 - back) as usize + skipped - MAX_LEFT;
                    with_arithmetic!(step.reading, column.width, it => {
                        load(it, &column.numbers()[first..], &mut values[skipped..]);
                    });
                }
                let unit = unit(&values[0], least);
                for (((window, own), &pivot), line) in
                    windows.iter_mut().zip(&values).zip(&pivots).zip(&lines)
                {
                    let skipped = MAX_LEFT - line.2.next_multiple_of(8);
                    shrink(&own[skipped..], values[pivot][MAX_LEFT], unit, &mut window[skipped..]);
                }
                fill(&step.taps, &pairs, &windows, runs, &mut rows[run..]);
                units.push(if unit == 0.0 { 1.0 } else { unit });
            }
        });
    }

    fn row(&self, index: usize) -> &[Run] {
        &self.rows[index * self.runs..][..self.runs]
    }

    /// The sum of the products of each row with each that is not after it, row after row.
    pub fn products(&self, kernel: Kernel) -> Vec<f64> {
        /// The partial sums of one product.
        const LANES: usize = 8;
        /// So many rows meet so many others at once, which keeps the adders busy.
        const DOWN: usize = 2;
        const ACROSS: usize = 4;
        let (count, len) = (self.rows.len() / self.runs, self.runs * RUN / LANES);
        let pitch = count.next_multiple_of(ACROSS);
        let mut sums = vec![[0.0; LANES]; count.next_multiple_of(DOWN) * pitch];
        let out = &mut sums[..];
        vectorized!(kernel, {
            let eights = |row: usize| {
                &self.row(row.min(count - 1)).as_flattened().as_chunks::<LANES>().0[..len]
            };
            for a in (0..count).step_by(DOWN) {
                for b in (0..=a).step_by(ACROSS) {
                    let own = [eights(a), eights(a + 1)];
                    let others = [eights(b), eights(b + 1), eights(b + 2), eights(b + 3)];
                    let mut sums = [[[0.0; LANES]; ACROSS]; DOWN];
                    for index in 0..len {
                        for down in 0..DOWN {
                            for across in 0..ACROSS {
                                let (own, other) = (own[down][index], others[across][index]);
                                for k in 0..LANES {
                                    sums[down][across][k] += own[k] * other[k];
                                }
                            }
                        }
                    }
                    for (down, sums) in sums.iter().enumerate() {
                        out[(a + down) * pitch + b..][..ACROSS].copy_from_slice(sums);
                    }
                }
            }
        });
        let total = |&[a, b, c, d, e, f, g, h]: &[f32; LANES]| {
            f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)))
        };
        let mut products = Vec::with_capacity(count * (count + 1) / 2);
        (0..count).for_each(|a| products.extend(sums[a * pitch..][..=a].iter().map(total)));
        products
    }

    /// What `weights` leave unguessed, in the scale of each run.
    pub fn misses(&self, kernel: Kernel, weights: &[f64]) -> Vec<Run> {
        let mut misses = self.row(weights.len()).to_vec();
        // In a loop over runs, the compiler would gather one number of each for AVX-512.
        let out = misses.as_flattened_mut();
        vectorized!(kernel, {
            for (index, &weight) in weights.iter().enumerate() {
                for (miss, term) in out.iter_mut().zip(self.row(index).as_flattened()) {
                    *miss -= weight as f32 * term;
                }
            }
        });
        misses
    }

    /// The same as a step would leave them, for the runs at `starts` of `column`.
    pub fn residuals(
        &self,
        reading: Reading,
        column: Column,
        starts: &[usize],
        misses: &[Run],
    ) -> Vec<u64> {
        let (width, targets) = (column.width, self.row(self.rows.len() / self.runs - 1));
        let (digits, bias) = match width {
            2 => (10, 15),
            4 => (23, 127),
            _ => (52, 1023),
        };
        let rounded = |value: f64| (value + 0.5f64.copysign(value)) as i64;
        let mut residuals = vec![[0; RUN]; misses.len()];
        for (run, out) in residuals.iter_mut().enumerate() {
            let (numbers, scale) =
                (column.run::<{ RUN + 1 }>(starts[run] - 1), 1.0 / self.units[run]);
            for k in 0..RUN {
                // A value may have lost what its number holds, so the true change has the last word.
                let (change, miss) = (numbers[k + 1].wrapping_sub(numbers[k]), misses[run][k]);
                let residual = match reading {
                    Reading::Float if miss == 0.0 => change,
                    Reading::Float => {
                        // The places between floats grow with their exponent.
                        let exponent =
                            numbers[k + 1] << (65 - 8 * width) >> (65 - 8 * width + digits);
                        let places =
                            (1023 + digits as u64 + bias).saturating_sub(exponent).clamp(1, 2046);
                        let most = (1u64 << (8 * width - 2)) as f64;
                        rounded(
                            (f64::from(miss) * scale * f64::from_bits(places << 52))
                                .clamp(-most, most),
                        ) as u64
                    }
                    _ => change
                        .wrapping_sub(rounded(f64::from(targets[run][k] - miss) * scale) as u64),
                };
                out[k] = signed(residual, width).cast_unsigned().zigzag();
            }
        }
        residuals.into_flattened()
    }

    /// Lets places with large terms count for little. At an edge, a term may be huge although
    /// the run itself is flat.
    pub fn tame(&mut self, kernel: Kernel) {
        /// A place counts in full if its terms are within this many units.
        const USUAL: f32 = 4.0;
        let (rows, runs) = (&mut self.rows[..], self.runs);
        vectorized!(kernel, {
            for run in 0..runs {
                let mut largest = [USUAL; RUN];
                for terms in rows[run..].iter().step_by(runs) {
                    for k in 0..RUN {
                        largest[k] =
                            if terms[k].abs() > largest[k] { terms[k].abs() } else { largest[k] };
                    }
                }
                largest
                    .iter_mut()
                    .for_each(|largest| *largest = USUAL * USUAL / (*largest * *largest));
                scale(&mut rows[run..], runs, &largest);
            }
        });
    }

    /// Scales each place so that least squares come near to the least bits: a run counts by the
    /// scale of its `misses`, and a number that was missed by far counts less.
    pub fn reweigh(&self, kernel: Kernel, reading: Reading, misses: &[Run]) -> Self {
        let mut rows = self.rows.clone();
        let (out, runs, units) = (&mut rows[..], self.runs, &self.units);
        vectorized!(kernel, {
            for (run, (misses, &unit)) in misses.iter().zip(units).enumerate() {
                // Rounding leaves a miss of a quarter at least, and nothing is gained below that.
                let least = if reading == Reading::Float { 1e-5 } else { (unit / 4.0) as f32 };
                let mut scales = [0.0; RUN];
                for k in 0..RUN {
                    scales[k] = misses[k].abs();
                }
                let usual = total(scales) / RUN as f32 + least;
                for size in &mut scales {
                    *size = 1.0 / (usual * (*size + usual / 2.0)).sqrt();
                }
                scale(&mut out[run..], runs, &scales);
            }
        });
        Self { rows, runs, units: Vec::new() }
    }
}

/// Scales one run of every row.
#[inline(always)]
fn scale(rows: &mut [Run], runs: usize, scales: &Run) {
    for terms in rows.iter_mut().step_by(runs) {
        for k in 0..RUN {
            terms[k] *= scales[k];
        }
    }
}

fn is_same(a: Column, b: Column) -> bool {
    std::ptr::eq(a.bytes(), b.bytes())
}

#[inline(always)]
fn load<A: Arithmetic>(arithmetic: A, numbers: &[A::Number], out: &mut [f64]) {
    for (out, &number) in out.iter_mut().zip(numbers) {
        *out = arithmetic.value(number).real();
    }
}

/// One over the usual change within a run. A blank run of floats has no scale, and says nothing.
#[inline(always)]
fn unit(values: &Surroundings<f64>, least: f64) -> f64 {
    let mut changes = [0.0; RUN];
    for k in 0..RUN {
        changes[k] = (values[MAX_LEFT + k] - values[MAX_LEFT + k - 1]).abs();
    }
    let size = total(changes);
    if size == 0.0 && least < 0.25 { 0.0 } else { 1.0 / (size / RUN as f64 + least) }
}

#[inline(always)]
fn shrink(values: &[f64], pivot: f64, unit: f64, out: &mut [f32]) {
    /// No scaled value is larger, so that no sum of products overflows.
    const LIMIT: f32 = 1e6;
    for (out, value) in out.iter_mut().zip(values) {
        let value = ((value - pivot) * unit) as f32;
        let value = if value < LIMIT { value } else { LIMIT };
        *out = if value > -LIMIT { value } else { -LIMIT };
    }
}

/// Fills one run of every row.
#[inline(always)]
fn fill(
    taps: &[Tap],
    pairs: &[[(usize, usize); 2]],
    windows: &[Surroundings<f32>],
    runs: usize,
    rows: &mut [Run],
) {
    let at = |(line, start): (usize, usize)| {
        *windows[line][start..].first_chunk::<RUN>().expect("a window holds a run")
    };
    let left = at((0, MAX_LEFT - 1));
    let target = [[(0, MAX_LEFT), (0, MAX_LEFT - 1)]];
    for (index, &[a, b]) in pairs.iter().chain(&target).enumerate() {
        let (a, b, out) = (at(a), at(b), &mut rows[index * runs]);
        for k in 0..RUN {
            out[k] = a[k] - b[k];
        }
        if taps.get(index) == Some(&Tap::MEDIAN) {
            for k in 0..RUN {
                out[k] = f32::median(a[k] - left[k], out[k]);
            }
        }
    }
}

/// The sum of a run, in an order that suits vectors.
#[inline(always)]
fn total<V: Value>(run: [V; RUN]) -> V {
    let mut sums = [V::zeroed(); 8];
    for k in 0..8 {
        sums[k] = run[k].plus(run[k + 8]).plus(run[k + 16].plus(run[k + 24]));
    }
    std::hint::black_box(sums).into_iter().fold(V::zeroed(), V::plus)
}
