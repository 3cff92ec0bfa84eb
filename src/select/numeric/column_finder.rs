//! Finds the steps for columns that stem from no record, as those of a text do.

use super::about::{About, Role};
use super::columns::{Columns, Subject};
use super::{PlanFinder, arena_for, grid::Grid, trials::Rows};
use crate::select::Settings;
use crate::simd::{Kernel, vectorized, with_default_floats};
use crate::transform::{Allowance, Arena, Leaves, PlanNode};

/// The search through the columns of one block.
pub struct ColumnFinder<'a> {
    columns: Columns<'a>,
    arena: Arena<'a>,
}

impl PlanFinder {
    /// Starts on the columns for `bytes`.
    pub(in crate::select) fn for_columns(
        &mut self,
        settings: &'static Settings,
        bytes: &[u8],
    ) -> ColumnFinder<'_> {
        self.encoder.leaves.truncate(0);
        self.encoder.allowance = Allowance::for_block(bytes.len());
        let columns = Columns::new(&mut self.encoder, settings, Rows::new(Grid::default()));
        ColumnFinder { columns, arena: arena_for(&mut self.scratch, bytes) }
    }

    /// What the steps of all those columns have left.
    pub(in crate::select) fn leaves(&self) -> &Leaves {
        &self.encoder.leaves
    }
}

impl ColumnFinder<'_> {
    pub fn kernel(&self) -> Kernel {
        self.columns.encoder.kernel
    }

    /// The least width that holds `numbers`, and their steps. `None` if the block has no room for them.
    pub fn find(&mut self, numbers: &[u64], role: Role) -> Option<(usize, PlanNode)> {
        let (kernel, settings) = (self.kernel(), self.columns.settings);
        let any = vectorized!(kernel, numbers.iter().fold(1, |any, number| any | number));
        let width = (any.ilog2() as usize / 8 + 1).next_power_of_two();
        self.columns.encoder.allowance.spend(width * numbers.len()).ok()?;
        let mut arena = self.arena.inner();
        let column = vectorized!(kernel, |_cpu| arena.narrowed(width, numbers));
        let about = About { is_field: true, ..About::top(role, 1) };
        let subject = Subject { kernel, settings, column, about, channels: &[], correlated: &[] };
        Some((width, with_default_floats(|| self.columns.node(subject, arena))))
    }
}
