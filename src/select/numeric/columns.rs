//! Finds the steps for a column, and for all the columns that they hand on.

use super::about::{About, FEW, Role};
use super::correlation::Correlations;
use super::grid::{self, Grid};
use super::lpc::Fitter;
use super::proposals::{Estimator, Proposal, Proposals, least};
use super::residuals;
use crate::select::cost::{self, Cost};
use crate::select::sample::{Runs, scattered};
use crate::transform::step::repeats::MAX_ITEM;
use crate::transform::step::{Channels, Content, Dictionary, Difference, Planes, Subtract, Tag};
use crate::transform::{
    Arena, Column, Leaf, MAX_DEPTH, MAX_STEPS, Plan, PlanEncoder, PlanNode, Record, Step,
};
use crate::{select::settings::Settings, transform::step::dictionary::Order};

/// The most channels that get a column and a search each.
pub const SEPARATE: usize = 64;
/// A column of fewer numbers is not worth a search.
const SHORT: usize = 48;
/// From this many numbers on, a fit is tried even if differences show no promise.
const LONG: usize = 32 << 10;
/// A shorter row may as well be the period of a tone.
const SHORT_ROW: usize = 256;
/// Fewer escapes than this are taken for the tail of their column.
const MANY_ESCAPES: usize = 512;
/// An estimate within one part in so many of the best may be the best.
const CLOSE: Cost = 8;
/// Those of predictors come from the same places, so they are right about one another to within less.
const CLOSE_TO_FIT: Cost = 128;
/// One trial cannot show what weights for each span gain: one part in so many on a long sound,
/// and on anything else.
const REFITS_GAIN: (Cost, Cost) = (12, 64);
/// Numbers that say nothing about their neighbours have a difference that costs half a bit more.
const UNRELATED: Cost = cost::BIT * 3 / 8;
/// A channel that costs more is lively, and shows any rows for the others of its sound or picture.
const LIVELY: Cost = 4 * cost::BIT;

/// The search through the columns of one block.
pub struct Columns<'a> {
    encoder: &'a mut PlanEncoder,
    settings: &'static Settings,
    hint: Grid,
    /// The rows of the records, once a column has shown them, and how many more columns are asked.
    pub grid: Grid,
    asks: usize,
    steps: usize,
}

/// The columns before a channel, and how far back the correlated ones lie.
#[derive(Clone, Copy)]
struct Earlier<'a> {
    channels: &'a [Column<'a>],
    correlated: &'a [u8],
}

impl<'a> Columns<'a> {
    pub fn new(encoder: &'a mut PlanEncoder, settings: &'static Settings, hint: Grid) -> Self {
        Self { encoder, settings, hint, grid: Grid::default(), asks: 2, steps: 0 }
    }

    /// The plan that starts with `record`. With a `base`, that is subtracted first.
    pub fn plan<'b>(
        &mut self,
        record: Record,
        bytes: &'b [u8],
        base: Option<&'b [u8]>,
        mut arena: Arena<'b>,
    ) -> Plan {
        let columns = self.encoder.start(&record, bytes, &mut arena);
        let bases = base.map(|base| record.encode(self.encoder.kernel, base, &mut arena));
        let role = if base.is_some() { Role::Edited } else { Role::Values };
        let fields = record.fields.iter().map(|field| About::top(role, field.count));
        let abouts = fields.chain([About::top(Role::Bytes, 1)]);
        let node = |(index, (column, about))| {
            let channels = bases.as_ref().map_or(&[][..], |bases| &bases[index..=index]);
            self.node(column, about, Earlier { channels, correlated: &[] }, arena.inner())
        };
        Plan { nodes: columns.into_iter().zip(abouts).enumerate().map(node).collect(), record }
    }

    /// Chooses a step for `column` and carries it out, and so on for all that it hands on.
    fn node(
        &mut self,
        column: Column,
        about: About,
        earlier: Earlier,
        mut arena: Arena,
    ) -> PlanNode {
        let (kernel, settings) = (self.encoder.kernel, self.settings);
        let is_last = about.depth == MAX_DEPTH || self.steps > MAX_STEPS / 2 || column.len() == 0;
        let mut proposals =
            if is_last { Vec::new() } else { self.propose(column, about, earlier, arena.inner()) };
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
        let rivals = if matches!(about.role, Role::Values | Role::Residuals(_)) {
            rivals.min(settings.steps.trials)
        } else {
            1
        };
        let fitter = Fitter {
            kernel,
            settings,
            column,
            channels: earlier.channels,
            correlated: earlier.correlated,
        };
        let steps = proposals.into_iter().map(|(_, proposal)| match proposal {
            Proposal::Step(step) => step,
            Proposal::Lpc(trial) => fitter.finish(trial).into(),
        });
        let (first, mut best, mut tried) = (self.encoder.leaves.count(), None, 0);
        let before = (self.encoder.allowance, self.steps);
        for step in steps.chain([Planes { rotate: false }.into()]) {
            let middle = self.encoder.leaves.count();
            (self.encoder.allowance, self.steps) = before;
            let Some(node) = self.carry_out(step, column, about, earlier, arena.inner()) else {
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

    fn carry_out(
        &mut self,
        step: Step,
        column: Column,
        about: About,
        earlier: Earlier,
        mut arena: Arena,
    ) -> Option<PlanNode> {
        self.encoder.planes = if about.role == Role::Small { Leaf::Even } else { Leaf::Varied };
        let columns = self.encoder.encode(&step, column, earlier.channels, &mut arena)?;
        let (mut correlations, mut children) = (Correlations::default(), Vec::new());
        self.steps += columns.len();
        for (index, (&column, output)) in columns.iter().zip(step.outputs(column.width)).enumerate()
        {
            let are_channels = output.content == Content::Channel;
            let correlated =
                if are_channels { correlations.add(column, columns.len()) } else { Vec::new() };
            let earlier = Earlier {
                channels: if are_channels { &columns[..index] } else { &[] },
                correlated: &correlated,
            };
            children.push(self.node(
                column,
                about.child(&step, output.content),
                earlier,
                arena.inner(),
            ));
        }
        Some(PlanNode { step, children })
    }

    fn propose(
        &mut self,
        column: Column,
        about: About,
        earlier: Earlier,
        arena: Arena,
    ) -> Proposals {
        let only =
            |step: Option<Step>| step.map(|step| (0, Proposal::Step(step))).into_iter().collect();
        let tokens = || {
            (column.width > 1).then(|| {
                residuals::for_small(column, about.may(Tag::Common) && column.len() >= MANY_ESCAPES)
            })
        };
        match about.role {
            Role::Bytes => Vec::new(),
            Role::Edited => {
                let has_contexts = self.settings.delta.as_ref().is_some_and(|it| it.has_contexts);
                let bounds =
                    has_contexts.then(|| residuals::exponent_bounds(column, earlier.channels[0]));
                only(Some(Subtract { bounds: bounds.unwrap_or_default() }.into()))
            }
            Role::Edits => {
                let estimator = Estimator::new(self.encoder.kernel, self.settings, column);
                let common = about.may(Tag::Common).then(|| estimator.common());
                estimator.plain().into_iter().chain(common.into_iter().flatten()).collect()
            }
            Role::Small => only(tokens()),
            Role::Residuals(row) => {
                let sample = if column.width > 2 && about.may(Tag::Lpc) {
                    scattered(column, self.settings.sampling.of(column.len()))
                } else {
                    Vec::new()
                };
                let in_tokens = cost::of_small(&sample);
                let dictionary = residuals::dictionary(&sample, in_tokens, column.len())
                    .map(|(_, it)| it.into());
                let contexts = || residuals::contexts(self.settings, column, row).map(Step::from);
                // Planes follow a scale that drifts slowly, and low bits that are no noise.
                let planes = Some(Planes { rotate: false }.into());
                let in_planes =
                    || cost::of_planes(self.encoder.kernel, &sample, column.width, column.len());
                let are_clearly_shorter =
                    in_tokens > 2 * cost::BYTE && in_planes() < in_tokens - in_tokens / 32;
                let may_be_shorter = self.settings.steps.tries_residual_planes
                    && (about.may(Tag::Lpc) || column.width == 1);
                let steps = match are_clearly_shorter {
                    true => [dictionary, planes, contexts().or_else(tokens)],
                    false => {
                        [dictionary, contexts().or_else(tokens), planes.filter(|_| may_be_shorter)]
                    }
                };
                steps.into_iter().flatten().map(|step| (0, Proposal::Step(step))).collect()
            }
            Role::Tiles(_) if column.len() < 4 * SHORT => Vec::new(),
            Role::Tiles(row) => {
                let runs = Runs::lively(
                    column,
                    self.settings.sampling.of(column.len()) * 2,
                    row + 1..column.len(),
                );
                let rivals = [vec![], vec![1], vec![row]].map(|distances| {
                    let cost = cost::of_small(&if distances.is_empty() {
                        runs.before(0)
                    } else {
                        runs.residuals(&distances)
                    });
                    // Blank runs of a difference are zeros, which cost next to nothing.
                    (if distances.is_empty() { cost } else { runs.for_all(cost) }, distances)
                });
                only(
                    rivals
                        .into_iter()
                        .min()
                        .filter(|it| !it.1.is_empty())
                        .map(|(_, distances)| Difference { distances }.into()),
                )
            }
            Role::Escapes if column.len() < MANY_ESCAPES => only(tokens()),
            _ if column.len() < SHORT && column.width == 1 => Vec::new(),
            _ => {
                let mut estimator = Estimator::new(self.encoder.kernel, self.settings, column);
                if column.len() < SHORT {
                    return estimator.plain();
                }
                let integers = about.may(Tag::Integers).then(|| estimator.integers()).flatten();
                let mut proposals = match about.channels {
                    _ if integers.is_some() && !self.settings.look_ups.rival_integers => Vec::new(),
                    1 => self.for_values(&mut estimator, column, about, earlier, arena),
                    _ => self.for_channels(&mut estimator, column, about),
                };
                // Integers have no estimate. Only a dictionary can do what they do, and it may do
                // more.
                if let Some(step) = integers {
                    let cost = least(&proposals).min(Cost::from(u32::MAX));
                    proposals.retain(|(_, it)| matches!(it, Proposal::Step(Step::Dictionary(_))));
                    proposals.insert(0, (cost, Proposal::Step(step.into())));
                }
                proposals
            }
        }
    }

    /// What all channels can share comes before they are parted.
    fn for_channels(&self, estimator: &mut Estimator, column: Column, about: About) -> Proposals {
        let (count, plain) = (about.channels, least(&estimator.plain()));
        let runs =
            Runs::lively(column, self.settings.sampling.of(column.len()) / 2, count..column.len());
        let near = if runs.is_empty() {
            plain
        } else {
            runs.for_all(cost::of_residuals(&runs.residuals(&[count])))
        };
        let joined = count > SEPARATE || column.len() / count < 4 * SHORT;
        let mut proposals =
            vec![(plain.min(near), Proposal::Step(Channels { count, joined }.into()))];
        let item = (2..=MAX_ITEM).find(|&item| count == item || item == 3 && count % item == 0);
        let item = item.filter(|_| about.may(Tag::Repeats));
        let look_ups =
            estimator.look_ups(about.may(Tag::Dictionary) && count <= FEW, item, plain, near);
        // Indices by frequency are no use to the predictors of the channels.
        let is_sorted = |(_, it): &(Cost, Proposal)| {
            !matches!(
                it,
                Proposal::Step(Step::Dictionary(Dictionary { order: Order::Frequency, .. }))
            )
        };
        // The channels of a sound or a picture will cost far less than their differences do.
        let is_clear = |(cost, it): &(Cost, Proposal)| {
            column.width >= 4
                || !matches!(it, Proposal::Step(Step::Repeats(_)))
                || 8 * cost < 5 * near
        };
        proposals.extend(look_ups.into_iter().filter(is_sorted).filter(is_clear));
        proposals
    }

    fn for_values(
        &mut self,
        estimator: &mut Estimator,
        column: Column,
        about: About,
        earlier: Earlier,
        arena: Arena,
    ) -> Proposals {
        let (kernel, settings) = (self.encoder.kernel, self.settings);
        let mut proposals = estimator.plain();
        let plain = least(&proposals);
        if about.role == Role::Values
            && self.grid.row == 0
            && self.asks > 0
            && estimator.histogram.seen.len() > 1
        {
            self.asks -= if plain > LIVELY && about.is_channel { self.asks } else { 1 };
            self.grid = grid::find(kernel, settings, column, estimator.order, self.hint, arena);
        }
        let grid = if about.role == Role::Values { self.grid } else { Grid::default() };
        let runs = estimator.runs(grid);
        let differences = estimator.differences(&runs, grid, plain);
        let near = least(&differences);
        proposals.extend(differences);
        if about.may(Tag::Common) {
            proposals.extend(estimator.common());
        } else {
            proposals.retain(|(_, proposal)| !matches!(proposal, Proposal::Step(Step::Common(_))));
        }
        let is_predictable = near < plain + UNRELATED
            || !earlier.correlated.is_empty()
            || about.role == Role::Values && column.width > 1 && column.len() >= LONG;
        let mut fitted = Vec::new();
        if settings.lpc.is_tried && about.may(Tag::Lpc) && is_predictable {
            let fitter = Fitter {
                kernel,
                settings,
                column,
                channels: earlier.channels,
                correlated: earlier.correlated,
            };
            fitted = estimator.predictors(&fitter, &runs, grid);
            // Pictures of bytes and of unsigned numbers have true rows, unless those are short.
            let may_be_tone =
                column.width > 1 && (estimator.order != Order::Unsigned || grid.row < SHORT_ROW);
            let along = match grid.row {
                0 => std::mem::take(&mut fitted),
                _ if may_be_tone || settings.lpc.tries_line_and_grid => {
                    estimator.predictors(&fitter, &runs, Grid::default())
                }
                _ => Vec::new(),
            };
            // Without rows each span gets weights of its own. So only a simple difference wins
            // by less than they are likely to gain.
            let is_sound = estimator.order == Order::Signed && column.len() >= LONG;
            let favour = if is_sound { REFITS_GAIN.0 } else { REFITS_GAIN.1 };
            let likely = least(&along) - least(&along) / favour;
            let keeps_grid = settings.lpc.tries_line_and_grid && grid.row >= SHORT_ROW;
            fitted.retain(|&(cost, _)| cost < likely || keeps_grid);
            proposals.retain(|(cost, it)| {
                *cost < likely
                    || !matches!(it, Proposal::Step(Step::Difference(it)) if it.distances != [1])
            });
            fitted.extend(along);
        }
        let near = near.min(least(&fitted));
        proposals.extend(fitted);
        proposals.extend(estimator.look_ups(
            about.may(Tag::Dictionary),
            about.may(Tag::Repeats).then_some(1),
            plain,
            near,
        ));
        proposals
    }
}
