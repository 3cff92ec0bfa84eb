//! The search. It looks at bytes and says how to split them, and writes nothing.
//!
//! `survey` cuts a chunk into regions of one kind of data. For a region of numbers, `layout`
//! finds the record, and `columns` finds the steps for each field. Every choice is made by `cost`,
//! on what `sample` picks, within what `effort` allows.

mod about;
pub mod cardinality;
mod channels;
mod columns;
mod correlation;
mod fields;
mod grid;
mod hints;
mod lpc;
mod proposals;
mod proxy;
pub mod reading;
mod records;
mod residuals;
#[cfg(test)]
mod tests;

pub use hints::region as hinted_region;
pub use records::Candidates;

use crate::select::cost::{Cost, keep_cheaper};
use crate::select::levels::{Effort, Level};
use crate::simd::{Kernel, with_default_floats};
use crate::transform::{Allowance, Arena, Leaves, Plan, PlanEncoder, PlanNode, Record};
use crate::{buffer::Scratch, hints::Hints};
use about::{About, Role};
use columns::{Columns, Earlier};
use grid::Grid;

/// Finds plans, and keeps its working memory from one block to the next.
pub struct Search {
    encoder: PlanEncoder,
    /// It is free for other work between two plans.
    pub scratch: Scratch,
}

impl Search {
    pub fn new(kernel: Kernel) -> Self {
        Self { encoder: PlanEncoder::new(kernel), scratch: Scratch::default() }
    }

    /// The records that `bytes` may hold. They lie at `position` of the input, and their lags show
    /// records of `period` bytes.
    pub fn candidates(
        &mut self,
        level: Level,
        bytes: &[u8],
        period: usize,
        hints: &Hints,
        position: u64,
    ) -> Candidates {
        let (kernel, arena) = (self.encoder.kernel, arena_for(&mut self.scratch, bytes));
        with_default_floats(|| {
            records::candidates(kernel, level.effort(), bytes, period, (hints, position), arena)
        })
    }

    /// The best plan for `bytes` that starts with one of `records`. A step is chosen by what the
    /// steps above it have left, so the search carries the plan out as it goes, and returns its
    /// leaves as well. Bytes that gain by no step get no plan.
    pub fn plan(
        &mut self,
        level: Level,
        bytes: &[u8],
        mut records: Vec<Record>,
        hints: &Hints,
    ) -> Option<(Plan, &Leaves)> {
        let (encoder, effort, grid) = (&mut self.encoder, level.effort(), hints::grid(hints));
        let mut arena = arena_for(&mut self.scratch, bytes);
        let plan = with_default_floats(|| {
            let mut best = None::<(Cost, Plan)>;
            encoder.leaves.truncate(0);
            while let Some(record) = records.pop() {
                let first = encoder.leaves.count();
                let (plan, Grid { row, .. }) =
                    plan_for(encoder, effort, bytes, record, grid, arena.inner());
                records.extend(records::as_channels(bytes, &plan.record, row));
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
}

fn arena_for<'a>(scratch: &'a mut Scratch, bytes: &[u8]) -> Arena<'a> {
    /// Space for the margins of the columns that are in use at one time.
    const MARGINS: usize = 128 << 10;
    Arena::new(scratch.take_afresh(Allowance::arena_for(bytes.len()) + MARGINS))
}

/// The plan that starts with `record`, and the rows that were found on the way.
fn plan_for<'a>(
    encoder: &mut PlanEncoder,
    effort: &'static Effort,
    bytes: &'a [u8],
    record: Record,
    hint: Grid,
    mut arena: Arena<'a>,
) -> (Plan, Grid) {
    let columns = encoder.start(&record, bytes, &mut arena);
    let abouts = record
        .fields
        .iter()
        .map(|field| About::top(Role::Values, field.count))
        .chain([About::top(Role::Bytes, 1)]);
    let mut search = Columns::new(encoder, effort, hint);
    let node = |(column, about)| search.node(column, about, Earlier::default(), arena.inner());
    (Plan { nodes: columns.into_iter().zip(abouts).map(node).collect(), record }, search.grid)
}
