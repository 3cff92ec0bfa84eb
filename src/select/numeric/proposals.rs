//! Proposes steps for a column of values, each with what a number would then cost.

use super::cardinality::{Cardinality, ValueHistogram};
use super::columns::Subject;
use super::grid::Grid;
use super::lpc::Trial;
use super::{reading, residuals};
use crate::select::cost::{self, BIT, BYTE, Cost};
use crate::select::sample::{Runs, scattered, scattered_pairs};
use crate::transform::Step;
use crate::transform::step::integers::IntegerKind;
use crate::transform::step::{Common, Difference, Integers, Planes, Tag};
use crate::{select::Settings, simd::SIDE, transform::step::dictionary::Order};
use std::ops::Deref;

/// About the bytes of a step's head and first code table. One that hands on two or three columns
/// takes more.
const HEAD: usize = 16;
pub const HEAD_OF_TWO: usize = 24;
pub const HEAD_OF_THREE: usize = 48;
/// A linear predictor beats a third difference, unless a number then costs less than this or has 8
/// bytes. No predictor takes such integers, and in such floats it turns the low bits into noise.
const NEXT_TO_NOTHING: Cost = 4 * BIT;

pub enum Proposal {
    Step(Step),
    /// Its fits are only worked out if it is chosen.
    Lpc(Trial),
}

pub type Proposals = Vec<(Cost, Proposal)>;

/// What samples say about a column.
pub struct Estimator<'a> {
    pub subject: Subject<'a>,
    /// How many numbers the column stands for.
    pub len: usize,
    /// How many numbers the runs hold.
    count: usize,
    pub sample: Vec<u64>,
    pub histogram: ValueHistogram,
    pub cardinality: Option<Cardinality>,
    pub order: Order,
}

pub fn step(cost: Cost, step: impl Into<Step>) -> (Cost, Proposal) {
    (cost, Proposal::Step(step.into()))
}

pub fn least(proposals: &Proposals) -> Cost {
    proposals.iter().map(|&(cost, _)| cost).min().unwrap_or(Cost::MAX / 2)
}

impl<'a> Deref for Estimator<'a> {
    type Target = Subject<'a>;

    fn deref(&self) -> &Subject<'a> {
        &self.subject
    }
}

impl<'a> Estimator<'a> {
    /// The column must not be empty.
    pub fn new(subject: Subject<'a>) -> Self {
        let len = subject.column.len();
        Self::of_part(subject, subject.settings.sampling.of(len), len)
    }

    /// For a column that is itself a sample of `len` numbers.
    pub fn of_all(subject: Subject<'a>, len: usize) -> Self {
        let Settings { records, sampling, .. } = subject.settings;
        Self::of_part(subject, (records.layout_bytes / 16).min(sampling.of(4 * len)), len)
    }

    fn of_part(subject: Subject<'a>, count: usize, len: usize) -> Self {
        let (column, sample) = (subject.column, scattered(subject.column, count));
        let pairs = scattered_pairs(column, if column.width <= 2 { count / 4 } else { 48 });
        let (histogram, order) =
            (ValueHistogram::of(&sample), reading::order(&pairs, column.width));
        let cardinality = histogram.cardinality(len);
        Self { subject, len, count, sample, histogram, cardinality, order }
    }

    /// The least that a number may cost, as far as pieces of a column can tell.
    pub fn least_without_rows(&self) -> Cost {
        let plain = least(&self.plain());
        let runs = self.runs(Grid::default());
        let near = least(&self.differences(&runs, Grid::default(), plain));
        plain.min(near).min(least(&self.predictors(&runs, Grid::default())))
    }

    /// The places at which all that leans on neighbours is judged, so that luck favours nothing.
    pub fn runs(&self, grid: Grid) -> Runs<'a> {
        Runs::lively(self.column, self.count, Subject::inside(self.column, grid))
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
    pub fn overhead(&self, bytes: usize) -> Cost {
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
                cost + cost * (distances.len() as Cost - 1) * self.settings.steps.slow_gain / 2048,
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
            if lower.1 < lower.0
                && (order == 2 || lower.1 < NEXT_TO_NOTHING || self.column.width == 8)
            {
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
    pub fn common(&self) -> Option<(Cost, Proposal)> {
        let top =
            self.histogram.commonest().filter(|top| 8 * top.count as usize > self.sample.len())?;
        let others: Vec<_> =
            self.sample.iter().copied().filter(|&number| number != top.value).collect();
        if self.column.width == 1 || others.is_empty() || !self.about.may(Tag::Common) {
            return None;
        }
        let (sampled, len) = (self.sample.len(), self.column.len());
        let each = least(&self.plain_for(&others, (len * others.len()).div_ceil(sampled)));
        let cost =
            cost::of_bitmask(others.len(), sampled) + each * others.len() as Cost / sampled as Cost;
        Some(step(cost + self.overhead(HEAD_OF_TWO), Common::Value(top.value)))
    }

    /// A linear predictor, whose cost is raised since it is slow.
    pub fn predictors(&self, runs: &Runs, grid: Grid) -> Proposals {
        let trial = reading::reading(self.order, self.column.width)
            .and_then(|it| self.trial(it, grid, &runs.starts, self.len));
        // The decoder's front takes about twice its height to get going in each row.
        let slowness = self.settings.steps.slow_gain
            * (1 + (2 * SIDE).checked_div(grid.row).unwrap_or(0) as Cost);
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
