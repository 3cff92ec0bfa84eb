//! Codes that are nearly optimal, and quicker to build (`bundle`) or to use (`flatten`).

mod bundle;
mod flatten;

use super::{CodeTable, Tree};
use crate::simd::Histogram;
use std::iter::repeat_n;

/// From this length on, a stream may get a flattened code.
pub const LONG: usize = 64 << 10;

impl CodeTable {
    /// As [`Self::optimal`], with a code that may take a little more.
    pub fn approximate(histogram: &Histogram) -> Option<Self> {
        Self::new(histogram, |weights| {
            // The search for a flat tree takes time for each symbol, and saves time for each byte.
            if weights.iter().sum::<u64>() as usize >= LONG.max(512 * weights.len()) {
                flattened_lengths(weights)
            } else if weights.len() > bundle::FEW {
                bundle::code_lengths(weights)
            } else {
                Some(Tree::new(weights)?.code_lengths())
            }
        })
    }
}

fn flattened_lengths(weights: &[u64]) -> Option<Vec<u32>> {
    let tree = Tree::new(weights)?;
    let mut lengths = tree.code_lengths();
    let bits = weights.iter().zip(&lengths).map(|(weight, &length)| weight * u64::from(length));
    let leaves: Vec<usize> = tree.leaves_by_weight().rev().collect();
    let descending: Vec<u32> = leaves.iter().map(|&leaf| weights[leaf] as u32).collect();
    let counts = flatten::flatten(&descending, bits.sum::<u64>() as usize).unwrap_or_default();
    let ascending = (0..).zip(counts).flat_map(|(length, count)| repeat_n(length, count.into()));
    ascending.zip(leaves).for_each(|(length, leaf)| lengths[leaf] = length);
    Some(lengths)
}
