//! Carries out steps, one column at a time.

use super::step::{Forward, Step, repeats};
use super::{Allowance, Arena, Column, Leaf, Leaves, Record};
use crate::lz77::{MatchFinder, Parser, Sequences};
use crate::simd::Kernel;

/// What steps need to encode columns. It keeps its memory from one block to the next.
pub struct PlanEncoder {
    pub kernel: Kernel,
    pub leaves: Leaves,
    pub allowance: Allowance,
    /// What is known of the planes of the next column.
    pub planes: Leaf,
    pub(super) recent: repeats::Recent,
    pub(super) finder: MatchFinder,
    pub(super) sequences: Sequences,
}

impl PlanEncoder {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            leaves: Leaves::default(),
            allowance: Allowance::for_block(0),
            planes: Leaf::Varied,
            recent: repeats::Recent::default(),
            finder: MatchFinder::new(kernel, Parser::Lazy),
            sequences: Sequences::default(),
        }
    }

    /// Starts on a block, and returns the columns that `record` hands on.
    pub fn start<'a>(
        &mut self,
        record: &Record,
        bytes: &'a [u8],
        arena: &mut Arena<'a>,
    ) -> Vec<Column<'a>> {
        self.allowance = Allowance::for_block(bytes.len());
        let columns = record.encode(self.kernel, bytes, arena);
        self.spend(&columns);
        columns
    }

    fn spend(&mut self, columns: &[Column]) {
        let bytes = columns.iter().map(|column| column.bytes().len()).sum();
        self.allowance.spend(bytes).expect("no step hands on more than it says");
    }

    /// Adds the leaves of `step`, and returns the columns that it hands on. `channels` are the
    /// columns before this one, if it is a channel. Nothing happens if the step cannot take the
    /// column.
    pub fn encode<'a>(
        &mut self,
        step: &Step,
        column: Column,
        channels: &[Column],
        arena: &mut Arena<'a>,
    ) -> Option<Vec<Column<'a>>> {
        let (most, count) = (step.most_handed_on(column), step.outputs(column.width).len());
        let margins = (count + 1) * 2 * Arena::taken_by(1);
        if count > 0 && (most > self.allowance.bytes() || most + margins > arena.len()) {
            return None;
        }
        let free = arena.len();
        let columns = step.encode(column, Forward { channels, encoder: self, arena })?;
        debug_assert!(free - arena.len() <= most + margins, "{step:?} understates its growth");
        self.spend(&columns);
        Some(columns)
    }
}
