//! Chooses a field's mapping and differences, one improvement at a time.

use super::judge::{Judge, Verdict};
use super::values::{Ranker, Table, common_factor};
use crate::kernel::{Column, Primitives};
use crate::split::format::records::{Field, MAX_DIFFERENCES, MAX_VALUES, Mapping};
use crate::stream::cost::{BIT, BYTE, Cost};

pub struct Treatment {
    pub field: Field,
    pub verdict: Verdict,
    /// For a field that is mapped to ranks.
    pub table: Option<Table>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Only differences, for a block so short that more would take longer than all the rest.
    Slight,
    Usual,
    /// Any gain is worth its time.
    Thorough,
}

pub struct Chooser<'a, 'b> {
    pub kernel: &'static dyn Primitives,
    pub judge: Judge<'a>,
    pub ranker: &'b mut Ranker,
    /// The distances that a difference may have.
    pub distances: Vec<usize>,
    pub effort: Effort,
}

impl Chooser<'_, '_> {
    /// The treatment for a plain `field` with the numbers in `column`, after the fields `earlier`.
    pub fn choose(&mut self, field: &Field, earlier: &[Column], column: &Column) -> Treatment {
        let mut best = self.judged(field.clone(), earlier, column);
        if best.verdict.cost < 32 * BYTE {
            return best;
        }
        self.add_differences(&mut best, earlier, column);
        if self.effort == Effort::Slight {
            return best;
        }
        if best.field.distances.is_empty() && field.width > 1 {
            self.offer(
                &mut best,
                Field { mapping: Mapping::Rotate, ..field.clone() },
                earlier,
                column,
            );
        }
        let alike =
            (1..=earlier.len()).filter(|back| earlier[earlier.len() - back].width() == field.width);
        for back in alike.take(if self.is_thorough() { 4 } else { 2 }) {
            self.remap(&mut best, Mapping::Reference(back), earlier, column);
        }
        if best.verdict.cost > column.len() as Cost * BIT / 2
            && (field.width > 1 || self.is_thorough())
        {
            let sample = self.judge.numbers(column);
            if let Some(factor) = common_factor(&sample, field.width) {
                self.remap(&mut best, factor, earlier, column);
            }
            self.try_table(&mut best, &sample, column);
        }
        best
    }

    fn is_thorough(&self) -> bool {
        self.effort == Effort::Thorough
    }

    fn judged(&mut self, field: Field, earlier: &[Column], column: &Column) -> Treatment {
        Treatment { verdict: self.judge.judge(&field, earlier, column, None), field, table: None }
    }

    /// Whether `cost` is so far below `known` that it is no accident, and pays for a further step.
    fn beats(&self, cost: Cost, known: Cost) -> bool {
        cost < known - known / if self.is_thorough() { 2000 } else { 100 }
    }

    fn offer(&mut self, best: &mut Treatment, field: Field, earlier: &[Column], column: &Column) {
        let verdict = self.judge.judge(&field, earlier, column, Some(best.verdict));
        if self.beats(verdict.cost, best.verdict.cost) {
            *best = Treatment { field, verdict, table: None };
        }
    }

    /// Adds the difference that gains most, for as long as one does.
    fn add_differences(&mut self, best: &mut Treatment, earlier: &[Column], column: &Column) {
        for count in best.field.distances.len()..MAX_DIFFERENCES {
            let known = best.field.clone();
            for index in 0..self.distances.len() {
                let distance = self.distances[index];
                if distance == 1 || self.is_thorough() || !known.distances.contains(&distance) {
                    let mut field = known.clone();
                    field.distances.push(distance);
                    self.offer(best, field, earlier, column);
                }
            }
            if best.field.distances.len() == count {
                break;
            }
        }
    }

    /// Tries `mapping` with the best differences so far. If it wins, it may need fewer of them.
    fn remap(
        &mut self,
        best: &mut Treatment,
        mapping: Mapping,
        earlier: &[Column],
        column: &Column,
    ) {
        self.offer(best, Field { mapping, ..best.field.clone() }, earlier, column);
        if best.field.mapping == mapping || self.is_thorough() {
            let mut rival = self.judged(
                Field { mapping, distances: Vec::new(), ..best.field },
                earlier,
                column,
            );
            self.add_differences(&mut rival, earlier, column);
            if self.beats(rival.verdict.cost, best.verdict.cost) {
                *best = rival;
            }
        }
    }

    fn try_table(&mut self, best: &mut Treatment, sample: &[u64], column: &Column) {
        let limit = if self.is_thorough() {
            MAX_VALUES.min(column.len() / 2)
        } else if self.promises_ranks(sample, best.verdict.cost / column.len() as Cost) {
            (column.len() / 8).min(4 << 10)
        } else {
            return;
        };
        let Some(mut table) = self.ranker.table(self.kernel, column, limit) else {
            return;
        };
        let mapping = Mapping::Table(table.values.len());
        let field = Field { mapping, distances: Vec::new(), ..best.field };
        let mut rival = self.judged(field, &[], &table.ranks());
        self.add_differences(&mut rival, &[], &table.ranks());
        rival.verdict.cost += self.judge.table_cost(&table.values, column.width());
        if self.beats(rival.verdict.cost, best.verdict.cost) {
            *best = Treatment { table: Some(table), ..rival };
        }
    }

    /// Ranking takes longer than all the rest, so it is tried only on few values with wide gaps.
    fn promises_ranks(&mut self, sample: &[u64], cost_of_each: Cost) -> bool {
        let steps = sample.windows(2).map(|two| two[0].abs_diff(two[1])).filter(|&step| step != 0);
        let (changes, small) =
            steps.fold((0, 0), |(all, small), step| (all + 1, small + usize::from(step < 64)));
        cost_of_each > BIT
            && 64 * small < changes
            && self.ranker.count(sample, changes / 2 + 2).is_some()
    }
}
