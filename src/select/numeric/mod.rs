//! Finds the plan for an array. `records` finds how its bytes are read as numbers, and `columns`
//! finds the steps for each field, which `trials` picks and `proposals` estimates.

mod about;
pub mod cardinality;
mod channels;
mod column_finder;
mod columns;
mod correlation;
mod fields;
mod grid;
mod hints;
mod identifiers;
mod look_ups;
mod lpc;
mod proposals;
mod proxy;
pub mod reading;
mod records;
mod residuals;
#[cfg(test)]
mod tests;
mod trials;

pub use about::Role;
pub use column_finder::ColumnFinder;
pub use hints::period as hinted_period;
pub use records::Candidates;

use super::cost::{Cost, keep_cheaper};
use super::{Chunk, Settings};
use crate::simd::{Kernel, with_default_floats};
use crate::transform::{Allowance, Arena, Leaves, Plan, PlanEncoder, PlanNode, Record};
use crate::{buffer::Scratch, hints::Hints};
use columns::Columns;
use grid::Grid;
use records::RecordFinder;
use trials::Rows;

/// Keeps its working memory from one block to the next.
///
/// A step is chosen by what the steps above it have left. So the finder carries a plan out as it
/// goes, and returns its leaves as well.
pub struct PlanFinder {
    encoder: PlanEncoder,
    /// It is free for other work between two plans.
    pub(super) scratch: Scratch,
}

impl PlanFinder {
    pub fn new(kernel: Kernel) -> Self {
        Self { encoder: PlanEncoder::new(kernel), scratch: Scratch::default() }
    }

    /// The records that a `region` may hold, whose autocorrelation shows this `period`.
    pub(super) fn candidates(
        &mut self,
        settings: &'static Settings,
        region: Chunk,
        period: usize,
    ) -> Candidates {
        let (kernel, arena) = (self.encoder.kernel, arena_for(&mut self.scratch, region.bytes));
        with_default_floats(|| RecordFinder { kernel, settings, region }.candidates(period, arena))
    }

    /// The best plan that starts with one of `records`. Bytes that gain by no step get none.
    pub(super) fn find(
        &mut self,
        settings: &'static Settings,
        bytes: &[u8],
        mut records: Vec<Record>,
        hints: &Hints,
    ) -> Option<(Plan, &Leaves)> {
        let (encoder, mut arena) = (&mut self.encoder, arena_for(&mut self.scratch, bytes));
        encoder.leaves.truncate(0);
        let plan = with_default_floats(|| {
            let mut best = None::<(Cost, Plan)>;
            while let Some(record) = records.pop() {
                let first = encoder.leaves.count();
                let mut search = Columns::new(encoder, settings, Rows::new(hints::grid(hints)));
                let plan = search.plan(record, bytes, None, arena.inner());
                records.extend(records::as_channels(bytes, &plan.record, search.rows.found.row));
                if best.is_none() && records.is_empty() {
                    return Some(plan);
                }
                let stored: usize = plan.nodes.iter().map(PlanNode::stored_len).sum();
                keep_cheaper(encoder, &mut best, 0..first, stored, plan);
            }
            best.map(|(_, plan)| plan)
        })?;
        let is_plain = plan.record.size() == 1 && plan.nodes[0].children.is_empty();
        (!is_plain).then_some((plan, &self.encoder.leaves))
    }

    /// The plan that starts with `record`, and subtracts the numbers of `base`.
    pub(super) fn find_against(
        &mut self,
        settings: &'static Settings,
        bytes: &[u8],
        record: Record,
        base: &[u8],
    ) -> (Plan, &Leaves) {
        self.encoder.leaves.truncate(0);
        let mut search = Columns::new(&mut self.encoder, settings, Rows::new(Grid::default()));
        let arena = arena_for(&mut self.scratch, bytes);
        (
            with_default_floats(|| search.plan(record, bytes, Some(base), arena)),
            &self.encoder.leaves,
        )
    }
}

fn arena_for<'a>(scratch: &'a mut Scratch, bytes: &[u8]) -> Arena<'a> {
    /// Space for the margins of the columns that are in use at one time.
    const MARGINS: usize = 128 << 10;
    Arena::new(scratch.take_afresh(Allowance::arena_for(bytes.len()) + MARGINS))
}
