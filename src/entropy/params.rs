//! How finely a list is cut into segments, and what size may be given up for time.

use super::{SHORTEST, sample};
use crate::huffman::cost::{BIT, BYTE, Cost};
use crate::huffman::{Effort, LONG, Manner};
use crate::simd::Profile;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Params {
    /// Cuts fall on multiples of this.
    pub(super) leaf: usize,
    /// What the time to build a tree is worth, for each of its symbols.
    pub(super) table_penalty: Cost,
    /// A segment is stored raw unless coding saves this many of every 1,024 bytes.
    pub(super) least_gain: Cost,
    pub(super) manner: Manner,
    /// A shorter block gets optimal codes, whatever the manner.
    pub(super) approximate_from: usize,
    /// Whether what is cut is only a sample.
    pub(super) is_of_sample: bool,
}

impl Params {
    pub const FINE: Self = Self {
        leaf: SHORTEST,
        table_penalty: 0,
        least_gain: 0,
        manner: Manner { sparse: Effort::Compare, is_approximate: false },
        approximate_from: LONG,
        is_of_sample: false,
    };

    /// Exact, for bytes that are alike throughout.
    pub const EVEN: Self = Self { leaf: Self::COARSE.leaf, ..Self::FINE };

    pub const COARSE: Self = Self {
        leaf: 16 << 10,
        table_penalty: 7 * BIT,
        least_gain: 1,
        manner: Manner { sparse: Effort::Estimate, is_approximate: false },
        approximate_from: LONG,
        is_of_sample: false,
    };

    /// That of the default level. Long segments are sampled, and their trees are flattened.
    pub const APPROXIMATE: Self =
        Self { manner: Manner { is_approximate: true, ..Self::COARSE.manner }, ..Self::COARSE };

    /// For a short block whose trees would take longer than its bytes.
    pub const BRIEF: Self =
        Self { leaf: 64 << 10, least_gain: 8, approximate_from: 0, ..Self::APPROXIMATE };

    /// The same for a block of `len` bytes.
    pub fn for_block(self, len: usize) -> Self {
        let is_approximate = self.manner.is_approximate && len >= self.approximate_from;
        Self { manner: Manner { is_approximate, ..self.manner }, ..self }
    }

    /// The same without sparse streams, for the block kinds of release 1.0.
    pub fn dense(self) -> Self {
        Self { manner: Manner { sparse: Effort::Never, ..self.manner }, ..self }
    }

    /// The same for bytes that are alike throughout, so that only the finest params looks for cuts.
    pub fn even(self) -> Self {
        Self { leaf: if self.least_gain == 0 { 8 * self.leaf } else { usize::MAX }, ..self }
    }

    /// The params that cuts a sample where this one would cut the whole.
    pub(super) fn of_sample(self) -> Self {
        Self { leaf: self.leaf / sample::SHARE, is_of_sample: true, ..self }
    }

    pub(super) fn is_dense(self) -> bool {
        self.manner.sparse == Effort::Never
    }

    /// What a segment costs, with its length and its table_penalty.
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
