//! Finds the size of a record by autocorrelation: the lag at which bytes meet their like again and
//! again. It sums absolute differences in place of products, so a period shows as a dip.

use crate::select::sample::{is_blank, spread};
use crate::simd::mismatch::{self, MAX_MISMATCH};
use crate::simd::{GROUP, Kernel};
use std::ops::Range;

/// The distances that are tried. No longer record is found.
const LAGS: usize = 10 * GROUP;
/// The consecutive bytes that are sampled together.
const WINDOW: usize = 16;
/// The places at which a window looks for something that is not blank.
const TRIES: usize = 16;
/// The shortest input that can be measured.
pub const SHORTEST: usize = 4 * GROUP;

/// For each distance, or *lag*, how much some bytes differ from those that far after them.
#[derive(Clone)]
pub struct Autocorrelation {
    sums: Vec<i32>,
    sites: i64,
}

impl Autocorrelation {
    /// Measures `windows` places in `range`, at most 128. The lags may reach past its end.
    pub fn measure(kernel: Kernel, input: &[u8], range: Range<usize>, windows: usize) -> Self {
        let lags = (input.len() / 64 / GROUP * GROUP).clamp(2 * GROUP, LAGS);
        let end = range.end.min(input.len() - lags - WINDOW);
        let start = range.start.min(end);
        let mut sites = Vec::with_capacity(windows * WINDOW);
        // A blank window moves on, in steps that cover its share of the range.
        let stride = (end - start) / windows / TRIES;
        for first in spread(windows, end - start).map(|at| start + at) {
            let tries = (0..TRIES).map(|k| (first + k * stride).min(end));
            let at = tries.clone().find(|&at| !is_blank(input, at)).unwrap_or(first);
            sites.extend(at..at + WINDOW);
        }
        let sums = &mut [0; LAGS][..lags];
        mismatch::add(kernel, input, &sites, 0, sums);
        Self { sums: sums.iter().map(|&sum| sum.into()).collect(), sites: sites.len() as i64 }
    }

    pub fn add(&mut self, other: &Self) {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, other)| *sum += other);
        self.sites += other.sites;
    }

    /// The mean sum at the multiples of `step`.
    fn mean(&self, step: usize) -> i64 {
        let total: i32 = self.sums[step..].iter().step_by(step).sum();
        i64::from(total) / ((self.sums.len() - 1) / step) as i64
    }

    /// How much chance makes a sum vary: half of the most that bounded terms with its mean allow.
    fn variance(&self, mean: i64) -> i64 {
        (mean + MAX_MISMATCH as i64) * (i64::from(MAX_MISMATCH) - mean / self.sites) / 2
    }

    /// The size of a record, or 1. It starts from single bytes, and goes on to the multiple whose
    /// lags dip most clearly below their neighbours, for as long as there is one.
    pub fn period(&self) -> usize {
        let mut period = 1;
        while let Some(multiple) = self.clearest_multiple(period, LAGS) {
            period = multiple;
        }
        period
    }

    /// [`Self::period`], if it is from 2 to `longest`. That takes far less time to tell.
    pub fn short_period(&self, longest: usize) -> Option<usize> {
        let next = |&period: &usize| self.clearest_multiple(period, longest);
        let period = std::iter::successors(Some(1), next).last()?;
        (period > 1 && self.clearest_multiple(period, LAGS).is_none()).then_some(period)
    }

    fn clearest_multiple(&self, period: usize, longest: usize) -> Option<usize> {
        let (sums, mean) = (&self.sums[..], self.mean(period));
        let dip = |lag: usize| sums[lag - period] + sums[lag + period] - 2 * sums[lag];
        let end = sums.len() - period;
        // A dip has six times the variance of a sum, and must stand out by five deviations.
        let variance = 6 * self.variance(mean);
        let mut best = (25 * variance, None);
        // In smooth data only the first few dips are deep.
        const FEW: usize = 4;
        // A long record's first dip is deep, and most distances have none.
        let has_dip = |&step: &usize| step <= 8 * period || 32 * i64::from(dip(step)) > mean;
        for step in (2 * period..end.min(longest + 1)).step_by(period).filter(has_dip) {
            let (mut total, mut dips, mut lag) = (0, 0, step);
            for most in [FEW, LAGS] {
                while dips < most as i64 && lag < end {
                    (total, dips, lag) = (total + i64::from(dip(lag)), dips + 1, lag + step);
                }
                if 32 * total <= mean * dips || step > 8 * period && total * total < variance * dips
                {
                    break;
                }
                if total * total > best.0 * dips && !self.is_row(period, step, mean) {
                    // A longer step must win clearly, since it shares every dip of its divisors.
                    best = (total * total / dips * 5 / 4, Some(step));
                }
            }
        }
        best.1
    }

    /// The rows of an image also make dips, but there the next pixel is about as good a guess.
    fn is_row(&self, period: usize, step: usize, mean: i64) -> bool {
        let dip = |lag: usize| mean - i64::from(self.sums[lag]);
        step >= 8 * period && 2 * dip(period) > dip(step) && self.is_smooth(period)
    }

    /// Whether a record says more about the next one than about those far away.
    pub fn is_smooth(&self, period: usize) -> bool {
        let mean = self.mean(period);
        let dip = mean - i64::from(self.sums[period]);
        dip > mean / 32 && dip * dip > 9 * self.variance(mean)
    }

    /// Whether the two have their dips in clearly different places.
    pub fn differs_from(&self, other: &Self) -> bool {
        const ONE: i64 = 1 << 10;
        // The dips and their variance, as fractions of the mean.
        let dips = |lags: &Self| {
            let mean = lags.mean(1).max(1);
            let scale = (ONE << 16) / mean;
            let dip =
                move |near: &[i32]| (i64::from(near[0] + near[2] - 2 * near[1]) * scale) >> 16;
            let dips: Vec<i64> = lags.sums[1..2 * GROUP].windows(3).map(dip).collect();
            (dips, 6 * lags.variance(mean) * ONE * ONE / (mean * mean))
        };
        let ((ours, our_noise), (theirs, their_noise)) = (dips(self), dips(other));
        let energy = |dips: &[i64]| dips.iter().map(|dip| dip * dip).sum::<i64>();
        let apart: i64 = ours.iter().zip(&theirs).map(|(a, b)| (a - b) * (a - b)).sum();
        let noise = (our_noise + their_noise) * ours.len() as i64;
        apart > 2 * noise + energy(&ours).max(energy(&theirs)) / 3
    }
}
