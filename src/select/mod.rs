//! The search. It looks at bytes and says how to split them, and writes nothing.
//!
//! `survey` cuts a chunk into stretches of one kind of data. For a stretch of numbers, `layout`
//! finds the record, and `lists` finds the steps for each field. Every choice is made by `cost`,
//! on what `sample` picks, within what `effort` allows.

mod census;
mod channels;
mod cost;
mod detect;
mod effort;
mod fields;
mod fit;
mod grid;
mod hints;
mod kin;
mod layout;
mod lists;
mod proposals;
mod reading;
mod sample;
mod scales;
#[cfg(test)]
mod tests;
mod texture;

pub use detect::{Kind, PlaneFormat, Stretch, size_in_segments, stretches};
pub use effort::Level;
pub use hints::stretch as hinted_stretch;
pub use layout::Candidates;

use crate::simd::{Kernel, with_default_floats};
use crate::transform::{Allowance, Leaves, Node, Plan, Record, Room, Splitter};
use crate::{buffer::Scratch, hints::Hints};
use cost::{Cost, keep_cheaper};
use effort::Effort;
use grid::Grid;
use lists::{About, Earlier, Lists};

/// Finds plans, and keeps its working memory from one block to the next.
pub struct Search {
    splitter: Splitter,
    /// It is free for other work between two plans.
    pub scratch: Scratch,
}

impl Search {
    pub fn new(kernel: Kernel) -> Self {
        Self { splitter: Splitter::new(kernel), scratch: Scratch::default() }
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
        let (kernel, room) = (self.splitter.kernel, room_for(&mut self.scratch, bytes));
        with_default_floats(|| {
            layout::candidates(kernel, level.effort(), bytes, period, (hints, position), room)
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
        let (splitter, effort, grid) = (&mut self.splitter, level.effort(), hints::grid(hints));
        let mut room = room_for(&mut self.scratch, bytes);
        let plan = with_default_floats(|| {
            let mut best = None::<(Cost, Plan)>;
            splitter.leaves.truncate(0);
            while let Some(record) = records.pop() {
                let first = splitter.leaves.count();
                let (plan, Grid { row, .. }) =
                    plan_for(splitter, effort, bytes, record, grid, room.inner());
                records.extend(layout::as_channels(bytes, &plan.record, row));
                if best.is_none() && records.is_empty() {
                    return Some(plan);
                }
                let stored: usize = plan.nodes.iter().map(Node::stored_len).sum();
                keep_cheaper(splitter, &mut best, 0..first, stored, plan);
            }
            best.map(|(_, plan)| plan)
        })?;
        let is_plain = plan.record.size() == 1 && plan.nodes[0].children.is_empty();
        (!is_plain).then_some((plan, &self.splitter.leaves))
    }
}

fn room_for<'a>(scratch: &'a mut Scratch, bytes: &[u8]) -> Room<'a> {
    /// Room for the margins of the lists that are in use at one time.
    const MARGINS: usize = 128 << 10;
    Room::new(scratch.take_afresh(Allowance::room_for(bytes.len()) + MARGINS))
}

/// The plan that starts with `record`, and the rows that were found on the way.
fn plan_for<'a>(
    splitter: &mut Splitter,
    effort: &'static Effort,
    bytes: &'a [u8],
    record: Record,
    hint: Grid,
    mut room: Room<'a>,
) -> (Plan, Grid) {
    let lists = splitter.start(&record, bytes, &mut room);
    let abouts = record.fields.iter().map(|field| About::field(field.count)).chain([About::BYTES]);
    let mut search = Lists::new(splitter, effort, hint);
    let node = |(list, about)| search.node(list, about, Earlier::default(), room.inner());
    (Plan { nodes: lists.into_iter().zip(abouts).map(node).collect(), record }, search.grid)
}
