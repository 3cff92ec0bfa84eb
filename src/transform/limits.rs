//! The limits that bound the time and the memory which a valid plan can take.

use crate::error::Flaw;

/// The most steps from a field to a leaf.
pub const MAX_DEPTH: usize = 16;
/// The most steps in a plan.
pub const MAX_STEPS: usize = 8192;
/// The most fits in all of a plan's predictors. A fit can be stored in far less than it takes up.
pub const MAX_FITS_IN_ALL: usize = 32 << 10;
/// For each byte of a block, all its columns together may hold this many, and [`SPARE`] more.
const GROWTH: usize = 10;
const SPARE: usize = 4096;

/// How many more bytes a block's columns may hold.
#[derive(Clone, Copy)]
pub struct Allowance(usize);

impl Allowance {
    pub fn for_block(size: usize) -> Self {
        Self(GROWTH * size + SPARE)
    }

    /// Space for the columns of a block of `size` bytes. Sizes that are alike get the same, so that
    /// one block after another can use the same memory.
    pub fn arena_for(size: usize) -> usize {
        /// From this size on, a block gets the space of the largest.
        const LARGE: usize = 128 << 10;
        Self::for_block(if size > LARGE { 1 << 20 } else { size.next_power_of_two() }).0
    }

    pub fn bytes(self) -> usize {
        self.0
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), Flaw> {
        self.0 = self.0.checked_sub(bytes).ok_or(Flaw::PlanSize)?;
        Ok(())
    }
}
