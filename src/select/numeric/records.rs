//! Chooses how a region is read as records. Many layouts get a first estimate, and those that are
//! close to the best get a trial on a few pieces of the region.

use super::about::{About, Role};
use super::channels::{are_rows, arrange, is_confirmed, is_related, is_smooth, take_turns};
use super::columns::Subject;
use super::correlation::Correlations;
use super::fields::{Estimates, RecordEstimate};
use super::proposals::Estimator;
use super::trials::SEPARATE;
use super::{hints, identifiers};
use crate::select::cost::{self, BIT, Cost, NOISE};
use crate::select::sample::{RUN, Runs, spread};
use crate::select::{Chunk, Settings};
use crate::transform::{Arena, Column, Field, MAX_FIELDS, Record};
use crate::{hints::Hints, simd::Kernel, transform::step::lpc::MIN_ROW};

// Margins, as one part in so many of a cost.
/// Wider planes must save this much, since a sample of noise shows half as much by luck.
const WIDER: Cost = 16;
/// Numbers of one kind can share steps and predict one another, so a mix must clearly win.
const MIXED: Cost = 40;
/// First estimates that lie this close are in either order.
const CLOSE: Cost = 32;
/// A shorter record has too few fields for those to be worth a plan of their own.
const LONG_RECORD: usize = 9;

/// The ways to read a region that are worth carrying out.
pub struct Candidates {
    /// Those that the bytes show. There may be none.
    pub found: Vec<Record>,
    /// The one that the hints give, if that is another.
    pub hinted: Option<Record>,
}

/// What a record must leave to be looked at: three others, and a margin for reading words.
fn is_enough_for(bytes: &[u8], size: usize) -> bool {
    bytes.len() >= 4 * size + 32
}

#[derive(Clone, Copy)]
pub struct RecordFinder<'a> {
    pub kernel: Kernel,
    pub settings: &'static Settings,
    pub region: Chunk<'a>,
}

impl RecordFinder<'_> {
    /// For a region whose autocorrelation shows records of `period` bytes.
    pub fn candidates(self, period: usize, mut arena: Arena) -> Candidates {
        /// In a shorter region, the search for a layout would take as long as all else.
        const SHORT: usize = 256 << 10;
        let Self { settings, region: Chunk { bytes, position, hints, .. }, .. } = self;
        let hint = hints::record(hints, position)
            .filter(|hint| is_enough_for(&bytes[hint.lead.min(bytes.len())..], hint.size()));
        let is_plainly_right = |hint: &Record| hint.size() == period && is_confirmed(bytes, hint);
        if let Some(hint) = hint.as_ref().filter(|_| settings.records.believes_hints) {
            let record = as_mosaic(bytes, hint, hints).unwrap_or_else(|| hint.clone());
            return Candidates { found: vec![record], hinted: None };
        }
        if bytes.len() < SHORT && hint.as_ref().is_some_and(is_plainly_right) {
            return Candidates { found: Vec::from_iter(hint), hinted: None };
        }
        let period = if period == 1 { self.period_of_bytes() } else { Some(period) };
        let mut of_size = |size| self.records_of(size, arena.inner());
        let found = period.map_or_else(Vec::new, &mut of_size);
        let size = hints::record_size(hints).filter(|&size| Some(size) != period);
        let is_found = |hint: &Record| {
            found.iter().any(|it| it.fields == hint.fields && it.lead % it.size() == hint.lead)
        };
        let hinted = hint.or_else(|| of_size(size?).into_iter().next());
        Candidates { hinted: hinted.filter(|hint| !is_found(hint)), found }
    }

    /// The best record of about `size` bytes, and perhaps a rival.
    fn records_of(self, size: usize, arena: Arena) -> Vec<Record> {
        let Self { settings, region: Chunk { bytes, .. }, .. } = self;
        if !is_enough_for(bytes, size) {
            return Vec::new();
        }
        let layouts = self.estimated(size);
        // Only carrying out both shows whether a long record gains by having fields of its own.
        let is_mixed = |layout: &RecordEstimate| layout.record.fields.len() > 1;
        let other = layouts.iter().find(|layout| is_mixed(layout) != is_mixed(&layouts[0]));
        let mut other = other
            .filter(|_| settings.records.tries_both_divisions && size >= LONG_RECORD)
            .map(|layout| layout.record.clone());
        other.iter_mut().for_each(|record| arrange(record, bytes));
        self.choose(layouts, arena).into_iter().chain(other).collect()
    }

    /// The period of bytes whose lags show none. Programs have none at all: they are neither
    /// samples nor noise, which may hide a dictionary or rows.
    fn period_of_bytes(self) -> Option<usize> {
        let Self { kernel, settings, region: Chunk { bytes, .. } } = self;
        let runs =
            Runs::lively(Column::of(bytes), settings.sampling.of(bytes.len()), RUN..bytes.len());
        let cost_of = |sample: &[u64], width| {
            let number = |bytes: &[u64]| bytes.iter().fold(0, |number, byte| number << 8 | byte);
            let numbers: Vec<_> = sample.chunks_exact(width).map(number).collect();
            cost::of_planes(kernel, &numbers, width, bytes.len() / width) / width as Cost
        };
        let (sample, changes) = (runs.before(0), cost_of(&runs.residuals(&[1]), 1));
        let own = cost_of(&sample, 1);
        // Numbers that are often 0 have faint lags, but their planes still differ.
        if own < changes && cost_of(&sample, 2) < own - own / WIDER {
            return Some(if cost_of(&sample, 4) < cost_of(&sample, 2) - own / WIDER {
                4
            } else {
                2
            });
        }
        (own >= NOISE || changes <= own + BIT / 8 || settings.records.plans_any_bytes).then_some(1)
    }

    fn choose(self, layouts: Vec<RecordEstimate>, mut arena: Arena) -> Option<Record> {
        /// In parts of 1,024: the first estimate's choice stands unless the trial clearly overturns
        /// it.
        const LATER: Cost = 12;
        /// So do few channels, since a trial does not see what each column costs for itself.
        const LONGER: Cost = 24;
        let Self { settings, region: Chunk { bytes, .. }, .. } = self;
        let mut records = finalists(bytes, layouts, settings.records.layouts > 1);
        records.truncate(settings.records.layouts);
        records.iter_mut().for_each(|record| arrange(record, bytes));
        if records.len() <= 1 {
            return records.pop();
        }
        let shortest = records.iter().map(Record::size).min()?;
        let tried = records.into_iter().enumerate().map(|(place, record)| {
            let cost = self.trial(&record, arena.inner());
            let handicap =
                LATER * Cost::from(place > 0) + LONGER * Cost::from(record.size() > shortest);
            (cost + cost * handicap / 1024, record)
        });
        tried.min_by_key(|&(cost, _)| cost).map(|(_, record)| record)
    }

    /// The layouts for records of `size` bytes, the cheapest first.
    fn estimated(self, size: usize) -> Vec<RecordEstimate> {
        let Self { kernel, settings, region: Chunk { bytes, position, .. } } = self;
        let estimates = Estimates::new(kernel, bytes, size, settings);
        let (mut layouts, mut even) = (Vec::new(), estimates.even());
        prefer_aligned(&mut even, position);
        let mixed = [false, true].into_iter().filter_map(|order| estimates.mixed(order));
        for mut layout in
            mixed.filter(|layout| (2..=MAX_FIELDS).contains(&layout.record.fields.len()))
        {
            layout.cost += layout.cost / MIXED;
            let is_even =
                layout.record.fields.iter().all(|field| *field == layout.record.fields[0]);
            layouts.extend((!is_even).then_some(layout));
        }
        layouts.extend(even);
        layouts.iter_mut().for_each(|layout| {
            layout.cost += layout.cost * oddness(&layout.record, position) / 1024
        });
        layouts.sort_by_key(|layout| layout.cost);
        layouts.splice(..0, layouts.first().and_then(|best| identifiers::find(bytes, best)));
        layouts
    }

    /// What a byte costs in some pieces of the region, with the steps that need no rows.
    fn trial(self, record: &Record, mut arena: Arena) -> Cost {
        /// The pieces, and the bytes in each. They lie at the same places for every layout.
        const PIECES: usize = 8;
        let Self { kernel, settings, region: Chunk { bytes, .. } } = self;
        let (size, rest) = (record.size(), &bytes[record.lead..]);
        let piece = ((bytes.len() * 8 / settings.sampling.sparseness)
            .clamp(8 * settings.sampling.least, settings.records.layout_bytes)
            / PIECES)
            .div_ceil(size)
            .max(32)
            .min(rest.len() / size / PIECES)
            .max(1);
        let mut sample = Vec::new();
        for start in spread(PIECES, bytes.len().saturating_sub(piece * size)) {
            sample.extend_from_slice(
                &rest[(start / size).min(rest.len() / size - piece) * size..][..piece * size],
            );
        }
        let (whole, records) = (Record { lead: 0, ..record.clone() }, rest.len() / size);
        let (mut total, mut arena) = (0, arena.inner());
        for (field, column) in record.fields.iter().zip(whole.encode(kernel, &sample, &mut arena)) {
            let mut numbers: Vec<_> = (0..column.len()).map(|index| column.get(index)).collect();
            let about = About::top(Role::Values, 1);
            let subject =
                Subject { kernel, settings, column, about, channels: &[], correlated: &[] };
            if let Some(step) = Estimator::of_all(subject, records).integers() {
                numbers = step
                    .try_on(column.width, &numbers)
                    .into_iter()
                    .map(|it| it.unwrap_or(0).cast_unsigned())
                    .collect();
            }
            let stride = field.count.div_ceil(SEPARATE / 4);
            let channels: Vec<Vec<u64>> = (0..field.count)
                .step_by(stride)
                .map(|k| numbers[k..].iter().copied().step_by(field.count).collect())
                .collect();
            let mut arena = arena.inner();
            let channels: Vec<Column> =
                channels.iter().map(|numbers| arena.narrowed(column.width, numbers)).collect();
            let (mut correlations, mut sum) = (Correlations::default(), 0);
            for (index, &column) in channels.iter().enumerate() {
                let correlated = &correlations.add(column, channels.len());
                let channel =
                    Subject { column, channels: &channels[..index], correlated, ..subject };
                sum += Estimator::of_all(channel, records).least_without_rows();
            }
            total += sum * field.count as Cost / channels.len() as Cost;
        }
        total / size as Cost
    }
}

/// The record for a camera's mosaic, whose colours take turns although no shape says so. The hinted
/// row then spans two rows of each channel, and so leads to the same colour.
fn as_mosaic(bytes: &[u8], hint: &Record, hints: &Hints) -> Option<Record> {
    let [field @ Field { width: 1 | 2, count: 1, .. }] = hint.fields[..] else { return None };
    let pairs = Record { lead: hint.lead, fields: vec![Field { count: 2, ..field }] };
    (hints::grid(hints).row > 0 && take_turns(bytes, &pairs)).then_some(pairs)
}

/// The record in which the short rows that single numbers have shown are channels, if they are.
/// Many channels that are all alike make too faint a period for the lags.
pub fn as_channels(bytes: &[u8], record: &Record, row: usize) -> Option<Record> {
    let [field @ Field { count: 1, .. }] = record.fields[..] else { return None };
    let wider = Record { lead: record.lead, fields: vec![Field { count: row, ..field }] };
    let is_short = (1..=SEPARATE).contains(&row) && bytes.len() > 256 * wider.size();
    (is_short && !is_related(bytes, record) && is_related(bytes, &wider)).then_some(wider)
}

/// A wide number whose top byte never changes can be read a byte early at about the same cost. So
/// among those of one kind, the one that is aligned in the input wins a near tie.
fn prefer_aligned(even: &mut [RecordEstimate], position: u64) {
    /// As one part in so many. Short numbers seldom have such a byte.
    const WIDE_TIE: Cost = 20;
    const SHORT_TIE: Cost = 100;
    for leads in even
        .chunk_by_mut(|a, b| a.record.fields == b.record.fields)
        .filter(|leads| leads.len() != 3)
    {
        let least = leads.iter().map(|layout| layout.cost).min().unwrap_or(0);
        let margin = least / if leads.len() >= 4 { WIDE_TIE } else { SHORT_TIE };
        let aligned = &mut leads[(position.wrapping_neg() % leads.len() as u64) as usize];
        if aligned.cost < least + margin {
            aligned.cost = least - 1;
        }
    }
}

/// By how many parts in 1,024 a layout must beat the usual one: little-endian numbers that are
/// aligned in the input.
fn oddness(record: &Record, position: u64) -> Cost {
    /// Just enough to settle a tie.
    const ODD: Cost = 4;
    let Field { width, .. } = record.fields[0];
    let is_aligned = width == 3
        || record.fields.len() > 1
        || (position + record.lead as u64).is_multiple_of(width as u64);
    let is_big = record.fields.iter().any(|field| field.big_endian);
    ODD * (Cost::from(is_big) + Cost::from(!is_aligned))
}

/// The best of `layouts`, and those that only a linear predictor can tell from it. Unless they will have
/// a trial, the likeliest comes first.
fn finalists(bytes: &[u8], layouts: Vec<RecordEstimate>, has_trial: bool) -> Vec<Record> {
    let mut layouts = layouts.into_iter();
    let Some(best) = layouts.next() else { return Vec::new() };
    let [field] = best.record.fields[..] else {
        // Channels that move together look like one wider number.
        let even = layouts
            .find(|layout| layout.record.fields.len() == 1 && layout.record.fields[0].count > 1);
        let even = even.filter(|layout| layout.record.size() <= 8);
        return [best].into_iter().chain(even).map(|layout| layout.record).collect();
    };
    let mut records = vec![best.record.clone()];
    let single = Record { lead: best.record.lead, fields: vec![Field { count: 1, ..field }] };
    if field.count >= MIN_ROW && are_rows(bytes, &best.record) {
        return vec![single];
    }
    // The channels of a sound or a picture may be so alike that the lags show only one.
    let with = |count| Record { lead: best.record.lead, fields: vec![Field { count, ..field }] };
    let is_found = |&count: &usize| {
        field.count == 1 && take_turns(bytes, &with(count)) && is_related(bytes, &with(count))
    };
    match [2, 3, 4].into_iter().find(is_found) {
        // Four that take turns may be two, twice.
        Some(4) => records.extend([with(2), with(4)]),
        count => records.extend(count.map(with)),
    }
    if !has_trial {
        records.reverse();
        return records;
    }
    // A tone makes a period too, which is a multiple of the true one.
    let fewer = (1..field.count).filter(|&count| {
        field.width > 1 && field.count >= 4 && (count <= 2 || field.count.is_multiple_of(count))
    });
    let fewer = fewer.map(with);
    records.splice(..0, fewer.filter(|record| is_smooth(bytes, record)).take(2));
    // Where neighbours differ in all their low bytes, no difference shows which those belong to.
    let is_close = |layout: &RecordEstimate| layout.cost <= best.cost + best.cost / CLOSE;
    let is_in_doubt =
        !best.is_certain && field.width < 8 && is_related(bytes, &records[records.len() - 1]);
    let is_rival = |layout: &RecordEstimate| {
        is_in_doubt
            && layout.record.fields.len() == 1
            && layout.record.fields[0].width >= field.width
    };
    let count = (records[records.len() - 1].size() / field.size()).max(1);
    let widened = |RecordEstimate { mut record, .. }| {
        record.fields[0].count *= count;
        record
    };
    records.extend(layouts.take_while(is_close).filter(is_rival).map(widened));
    records
}
