//! Clusters contexts: neighbouring ones share a code where that is cheaper than a table for each.

use crate::simd::Cost;

/// Takes the histogram of each context with its number, in order, and what coding one would `cost`.
/// Returns at most `most` clusters, each with the number of its first context.
pub fn cluster<const N: usize>(
    mut clusters: Vec<(usize, [u32; N])>,
    most: usize,
    cost: impl Fn(&[u32; N]) -> Cost,
) -> Vec<(usize, [u32; N])> {
    let joined = |two: &[(usize, [u32; N])]| std::array::from_fn(|k| two[0].1[k] + two[1].1[k]);
    let gain = |two: &[(usize, [u32; N])]| cost(&two[0].1) + cost(&two[1].1) - cost(&joined(two));
    let mut gains: Vec<Cost> = clusters.windows(2).map(gain).collect();
    while let Some((best, index)) = gains.iter().copied().zip(0..).max()
        && (best >= 0 || clusters.len() > most)
    {
        clusters[index].1 = joined(&clusters[index..]);
        clusters.remove(index + 1);
        gains.remove(index);
        for near in index.saturating_sub(1)..gains.len().min(index + 1) {
            gains[near] = gain(&clusters[near..]);
        }
    }
    clusters
}
