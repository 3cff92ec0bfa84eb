//! How finely bytes are split into segments, and what size may be given up for time.

use super::{SHORTEST, sample};
use crate::huffman::LONG;
use crate::simd::{BIT, BYTE, Cost, Profile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Params {
    /// Segments end at multiples of this.
    pub(super) unit: usize,
    /// What the time to build a tree is worth, for each of its symbols.
    pub(super) table_penalty: Cost,
    /// A segment is stored raw unless coding saves this many of every 1,024 bytes.
    pub(super) least_gain: Cost,
    /// The same for a plane, which is coded nearly whole or not at all.
    pub(super) least_plane_gain: Cost,
    /// A short list is stored raw too, unless its code saves this many bytes.
    pub(super) least_saving: usize,
    pub(super) sparse: SparseRule,
    /// From this length on, a block's histograms may be sampled and its codes approximate.
    pub(super) approximate_from: usize,
    /// Whether that holds for the block at hand.
    pub(super) is_approximate: bool,
    /// A sample must have so many bytes for each distinct value. Its code wastes 0.72 bits in as many.
    pub(super) density: usize,
    /// Whether what is split is only a sample.
    pub(super) is_of_sample: bool,
}

/// Where a stream is made sparse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SparseRule {
    /// Nowhere, as the block kinds of release 1.0 demand.
    Never,
    /// Where an estimate promises enough to pay for the time.
    Estimate,
    /// Wherever it turns out shorter.
    Compare,
}

impl Params {
    /// Gives up nothing.
    pub const FINE: Self = Self {
        unit: SHORTEST,
        table_penalty: 0,
        least_gain: 0,
        least_plane_gain: 0,
        least_saving: 0,
        sparse: SparseRule::Compare,
        approximate_from: usize::MAX,
        density: 192,
        is_approximate: false,
        is_of_sample: false,
    };

    /// The same for bytes whose statistics change only slowly.
    pub const EVEN: Self = Self { unit: Self::QUICK.unit, ..Self::FINE };

    pub const QUICK: Self = Self {
        unit: 16 << 10,
        table_penalty: 7 * BIT,
        least_gain: 1,
        least_plane_gain: 6,
        least_saving: 8,
        sparse: SparseRule::Estimate,
        approximate_from: LONG,
        ..Self::FINE
    };

    /// For the lists of the quickest parser, which would otherwise take half as long as it does.
    pub const HASTY: Self = Self { unit: 64 << 10, least_gain: 16, density: 24, ..Self::QUICK };

    /// For a short block whose trees would take longer than its bytes.
    pub const BRIEF: Self = Self {
        unit: 64 << 10,
        least_gain: 8,
        least_plane_gain: 48,
        approximate_from: 0,
        ..Self::QUICK
    };

    /// The same for a block of `len` bytes. Without this, all codes are optimal.
    pub fn for_block(self, len: usize) -> Self {
        let least_saving = self.least_saving.min(len / 512);
        Self { is_approximate: len >= self.approximate_from, least_saving, ..self }
    }

    /// The same without sparse streams, for the block kinds of release 1.0.
    pub const fn dense(self) -> Self {
        Self { sparse: SparseRule::Never, ..self }
    }

    /// The same for bytes that are alike throughout, which are split only if nothing is given up.
    pub fn even(self) -> Self {
        Self { unit: if self.least_gain == 0 { 8 * self.unit } else { usize::MAX }, ..self }
    }

    /// Those that split a sample where these would split the whole.
    pub(super) fn of_sample(self) -> Self {
        Self { unit: self.unit / sample::SHARE, is_of_sample: true, ..self }
    }

    pub(super) fn is_dense(self) -> bool {
        self.sparse == SparseRule::Never
    }

    /// What a segment costs, with its length and the penalty for its table.
    pub(super) fn price(self, profile: Profile) -> Cost {
        let cost = if self.is_dense() { profile.cost() } else { profile.sparse_cost() };
        let fixed = 2 * BYTE + self.table_penalty * Cost::from(profile.symbols);
        if !self.is_of_sample {
            return cost + fixed;
        }
        let bits = cost - profile.overhead() + profile.bias();
        bits * sample::SHARE as Cost + profile.overhead() + fixed
    }
}
