//! Least squares: from the sums of products to the weights, as small integers.

use super::terms::is_chained;
use crate::transform::step::lpc::{MAX_POINT, Tap, WEIGHT_BITS};

/// The sums of products, with each term cleared of what the terms before it explain (LDLᵀ).
pub struct Factors {
    /// For each row, how much of each earlier term it holds.
    lower: Vec<f64>,
    /// What is left of each term, which is 0 if it is not used, and last what is left unguessed.
    left: Vec<f64>,
}

fn start_of(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Factors {
    /// `products` has a last row for what is to be guessed.
    pub fn new(products: &[f64], count: usize, is_used: impl Fn(usize) -> bool) -> Self {
        /// The share of a term that is taken for the error of its sums.
        const NOISE: f64 = 1e-6;
        let (mut lower, mut left) = (products.to_vec(), vec![0.0; count + 1]);
        let (mut inverses, mut scaled) = (vec![0.0; count + 1], vec![0.0; count + 1]);
        for row in (0..=count).filter(|&row| row == count || is_used(row)) {
            let (earlier, own) = lower.split_at_mut(start_of(row));
            let mut rest = own[row] * (1.0 + NOISE);
            for column in 0..row {
                let pairs = scaled[..column].iter().zip(&earlier[start_of(column)..]);
                let shared = pairs.fold(own[column], |sum, (a, b)| sum - a * b);
                scaled[column] = if inverses[column] == 0.0 { 0.0 } else { shared };
                own[column] = shared * inverses[column];
                rest -= own[column] * shared;
            }
            left[row] = rest.max(own[row] * NOISE);
            if row < count && (rest <= 4.0 * NOISE * own[row] || rest < 1e-9) {
                left[row] = 0.0;
            } else {
                inverses[row] = 1.0 / left[row];
            }
        }
        Self { lower, left }
    }

    fn count(&self) -> usize {
        self.left.len() - 1
    }

    /// For each term, the share by which the squared miss would grow without it, if the terms
    /// before it stay and those after it are not there.
    pub fn gains(&self) -> Vec<f64> {
        let (count, mut unguessed) = (self.count(), self.left[self.count()] + f64::MIN_POSITIVE);
        let mut gains = vec![0.0; count];
        for index in (0..count).rev() {
            let explained = self.lower[start_of(count) + index]
                * self.lower[start_of(count) + index]
                * self.left[index];
            gains[index] = explained / (unguessed + explained);
            unguessed += explained;
        }
        gains
    }

    /// For each term, the share by which the squared miss would grow without it, if all others stay.
    pub fn worths(&self) -> Vec<f64> {
        let (count, weights) = (self.count(), self.weights(self.count(), |weight| weight));
        let mut column = vec![0.0; count];
        let worth = |index: usize| {
            // This is one entry of the diagonal of the inverse of the products.
            let mut doubt = 0.0;
            for row in index..count {
                let pairs = self.lower[start_of(row) + index..].iter().zip(&column[index..row]);
                let entry = pairs.fold(f64::from(row == index), |sum, (a, b)| sum - a * b);
                column[row] = if self.left[row] == 0.0 { 0.0 } else { entry };
                doubt += if self.left[row] == 0.0 { 0.0 } else { entry * entry / self.left[row] };
            }
            let explained =
                if self.left[index] == 0.0 { 0.0 } else { weights[index] * weights[index] / doubt };
            explained / (self.left[count] + explained + f64::MIN_POSITIVE)
        };
        (0..count).map(worth).collect()
    }

    /// The weights of the first `count` terms. Each is rounded, and those before it make up for that.
    pub fn weights(&self, count: usize, round: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut weights = self.lower[start_of(self.count())..][..count].to_vec();
        for index in (0..count).rev() {
            let weight = if self.left[index] == 0.0 { 0.0 } else { round(weights[index]) };
            weights[index] = weight;
            for (earlier, share) in weights[..index].iter_mut().zip(&self.lower[start_of(index)..])
            {
                *earlier -= weight * share;
            }
        }
        weights
    }

    /// The bits after the point at which one more costs as much as it saves on `len` numbers.
    pub fn point(&self, count: usize, len: usize, most: u32) -> u32 {
        // Rounding to a step of s adds s²/12 of each term, and a bit more takes away 3/4 of that.
        let terms: f64 = self.left[..count].iter().sum();
        let mut saved =
            len as f64 * 0.72 * 0.75 / 12.0 * terms / (self.left[self.count()] + f64::MIN_POSITIVE);
        let mut point = 0;
        while saved > count as f64 && point < most.min(MAX_POINT) {
            (saved, point) = (saved / 4.0, point + 1);
        }
        point
    }

    /// The weights of the first of the terms for `taps`, as a step stores them.
    pub fn stored(&self, taps: &[Tap], point: u32) -> Vec<i32> {
        /// Half of the greatest weight, since a chained one is the difference of two.
        const LIMIT: f64 = ((1 << (WEIGHT_BITS - 2)) - 1) as f64;
        let one = f64::from(1u32 << point);
        let whole =
            |weight: f64| (weight * one + 0.5f64.copysign(weight)).clamp(-LIMIT, LIMIT) as i32;
        let weights = self.weights(taps.len(), |weight| f64::from(whole(weight)) / one);
        let mut stored: Vec<i32> = weights.into_iter().map(whole).collect();
        for index in (1..taps.len()).filter(|&index| is_chained(taps, index)) {
            stored[index - 1] -= stored[index];
        }
        stored
    }
}
