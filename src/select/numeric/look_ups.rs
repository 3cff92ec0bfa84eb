//! Proposes the steps that look up every number: a dictionary, and repeats.

use super::cardinality::Cardinality;
use super::proposals::{Estimator, HEAD_OF_THREE, HEAD_OF_TWO, Proposal, Proposals, least, step};
use crate::select::cost::{self, BIT, Cost};
use crate::select::sample::{RUN, Runs, scattered_changes};
use crate::simd::with_number;
use crate::transform::step::dictionary::{MAX_VALUES, Order};
use crate::transform::step::repeats::{EXPLICIT_OFFSET, LITERAL, MAX_ITEM, REPEAT_OFFSET, Recent};
use crate::transform::step::{Dictionary, Repeats, Tag};

/// The most estimated values for indices of one byte. It leaves room for some that were not seen.
const BYTE_INDICES: usize = 200;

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

impl Estimator<'_> {
    /// The steps that look up every number: a dictionary, and repeats of items of `item` numbers.
    /// Without them a number costs `plain`, or `near` with the help of its neighbours.
    pub fn look_ups(
        &mut self,
        has_dictionary: bool,
        item: Option<usize>,
        plain: Cost,
        near: Cost,
    ) -> Proposals {
        let has_all = !self.settings.look_ups.only_if_sure;
        let has_dictionary = has_dictionary
            && self.about.may(Tag::Dictionary)
            && (has_all || self.cardinality.is_some_and(|it| it.is_sure));
        let repeats = item
            .filter(|&it| self.about.may(Tag::Repeats) && (has_all || it > 1))
            .and_then(|item| self.near_repeats(item));
        loop {
            let mut proposals =
                if has_dictionary { self.dictionary(plain, near) } else { Vec::new() };
            proposals
                .extend(repeats.as_ref().and_then(|repeats| self.repeats(repeats, plain, near)));
            proposals
                .iter_mut()
                .for_each(|(cost, _)| *cost += *cost * self.settings.look_ups.gain / 1024);
            // A sample flatters them, so it takes a pass to believe that they win.
            let doubtful =
                self.cardinality.filter(|it| !it.is_sure && least(&proposals) < plain.min(near));
            let Some(estimate) = doubtful else { return proposals };

            self.cardinality = Some(self.histogram.true_cardinality(estimate, self.subject));
        }
    }

    /// A dictionary of the values. Without one a number costs `plain`, or `near` less its neighbours.
    fn dictionary(&self, plain: Cost, near: Cost) -> Proposals {
        let len = self.column.len();
        let Some(Cardinality { values, index, .. }) =
            self.cardinality.filter(|it| it.values <= MAX_VALUES)
        else {
            return Vec::new();
        };
        let is_smooth = near < plain;
        if !is_smooth && (self.column.width == 1 || index >= plain + plain / 8) {
            return Vec::new();
        }
        // Sorted values are stored as the gaps between them.
        let gap = self.gap(values);
        let stored = (gap + 2 * BIT) * values as Cost / len as Cost + self.overhead(HEAD_OF_TWO);
        let cost = match is_smooth {
            true if gap > BIT / 4 => index.min((near - self.gap_near(gap)).max(near / 8)),
            _ if self.column.width > 1 => index,
            _ => return Vec::new(),
        };
        // If there turn out to be too many values for narrow indices, wide ones are the next best.
        let narrowest = if values <= BYTE_INDICES || self.column.width == 1 { 1 } else { 2 };
        let with = |width: usize| {
            // Indices by frequency would part the values that follow one another.
            let order = if width == 1 || is_smooth { self.order } else { Order::Frequency };
            step(cost + stored + (width - narrowest) as Cost, Dictionary { width, order })
        };
        let widest = if values > BYTE_INDICES / 2 { self.column.width.min(2) } else { 1 };
        (narrowest..=widest).map(with).collect()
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
        let window = (self.settings.sampling.of(len) / 4).max(2 * RUN).min(len / WINDOWS);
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
}
