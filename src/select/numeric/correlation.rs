//! Finds correlated channels: the earlier ones from which a channel's changes can be predicted.

use crate::select::sample::{signed, spread};
use crate::transform::Column;

const SAMPLE: usize = 128;
type ChangeSample = [f32; SAMPLE];

/// The changes of each channel so far, at the same places.
#[derive(Default)]
pub struct Correlations {
    changes: Vec<ChangeSample>,
    /// For each channel, the sum of its products with each that is not after it.
    products: Vec<Vec<f32>>,
}

impl Correlations {
    /// Of so few channels, each simply leans on those just before it.
    const FEW: usize = 4;
    /// The most channels that one is predicted from.
    const MOST: usize = 6;
    /// The share of what is left to explain that a channel must explain. Luck explains less.
    const TELLING: f32 = 0.06;

    /// Adds the next of `count` channels. Returns how far back the correlated ones lie, the closest
    /// first.
    pub fn add(&mut self, column: Column, count: usize) -> Vec<u8> {
        let (own, mut changes) = (self.changes.len(), [0.0; SAMPLE]);
        if count <= Self::FEW {
            self.changes.push(changes);
            return (1..=own as u8).collect();
        }
        let limit = column.len().saturating_sub(1);
        for (change, place) in changes.iter_mut().zip(spread(SAMPLE.min(limit), limit)) {
            *change =
                signed(column.get(place + 1).wrapping_sub(column.get(place)), column.width) as f32;
        }
        let largest = changes.iter().fold(1.0, |largest, change| change.abs().max(largest));
        changes.iter_mut().for_each(|change| *change /= largest);
        self.changes.push(changes);
        self.products.push(self.changes.iter().map(|other| product(&changes, other)).collect());
        self.choose(own)
    }

    /// Takes the channel that explains the most, clears the others of it, and goes on.
    fn choose(&self, own: usize) -> Vec<u8> {
        let product = |a: usize, b: usize| self.products[a.max(b)][a.min(b)];
        let mut lengths: Vec<_> = (0..=own).map(|k| product(k, k)).collect();
        let (mut shared, mut axes, mut chosen) =
            (self.products[own].clone(), Vec::<Vec<f32>>::new(), Vec::new());
        while chosen.len() < Self::MOST {
            let is_left = |&k: &usize| lengths[k] > product(k, k) / 4096.0;
            let explained =
                (0..own).filter(is_left).map(|k| (shared[k] * shared[k] / lengths[k], k));
            let best = explained.max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, best)) =
                best.filter(|&(it, _)| is_left(&own) && it > Self::TELLING * lengths[own])
            else {
                break;
            };
            let cleared = |k: usize| {
                axes.iter().fold(product(k, best), |sum, axis| sum - axis[k] * axis[best])
            };
            let axis: Vec<_> = (0..=own).map(|k| cleared(k) / lengths[best].sqrt()).collect();
            for k in 0..=own {
                (lengths[k], shared[k]) =
                    (lengths[k] - axis[k] * axis[k], shared[k] - axis[k] * axis[own]);
            }
            axes.push(axis);
            chosen.push((own - best) as u8);
        }
        chosen
    }
}

fn product(a: &ChangeSample, b: &ChangeSample) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        (0..8).for_each(|k| sums[k] += a[k] * b[k]);
    }
    sums.iter().sum()
}
