//! Finds the steps for a column, and for all the columns that they hand on.

use super::about::{About, Role};
use super::correlation::Correlations;
use super::proposals::{Proposal, least};
use super::trials::{self, Rows};
use crate::select::cost::{self, Cost};
use crate::select::{Settings, repeats::Estimate};
use crate::simd::Kernel;
use crate::transform::step::{Content, Lz77, Planes};
use crate::transform::{Arena, Column, Leaf, MAX_DEPTH, MAX_STEPS, Plan, PlanEncoder, PlanNode};
use crate::transform::{Record, Step};

/// An estimate within one part in so many of the best may be the best.
const CLOSE: Cost = 8;
/// Those of predictors come from the same places, so they are right about one another to within less.
const CLOSE_TO_FIT: Cost = 128;

/// A column, and all that is known of it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub kernel: Kernel,
    pub settings: &'static Settings,
    pub column: Column<'a>,
    pub about: About,
    /// The channels before it, and how far back lie those that are most like it.
    pub channels: &'a [Column<'a>],
    pub correlated: &'a [u8],
}

/// The search through the columns of one block.
pub struct Columns<'a> {
    pub encoder: &'a mut PlanEncoder,
    pub settings: &'static Settings,
    pub rows: Rows,
    steps: usize,
}

impl<'a> Columns<'a> {
    pub fn new(encoder: &'a mut PlanEncoder, settings: &'static Settings, rows: Rows) -> Self {
        Self { encoder, settings, rows, steps: 0 }
    }

    /// The plan that starts with `record`. With a `base`, that is subtracted first.
    pub fn plan(
        &mut self,
        record: Record,
        bytes: &[u8],
        base: Option<&[u8]>,
        mut arena: Arena,
    ) -> Plan {
        let (kernel, settings, arena) = (self.encoder.kernel, self.settings, &mut arena.inner());
        let columns = self.encoder.start(&record, bytes, arena);
        let bases = base.map(|base| record.encode(kernel, base, arena)).unwrap_or_default();
        let role = if base.is_some() { Role::Edited } else { Role::Values };
        let is_field = record.fields.len() > 1;
        let fields =
            record.fields.iter().map(|field| About { is_field, ..About::top(role, field.count) });
        let abouts = fields.chain([About::top(Role::Bytes, 1)]);
        let node = |(index, (column, about))| {
            let channels = bases.get(index..=index).unwrap_or_default();
            let subject = Subject { kernel, settings, column, about, channels, correlated: &[] };
            self.node(subject, arena.inner())
        };
        Plan { nodes: columns.into_iter().zip(abouts).enumerate().map(node).collect(), record }
    }

    /// Chooses a step for a column and carries it out, and so on for all that it hands on.
    pub fn node(&mut self, subject: Subject, mut arena: Arena) -> PlanNode {
        let Subject { settings, column, about, .. } = subject;
        let is_last = about.depth == MAX_DEPTH || self.steps > MAX_STEPS / 2 || column.len() == 0;
        let mut proposals = if is_last {
            Vec::new()
        } else {
            trials::propose(subject, &mut self.rows, arena.inner())
        };
        proposals.sort_by_key(|&(cost, _)| cost);
        let (best, is_fitted) =
            (least(&proposals), matches!(proposals.first(), Some((_, Proposal::Lpc(_)))));
        let is_close = |(cost, proposal): &(Cost, Proposal)| match proposal {
            Proposal::Lpc(_) | Proposal::Step(Step::Difference(_)) if is_fitted => {
                *cost <= best + best / CLOSE_TO_FIT
            }
            _ => *cost <= best + best / CLOSE,
        };
        proposals.sort_by_key(|proposal| !is_close(proposal));
        let rivals = proposals.iter().filter(|it| is_close(it)).count();
        let rivals = if matches!(about.role, Role::Values | Role::Residuals(_) | Role::Edits) {
            rivals.min(settings.steps.trials)
        } else {
            1
        };
        let matches = (!is_last && may_repeat(subject, best)).then_some(Lz77.into());
        let rivals = rivals.max(1) + usize::from(matches.is_some());
        let steps = proposals.into_iter().map(|(_, proposal)| match proposal {
            Proposal::Step(step) => step,
            Proposal::Lpc(trial) => subject.finish(trial).into(),
        });
        let (first, mut best, mut tried) = (self.encoder.leaves.count(), None, 0);
        let before = (self.encoder.allowance, self.steps);
        for step in matches.into_iter().chain(steps).chain([Planes { rotate: false }.into()]) {
            let middle = self.encoder.leaves.count();
            (self.encoder.allowance, self.steps) = before;
            let Some(node) = self.carry_out(step, subject, arena.inner()) else {
                continue;
            };
            if rivals <= 1 {
                return node;
            }
            let (stored, after) = (node.stored_len(), (self.encoder.allowance, self.steps));
            cost::keep_cheaper(self.encoder, &mut best, first..middle, stored, (node, after));
            tried += 1;
            if tried == rivals {
                break;
            }
        }
        let (_, (node, after)) = best.expect("planes take any column");
        (self.encoder.allowance, self.steps) = after;
        node
    }

    fn carry_out(&mut self, step: Step, subject: Subject, mut arena: Arena) -> Option<PlanNode> {
        let Subject { column, about, channels, .. } = subject;
        self.encoder.planes = if about.role == Role::Small { Leaf::Even } else { Leaf::Varied };
        let columns = self.encoder.encode(&step, column, channels, &mut arena)?;
        let (mut correlations, mut children) = (Correlations::default(), Vec::new());
        self.steps += columns.len();
        for (index, output) in step.outputs(column.width).into_iter().enumerate() {
            let (column, about) = (columns[index], about.child(&step, output.content));
            let (channels, correlated) = match output.content {
                Content::Channel => (&columns[..index], correlations.add(column, columns.len())),
                _ => (&[][..], Vec::new()),
            };
            let child = Subject { column, about, channels, correlated: &correlated, ..subject };
            children.push(self.node(child, arena.inner()));
        }
        Some(PlanNode { step, children })
    }
}

/// Whether LZ77 is worth a trial on a column whose numbers would otherwise cost `best`, or 0 if that
/// is not known.
fn may_repeat(Subject { kernel, settings, column, about, .. }: Subject, best: Cost) -> bool {
    let (Some(search), bytes) = (&settings.lz77, column.bytes()) else { return false };
    if bytes.len() < search.shortest_column
        || !(about.is_field || search.tries_any_column)
        || about.role == Role::Edited
    {
        return false;
    }
    let estimate = Estimate::new(kernel, bytes, None);
    let cost = estimate.matched * column.width as Cost;
    estimate.has_repeats() && (best == 0 || cost * 1024 / (1024 - search.column_gain) < best)
}
