//! Fits a linear predictor (LPC) to a column: its taps, and their weights for each part of it.

mod solve;
mod terms;

use super::columns::Subject;
use super::grid::Grid;
use crate::select::cost::{self, BIT, Cost};
use crate::select::sample::{RUN, Runs, scattered_changes};
use crate::simd::SIDE;
use crate::transform::step::lpc::{
    Fit, Lpc, MAX_FITS, MAX_LEFT, MAX_POINT, MAX_REACH, Reading, Source, Tap,
};
use crate::{select::settings::Fitting, simd::arithmetic::FIXED_POINT, transform::Column};
use solve::Factors;
use std::ops::Range;
use terms::Terms;

/// A column of fewer numbers does not pay for weights.
const SHORTEST: usize = 512;

/// A predictor with one fit to the whole column.
pub struct Trial {
    /// It has all the taps that may help, and no fits yet.
    step: Lpc,
    products: Vec<f64>,
    /// For each number.
    pub cost: Cost,
}

impl Subject<'_> {
    /// The part of the column in which every tap for `grid` has a number.
    pub fn inside(column: Column, Grid { row, slice }: Grid) -> Range<usize> {
        slice + MAX_REACH * row + MAX_LEFT..column.len().saturating_sub(row + 8)
    }

    /// A trial on the runs at `starts`, of a column that stands for `len` numbers.
    pub fn trial(
        &self,
        reading: Reading,
        grid: Grid,
        starts: &[usize],
        len: usize,
    ) -> Option<Trial> {
        /// Enough taps to show what a layout is worth, where the column is only a sample.
        const FEW: usize = 4;
        let is_sample = len > self.column.len();
        let step = self.step(
            reading,
            grid,
            if is_sample { FEW } else { self.settings.lpc.taps.line.min(len / 128) },
        );
        if len < SHORTEST || starts.len() * RUN < 4 * step.taps.len() {
            return None;
        }
        let refits = self.fitting(&step).refits;
        let (terms, products) = self.products(&step, starts, refits.min(usize::from(!is_sample)));
        let count = step.taps.len();
        let misses = terms.misses(self.kernel, &all_weights(&step, &products));
        let residuals = terms.residuals(reading, self.column, starts, &misses);
        // Weights fit the sample that they come from too well, and must be stored.
        let luck = count as Cost * BIT * 3 / 2 / residuals.len() as Cost;
        let stored = (count as Cost + 4) * 20 * BIT / len as Cost;
        Some(Trial { cost: cost::of_residuals(&residuals) + luck + stored, step, products })
    }

    fn fitting(&self, step: &Lpc) -> &'static Fitting {
        if step.looks_up() { &self.settings.lpc.grid } else { &self.settings.lpc.line }
    }

    fn step(&self, reading: Reading, Grid { row, slice }: Grid, reach: usize) -> Lpc {
        let (settings, len) = (self.settings, self.column.len());
        let far = |source, places: &[(i8, i8)]| {
            places.iter().map(move |&(up, right)| Tap { source, up, right }).collect::<Vec<_>>()
        };
        let mut taps = Vec::new();
        // The closest channels may say the same, so some more get a tap for the same place.
        for (rank, &back) in self.correlated.iter().take(3 * settings.lpc.taps.channels).enumerate()
        {
            let places = match row {
                _ if rank >= settings.lpc.taps.channels => &[(0, 0)],
                0 => &[(0, 0), (0, -2), (0, 1), (0, 2)][..settings.lpc.taps.channel.len().min(4)],
                _ => settings.lpc.taps.channel,
            };
            taps.extend(far(Source::Channel(back), places));
        }
        if slice > 0 {
            taps.extend(far(Source::Slice, settings.lpc.taps.slice));
        }
        if row > 0 {
            taps.extend(settings.lpc.taps.near.iter().chain([&Tap::MEDIAN]));
            return Lpc { reading, row, slice, taps, fits: Vec::new() };
        }
        taps.extend((2..=reach as i8).map(|left| Tap::near(0, -left)));
        Lpc { reading, row: line_row(len, settings.lpc.line.span), slice, taps, fits: Vec::new() }
    }

    /// The starts of runs with about `count` numbers of `range`, whose taps all lie in the columns.
    fn starts(&self, step: &Lpc, range: Range<usize>, count: usize) -> Vec<usize> {
        let grid = if step.looks_up() {
            Grid { row: step.row, slice: step.slice }
        } else {
            Grid::default()
        };
        let inside = Self::inside(self.column, grid);
        Runs::lively(self.column, count, range.start.max(inside.start)..range.end.min(inside.end))
            .starts
    }

    fn products(&self, step: &Lpc, starts: &[usize], refits: usize) -> (Terms, Vec<f64>) {
        let mut terms = Terms::default();
        terms.gather(self.kernel, step, self.column, self.channels, starts);
        let mut tamed = (step.looks_up() || self.column.width == 1).then(|| terms.clone());
        tamed.iter_mut().for_each(|terms| terms.tame(self.kernel));
        let mut products = tamed.as_ref().unwrap_or(&terms).products(self.kernel);
        for _ in 0..refits {
            products = self.reweighed(step, &terms, &products);
        }
        (terms, products)
    }

    /// A trial's reweighed `products`, with those of about `count` numbers more. The trial's weights
    /// say how much each of those counts, so they need no fit of their own.
    fn extended(&self, step: &Lpc, products: &[f64], count: usize) -> Vec<f64> {
        // One run more gives other places than the trial had.
        let starts = self.starts(step, 0..self.column.len(), count + RUN);
        if count < RUN || starts.is_empty() {
            return products.to_vec();
        }
        let mut terms = Terms::default();
        terms.gather(self.kernel, step, self.column, self.channels, &starts);
        let more = self.reweighed(step, &terms, products);
        products.iter().zip(more).map(|(earlier, more)| earlier + more).collect()
    }

    /// The products of `terms`, with less weight on what the fit to `products` misses by far.
    fn reweighed(&self, step: &Lpc, terms: &Terms, products: &[f64]) -> Vec<f64> {
        let misses = terms.misses(self.kernel, &all_weights(step, products));
        terms.reweigh(self.kernel, step.reading, &misses).products(self.kernel)
    }

    /// Gives each part of the column a fit of its own, and drops the taps that do not pay.
    pub fn finish(&self, Trial { mut step, products, cost }: Trial) -> Lpc {
        let (settings, len, count) = (self.settings, self.column.len(), step.taps.len());
        let &Fitting { span, sample, refits } = self.fitting(&step);
        let rows = len.div_ceil(step.row);
        let span = span.min(len).div_ceil(step.row).max(rows.div_ceil(MAX_FITS / 2));
        let span = rows.div_ceil((rows + span / 2) / span);
        let fit_to = |first: usize| {
            let range = first * step.row..len.min((first + span) * step.row);
            let wanted = sample.min(4 * range.len() / settings.sampling.sparseness);
            if step.looks_up() && span == rows && refits == 1 {
                return self.extended(
                    &step,
                    &products,
                    wanted.saturating_sub(settings.sampling.of(len)),
                );
            }
            let starts = self.starts(&step, range, wanted);
            let is_enough = starts.len() * RUN >= 8 * count
                && (span < rows || starts.len() * RUN > settings.sampling.of(len));
            if is_enough { self.products(&step, &starts, refits).1 } else { products.clone() }
        };
        let parts: Vec<_> = (0..rows).step_by(span).map(fit_to).collect();
        let used = self.paying_taps(&step, &parts, cost, span * step.row, sample);

        let kept: Vec<_> = (0..count).filter(|&index| used[index]).collect();
        // The first rows have nothing above them, and the last has nothing below.
        let mut firsts: Vec<_> = (0..rows)
            .step_by(span)
            .chain([1, 2, step.slice / step.row + 2, step.slice / step.row + 3, rows - 1])
            .collect();
        firsts.retain(|&first| first < rows);
        firsts.sort_unstable();
        firsts.dedup();
        if self.is_calm(&step, &parts[0]) {
            step.reading = Reading::Calm;
        }
        let most = if self.column.width == 1 || step.reading == Reading::Calm {
            FIXED_POINT
        } else {
            MAX_POINT
        };
        let mut last = None;
        for (&first, &end) in firsts.iter().zip(firsts[1..].iter().chain([&rows])) {
            let reaches: Vec<_> = (0..count)
                .map(|index| used[index] && reaches(&step, step.taps[index], first, rows))
                .collect();
            if let Some(fit) =
                step.fits.last_mut().filter(|_| last == Some((first / span, reaches.clone())))
            {
                fit.rows += end - first;
                continue;
            }
            let factors = Factors::new(&parts[first / span], count, |index| reaches[index]);
            let point = factors.point(count, span * step.row, most);
            let weights = factors.stored(&step.taps, point);
            step.fits.push(Fit {
                rows: end - first,
                point,
                weights: kept.iter().map(|&index| weights[index]).collect(),
            });
            last = Some((first / span, reaches));
        }
        step.taps = kept.iter().map(|&index| step.taps[index]).collect();
        if !step.taps.iter().any(|tap| tap.source == Source::Slice) {
            step.slice = 0;
        }
        step
    }

    /// Whether fixed point will do for 2-byte integers. It is twice as fast, but its guess is
    /// coarser and stays near the left neighbour.
    fn is_calm(&self, step: &Lpc, products: &[f64]) -> bool {
        /// The zigzagged change that a guess can follow with room to spare.
        const REACH: u64 = 1 << (15 - FIXED_POINT);
        /// Finer weights are not missed if they would not pay on so many numbers.
        const LEN: usize = 1024;
        let count = step.taps.len();
        if self.column.width != 2
            || step.reading == Reading::Float
            || !self.settings.lpc.allows_fixed_point
        {
            return false;
        }
        let changes = scattered_changes(self.column, 512);
        changes.iter().filter(|&&change| change >= REACH).count() <= 1
            && Factors::new(products, count, |_| true).point(count, LEN, MAX_POINT) <= FIXED_POINT
    }

    /// Which taps save more than their weights and their time are worth. At least one does.
    fn paying_taps(
        &self,
        step: &Lpc,
        parts: &[Vec<f64>],
        cost: Cost,
        span: usize,
        sample: usize,
    ) -> Vec<bool> {
        /// The parts that are asked.
        const ASKED: usize = 4;
        /// About the bits of one weight.
        const WEIGHT: f64 = 8.0;
        let count = step.taps.len();
        let asked: Vec<_> = parts.iter().step_by(parts.len().div_ceil(ASKED)).collect();
        // Each tap seems to gain 0.72 bits on its sample by luck.
        let least = (cost * self.settings.lpc.taps.gain) as f64 / (1024 * BIT) as f64
            + WEIGHT / span as f64
            + 0.72 / sample.min(span) as f64;
        let mut used = vec![true; count];
        // What a tap saves, in bits for each number, when it is the last to be added.
        let gains = |used: &[bool]| {
            let mut gains = vec![0.0; count];
            for products in &asked {
                let factors = Factors::new(products, count, |index| used[index]);
                gains
                    .iter_mut()
                    .zip(factors.worths())
                    .for_each(|(sum, worth)| *sum += 0.72 * worth / asked.len() as f64);
            }
            gains
        };
        // The taps along a row go from the furthest on, since each is relative to the one before.
        if !step.looks_up() {
            let mut tail = vec![0.0; count];
            for products in &asked {
                let gains = Factors::new(products, count, |_| true).gains();
                tail.iter_mut()
                    .zip(gains)
                    .for_each(|(sum, gain)| *sum += 0.72 * gain / asked.len() as f64);
            }
            let (mut balance, mut end) = (0.0, count);
            for index in (1..count).rev().take_while(|&index| !step.taps[index].is_far()) {
                balance += tail[index] - least;
                if balance < 0.0 {
                    (balance, end) = (0.0, index);
                }
            }
            used[end..].fill(false);
        }
        loop {
            let may_go =
                |&index: &usize| used[index] && (step.looks_up() || step.taps[index].is_far());
            let gains = gains(&used);
            let worst = (0..count).filter(may_go).min_by(|&a, &b| gains[a].total_cmp(&gains[b]));
            match worst {
                Some(worst)
                    if gains[worst] < least && used.iter().filter(|&&it| it).count() > 1 =>
                {
                    used[worst] = false
                }
                _ => return used,
            }
        }
    }
}

/// The exact weight of every tap.
fn all_weights(step: &Lpc, products: &[f64]) -> Vec<f64> {
    Factors::new(products, step.taps.len(), |_| true).weights(step.taps.len(), |it| it)
}

/// Whether `tap` lies in its column for the whole of row `y` of `rows`.
fn reaches(step: &Lpc, tap: Tap, y: usize, rows: usize) -> bool {
    let (y, up) = (y as i64, i64::from(tap.up));
    match tap.source {
        Source::Median => y >= 1,
        Source::Slice => y - up.max(1) > (step.slice / step.row) as i64,
        Source::Near | Source::Channel(_) => (0..rows as i64).contains(&(y - up)),
    }
}

/// The length of the spans that a column without rows is cut into. There are enough of them to
/// fill the lanes of the decoder, unless they would be so short that their starts cost too much.
fn line_row(len: usize, span: usize) -> usize {
    const SHORTEST: usize = 1024;
    let bands = (len + SIDE * span / 2) / (SIDE * span);
    let row = len.div_ceil(bands.max(1) * SIDE).max(SHORTEST);
    // An odd number of squares keeps the rows from competing for the same sets of the cache.
    ((row.div_ceil(SIDE) | 1) * SIDE + 1).min(len)
}
