//! Proposes steps for a column of values, each with what a number would then cost.

use super::cardinality::{Cardinality, ValueHistogram};
use super::grid::Grid;
use super::lpc::{Fitter, Trial};
use super::{reading, residuals};
use crate::select::cost::{self, BIT, BYTE, Cost};
use crate::select::sample::{RUN, Runs, scattered, scattered_changes, scattered_pairs};
use crate::simd::{Kernel, SIDE, with_number};
use crate::transform::step::dictionary::{MAX_VALUES, Order};
use crate::transform::step::repeats::{EXPLICIT_OFFSET, LITERAL, MAX_ITEM, REPEAT_OFFSET, Recent};
use crate::transform::step::{Common, Dictionary, Difference, Integers, Planes, Repeats};
use crate::transform::{Column, Step};
use crate::{select::levels::Effort, transform::step::integers::IntegerKind};

/// About the bytes of a step's head and first code table. One that hands on two or three columns
/// takes more.
const HEAD: usize = 16;
const HEAD_OF_TWO: usize = 24;
const HEAD_OF_THREE: usize = 48;
/// The most estimated values for indices of one byte. It leaves room for some that were not seen.
const BYTE_INDICES: usize = 200;
/// A linear predictor beats a third difference, unless a number then costs less than this.
const NEXT_TO_NOTHING: Cost = 4 * BIT;

pub enum Proposal {
    Step(Step),
    /// Its fits are only worked out if it is chosen.
    Lpc(Trial),
}

pub type Proposals = Vec<(Cost, Proposal)>;

/// What samples say about a column.
pub struct Estimator<'a> {
    kernel: Kernel,
    effort: &'static Effort,
    column: Column<'a>,
    /// How many numbers the column stands for.
    len: usize,
    /// How many numbers the runs hold.
    count: usize,
    sample: Vec<u64>,
    pub histogram: ValueHistogram,
    cardinality: Option<Cardinality>,
    pub order: Order,
}

/// What some items showed of the repeats that lie near them.
struct NearRepeats {
    item: usize,
    all: Cost,
    literals: Cost,
    /// How many differ from the item just before.
    changes: Cost,
    /// That of the kinds and the offsets of them all.
    cost: Cost,
}

fn step(cost: Cost, step: impl Into<Step>) -> (Cost, Proposal) {
    (cost, Proposal::Step(step.into()))
}

pub fn least(proposals: &Proposals) -> Cost {
    proposals.iter().map(|&(cost, _)| cost).min().unwrap_or(Cost::MAX / 2)
}

impl<'a> Estimator<'a> {
    /// `column` must not be empty.
    pub fn new(kernel: Kernel, effort: &'static Effort, column: Column<'a>) -> Self {
        Self::of_part(kernel, effort, column, effort.sample_of(column.len()), column.len())
    }

    /// For a `column` that is itself a sample of `len` numbers.
    pub fn of_all(kernel: Kernel, effort: &'static Effort, column: Column<'a>, len: usize) -> Self {
        Self::of_part(
            kernel,
            effort,
            column,
            (effort.layout_bytes / 16).min(effort.sample_of(4 * len)),
            len,
        )
    }

    fn of_part(
        kernel: Kernel,
        effort: &'static Effort,
        column: Column<'a>,
        count: usize,
        len: usize,
    ) -> Self {
        let sample = scattered(column, count);
        let (histogram, order) = (
            ValueHistogram::of(&sample),
            reading::order(
                &scattered_pairs(column, if column.width <= 2 { count / 4 } else { 48 }),
                column.width,
            ),
        );
        Self {
            kernel,
            effort,
            column,
            len,
            count,
            sample,
            cardinality: histogram.cardinality(len),
            histogram,
            order,
        }
    }

    /// The steps that look up every number: a dictionary, and repeats of items of `item` numbers.
    /// Without them a number costs `plain`, or `near` with the help of its neighbours.
    pub fn look_ups(
        &mut self,
        has_dictionary: bool,
        item: Option<usize>,
        plain: Cost,
        near: Cost,
    ) -> Proposals {
        let has_all = self.effort.has_all_look_ups;
        let has_dictionary =
            has_dictionary && (has_all || self.cardinality.is_some_and(|it| it.is_sure));
        let repeats = item.filter(|&it| has_all || it > 1).and_then(|item| self.near_repeats(item));
        loop {
            let mut proposals =
                if has_dictionary { self.dictionary(plain, near) } else { Vec::new() };
            proposals
                .extend(repeats.as_ref().and_then(|repeats| self.repeats(repeats, plain, near)));
            proposals
                .iter_mut()
                .for_each(|(cost, _)| *cost += *cost * self.effort.look_up_gain / 1024);
            // A sample flatters them, so it takes a pass to believe that they win.
            if self.cardinality.is_none_or(|it| it.is_sure) || least(&proposals) >= plain.min(near)
            {
                return proposals;
            }
            self.cardinality =
                Some(self.histogram.true_cardinality(self.kernel, self.effort, self.column));
        }
    }

    /// The least that a number may cost, as far as pieces of a column can tell.
    pub fn least_without_rows(&self, fitter: &Fitter) -> Cost {
        let plain = least(&self.plain());
        let runs = self.runs(Grid::default());
        let near = least(&self.differences(&runs, Grid::default(), plain));
        plain.min(near).min(least(&self.predictors(fitter, &runs, Grid::default())))
    }

    /// The places at which all that leans on neighbours is judged, so that luck favours nothing.
    pub fn runs(&self, grid: Grid) -> Runs<'a> {
        Runs::lively(self.column, self.count, Fitter::inside(self.column, grid))
    }

    /// The step for scaled integers, unless a dictionary would do the same and more.
    pub fn integers(&self) -> Option<Integers> {
        let (width, step) =
            (self.column.width, reading::integers(&self.histogram, self.column.width, self.order)?);
        // An exception that is common would be marked twice: here, and where its stand-ins repeat.
        let common =
            self.histogram.commonest().filter(|top| 4 * top.count as usize > self.sample.len());
        let is_multiple = matches!(step.kind, IntegerKind::Multiplier(_));
        if is_multiple && common.is_some_and(|top| step.try_on(width, &[top.value])[0].is_none()) {
            return None;
        }
        let Some(cardinality) = self.cardinality.filter(|it| 32 * it.values < self.len) else {
            return Some(step);
        };
        let values: Vec<_> = self.histogram.seen.iter().map(|seen| seen.value).take(256).collect();
        let mut integers: Vec<_> = step.try_on(width, &values).into_iter().flatten().collect();
        integers.sort_unstable();
        let half = integers.get(integers.len() * 3 / 4)?.abs_diff(integers[integers.len() / 4]);
        (half < 2 * cardinality.values as u64 && 16 * integers.len() > 15 * values.len())
            .then_some(step)
    }

    /// What a step's own bytes and streams cost for each number.
    fn overhead(&self, bytes: usize) -> Cost {
        bytes as Cost * BYTE / self.len as Cost
    }

    /// The steps that take each number alone.
    pub fn plain(&self) -> Proposals {
        self.plain_for(&self.sample, self.len)
    }

    fn plain_for(&self, sample: &[u64], len: usize) -> Proposals {
        let (kernel, width) = (self.kernel, self.column.width);
        let mut proposals =
            vec![step(cost::of_planes(kernel, sample, width, len), Planes { rotate: false })];
        if width > 1 && !sample.is_empty() {
            let (cost, tokens) = residuals::tokens(sample, width, self.order);
            proposals.push(step(cost + (HEAD + 2 * width) as Cost * BYTE / len as Cost, tokens));
            let top = 8 * width - 1;
            if self.order == Order::Float
                && sample.iter().any(|number| number >> top != sample[0] >> top)
            {
                let rotated: Vec<_> =
                    sample.iter().map(|number| number << 1 | number >> top).collect();
                // What a rotation gains is less than the sample can resolve, so it wins every near
                // tie.
                proposals.push(step(
                    cost::of_planes(kernel, &rotated, width, len) * 199 / 200,
                    Planes { rotate: true },
                ));
            }
        }
        proposals
    }

    /// What a number costs, if the `first` ones have nothing before them and cost `alone`.
    fn but_for_first(&self, first: usize, cost: Cost, alone: Cost) -> Cost {
        cost + (alone - cost).max(0) * first as Cost / self.len as Cost
    }

    /// The steps that subtract neighbours, or take out what equals its neighbour.
    pub fn differences(&self, runs: &Runs, Grid { row, slice }: Grid, plain: Cost) -> Proposals {
        if runs.is_empty() {
            return Vec::new();
        }
        let overhead = self.overhead(HEAD + self.column.width);
        let judge = |distances: &[usize]| {
            let cost = runs.for_all(cost::of_residuals(&runs.residuals(distances))) + overhead;
            let cost = self.but_for_first(
                distances[distances.len() - 1],
                cost,
                if distances.len() == 1 { plain } else { cost + BIT / 2 },
            );
            // Three differences take about as long as a linear predictor.
            step(
                cost + cost * (distances.len() as Cost - 1) * self.effort.slow_gain / 2048,
                Difference { distances: distances.to_vec() },
            )
        };
        let changes = runs.residuals(&[1]);
        let mut near = cost::of_residuals(&changes);
        if self.column.width > 2 {
            near = residuals::dictionary(&changes, near, self.len).map_or(near, |(cost, _)| cost);
        }
        let mut proposals =
            vec![step(runs.for_all(near) + overhead, Difference { distances: vec![1] })];
        if row > 0 {
            proposals.extend([judge(&[row]), judge(&[1, row])]);
            proposals.extend(
                (slice > 0)
                    .then(|| [judge(&[slice]), judge(&[1, row, slice])])
                    .into_iter()
                    .flatten(),
            );
        }
        // A higher difference may only pay where the one before did.
        let mut lower = (plain, proposals[0].0);
        for order in [2, 3].into_iter().filter(|_| row == 0 || self.column.width > 1) {
            if lower.1 < lower.0 && (order == 2 || lower.1 < NEXT_TO_NOTHING) {
                proposals.push(judge(&vec![1; order]));
                lower = (lower.1, proposals[proposals.len() - 1].0);
            }
        }
        let changed = changes.iter().filter(|&&change| change != 0).count();
        if 4 * changed < 3 * changes.len() {
            let pairs = runs.before(0).into_iter().zip(&changes);
            let others: Vec<_> =
                pairs.filter(|&(_, &change)| change != 0).map(|(number, _)| number).collect();
            let len = self.len * changed / changes.len() + 1;
            let others = cost::of_planes(self.kernel, &others, self.column.width, len);
            let marks = cost::of_residuals(
                &changes.iter().map(|&change| change.min(1)).collect::<Vec<_>>(),
            );
            proposals.push(step(
                runs.for_all(marks + others * changed as Cost / changes.len() as Cost) + overhead,
                Common::Previous,
            ));
        }
        proposals
    }

    /// Taking out the commonest value.
    pub fn common(&self) -> Proposals {
        let Some(top) =
            self.histogram.commonest().filter(|top| 8 * top.count as usize > self.sample.len())
        else {
            return Vec::new();
        };
        let others: Vec<_> =
            self.sample.iter().copied().filter(|&number| number != top.value).collect();
        if self.column.width == 1 || others.is_empty() {
            return Vec::new();
        }
        let (sampled, len) = (self.sample.len(), self.column.len());
        let each = least(&self.plain_for(&others, (len * others.len()).div_ceil(sampled)));
        let cost =
            cost::of_bitmask(others.len(), sampled) + each * others.len() as Cost / sampled as Cost;
        vec![step(cost + self.overhead(HEAD_OF_TWO), Common::Value(top.value))]
    }

    /// A dictionary of the values. Without one a number costs `plain`, or `near` less its neighbours.
    fn dictionary(&self, plain: Cost, near: Cost) -> Proposals {
        let len = self.column.len();
        let Some(Cardinality { values, index, .. }) =
            self.cardinality.filter(|it| it.values <= MAX_VALUES)
        else {
            return Vec::new();
        };
        let width = if values <= BYTE_INDICES || self.column.width == 1 { 1 } else { 2 };
        let is_smooth = near < plain;
        if !is_smooth && (self.column.width == 1 || index >= plain + plain / 8) {
            return Vec::new();
        }
        // Sorted values are stored as the gaps between them.
        let gap = self.gap(values);
        let stored = (gap + 2 * BIT) * values as Cost / len as Cost + self.overhead(HEAD_OF_TWO);
        // Indices by frequency would part the values that follow one another.
        let order = if width == 1 || is_smooth { self.order } else { Order::Frequency };
        let cost = match is_smooth {
            true if gap > BIT / 4 => index.min((near - self.gap_near(gap)).max(near / 8)),
            _ if self.column.width > 1 => index,
            _ => return Vec::new(),
        };
        vec![step(cost + stored, Dictionary { width, order })]
    }

    /// The usual bits of the gap between two of `values` values that are next in order.
    fn gap(&self, values: usize) -> Cost {
        let (width, seen) = (self.column.width, &self.histogram.seen);
        // Where every value in a range occurs, two numbers are neighbours twice as often as equal.
        let (mut equal, mut next) = (0, 0);
        for seen in seen.iter().filter(|seen| seen.count as usize <= self.sample.len() / 16) {
            equal += seen.count * (seen.count - 1) / 2;
            next += seen.count * self.histogram.count_of(seen.value.wrapping_add(1));
        }
        if 2 * next > 3 * equal + 8 {
            return 0;
        }
        let mut keys: Vec<_> = seen
            .iter()
            .step_by(seen.len().div_ceil(128))
            .map(|seen| self.order.key(width, seen.value) >> (64 - 8 * width))
            .collect();
        keys.sort_unstable();
        let gaps = keys.windows(2).map(|two| cost::log_of(two[1].abs_diff(two[0])));
        let mean = gaps.sum::<Cost>() / (keys.len() as Cost - 1).max(1);
        (mean - cost::log_ratio(values, keys.len())).max(0)
    }

    /// What an index saves on a difference that is not 0.
    fn gap_near(&self, gap: Cost) -> Cost {
        let changes = scattered_changes(self.column, 64);
        let changed = changes.iter().filter(|&&change| change != 0).count();
        gap * changed as Cost / changes.len().max(1) as Cost
    }

    fn near_repeats(&self, item: usize) -> Option<NearRepeats> {
        /// The spans in which they are looked for.
        const WINDOWS: usize = 4;
        let (len, width) = (self.column.len() / item, self.column.width);
        if item * width < 3 || item > MAX_ITEM || len < 4 * RUN {
            return None;
        }
        let window = (self.effort.sample_of(len) / 4).max(2 * RUN).min(len / WINDOWS);
        let (mut kinds, mut offsets, mut recent) =
            (vec![0; window], vec![0; window], Recent::default());
        let (mut counts, mut gaps, mut changes) = ([0; 3], Vec::new(), 0);
        let runs = Runs::lively(self.column, WINDOWS * RUN, 1..self.column.len());
        for start in runs.starts.iter().map(|start| (start / item).min(len - window) * item) {
            let explicit = with_number!(width, N => {
                let numbers = &self.column.numbers::<N>()[start..][..window * item];
                let firsts = numbers[(window / 4 - 1) * item..].iter().step_by(item);
                changes += firsts.clone().zip(firsts.skip(1)).filter(|(a, b)| a != b).count();
                recent.find(item, numbers, &mut kinds, &mut offsets)
            });
            // The first items have little before them.
            kinds[window / 4..].iter().for_each(|&kind| counts[usize::from(kind)] += 1);
            gaps.extend(offsets[..explicit].iter().map(|&gap| u64::from(gap)));
        }
        let [literals, repeated, offsets] = [LITERAL, REPEAT_OFFSET, EXPLICIT_OFFSET]
            .map(|kind| Cost::from(counts[usize::from(kind)]));
        let cost = cost::entropy(&counts) + offsets * cost::of_small(&gaps);
        (8 * (offsets + repeated) > literals || item == 1 && self.cardinality.is_some()).then_some(
            NearRepeats {
                item,
                all: (literals + repeated + offsets).pow(2)
                    / runs.for_all(literals + repeated + offsets).max(1),
                literals,
                changes: changes as Cost,
                cost,
            },
        )
    }

    fn repeats(
        &self,
        &NearRepeats { item, all, literals, changes, cost }: &NearRepeats,
        plain: Cost,
        near: Cost,
    ) -> Option<(Cost, Proposal)> {
        // Differences are small where numbers repeat, so the new ones cost more than their mean.
        let distinct: Vec<_> =
            self.histogram.seen.iter().map(|seen| seen.value).take(256).collect();
        let alone = cost::of_planes(self.kernel, &distinct, self.column.width, self.len);
        let fresh = (plain.min(near) * all / literals.max(1))
            .min(alone)
            .min(plain.min(near) + (plain - near).max(0) / 2 + alone.saturating_sub(plain).max(0));
        let (mut new, mut least_literals) = (literals * fresh * item as Cost, literals);
        // What seemed new may repeat something further back.
        if let Some(cardinality) = self.cardinality.filter(|_| item == 1) {
            least_literals = (cardinality.values as Cost * all / self.len as Cost).min(literals);
            new =
                new.min(fresh * least_literals + cardinality.offset * (literals - least_literals));
        }
        // Mere runs have a quicker step, and so few windows would only win by their luck.
        let is_more_than_runs = item > 1 || 16 * least_literals < 15 * changes;
        // What is left has no rows, and the offsets cost more than a sample shows.
        let cost = (cost + new) / all / item as Cost * 17 / 16 + self.overhead(HEAD_OF_THREE);
        is_more_than_runs.then(|| step(cost, Repeats { item }))
    }

    /// A linear predictor, whose cost is raised since it is slow.
    pub fn predictors(&self, fitter: &Fitter, runs: &Runs, grid: Grid) -> Proposals {
        let trial = reading::reading(self.order, self.column.width)
            .and_then(|it| fitter.trial(it, grid, &runs.starts, self.len));
        // The decoder's front takes about twice its height to get going in each row.
        let slowness =
            self.effort.slow_gain * (1 + (2 * SIDE).checked_div(grid.row).unwrap_or(0) as Cost);
        let slowed = |cost: Cost| {
            self.but_for_first(grid.slice, cost, cost + BIT / 4)
                + cost * slowness / 1024
                + self.overhead(HEAD)
        };
        trial
            .map(|trial| (slowed(runs.for_all(trial.cost)), Proposal::Lpc(trial)))
            .into_iter()
            .collect()
    }
}
