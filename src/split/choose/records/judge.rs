//! Says what a field would cost with some treatment: by a sample, or by writing all of it.

use crate::buffer::{Buffer, Scratch};
use crate::kernel::{Column, Counts, Primitives, Profile, Step, n_log_n, numbers::MAX_WIDTH};
use crate::segments::Writer;
use crate::split::choose::spread::spread;
use crate::split::format::records::{self, Field, Mapping};
use crate::stream::Sieve;
use crate::stream::cost::{BIT, BYTE, Cost};

/// The consecutive numbers that are sampled together.
const RUN: usize = 16;

#[derive(Clone, Copy)]
pub struct Verdict {
    pub cost: Cost,
    /// The number that is best taken out of what is coded.
    pub common: Option<u64>,
    /// What the sample alone promised.
    estimate: Cost,
}

/// The working memory of a [`Judge`].
#[derive(Default)]
pub struct Rooms {
    columns: Scratch,
    sieve: Scratch,
    trial: Buffer,
}

pub struct Judge<'a> {
    kernel: &'static dyn Primitives,
    /// Where each run of the sample starts.
    starts: Vec<usize>,
    /// With this, each field is really written.
    writer: Option<Writer<'a>>,
    rooms: &'a mut Rooms,
}

impl<'a> Judge<'a> {
    /// A judge for columns of `len` numbers, at least a run, who samples `sample` of them.
    pub fn new(
        kernel: &'static dyn Primitives,
        len: usize,
        sample: usize,
        writer: Option<Writer<'a>>,
        rooms: &'a mut Rooms,
    ) -> Self {
        // Runs must not overlap, or the sample would seem to repeat itself.
        let starts = spread(sample.min(len) / RUN, len / RUN).map(|run| run * RUN).collect();
        Self { kernel, starts, writer, rooms }
    }

    /// The sampled numbers of `column`.
    pub fn numbers(&mut self, column: &Column) -> Vec<u64> {
        let len = self.starts.len() * RUN;
        let mut room = self.rooms.columns.take(column.width() * Column::stride(len));
        let mut sample = Column::take(&mut room, column.width(), len);
        gather(column, &self.starts, 0, &mut sample);
        records::values::numbers(self.kernel, &sample)
    }

    /// Judges `field`, whose numbers or ranks are in `column`, after the fields `earlier`. It is
    /// not written if its sample is far worse than that of its `rival`, and then costs the most.
    pub fn judge(
        &mut self,
        field: &Field,
        earlier: &[Column],
        column: &Column,
        rival: Option<Verdict>,
    ) -> Verdict {
        let (dense, sparse) = self.estimate(field, earlier, column);
        let estimate = sparse.map_or(dense, |sparse| sparse.cost.min(dense));
        let dense = Verdict { cost: dense, common: None, estimate };
        let Some(writer) = &mut self.writer else {
            return sparse
                .filter(|sparse| sparse.cost < dense.cost - dense.cost / 32)
                .unwrap_or(dense);
        };
        if rival.is_some_and(|rival| estimate > rival.estimate + rival.estimate / 32) {
            return Verdict { cost: Cost::MAX, ..dense };
        }
        let Rooms { columns, trial, .. } = self.rooms;
        let mut written = |Verdict { common, .. }| {
            let mut room = columns.take(column.width() * Column::stride(column.len()));
            let mut copy = Column::take(&mut room, column.width(), column.len());
            copy.copy_from(column);
            records::map(self.kernel, field.mapping, earlier, &mut copy);
            trial.clear();
            records::write_numbers(field, &mut copy, common, writer, trial);
            Verdict { cost: trial.len() as Cost * BYTE, common, estimate }
        };
        let dense = written(dense);
        sparse.map(written).filter(|sparse| sparse.cost < dense.cost).unwrap_or(dense)
    }

    /// What a table of `values` of `width` bytes takes.
    pub fn table_cost(&mut self, values: &[u64], width: usize) -> Cost {
        let Some(writer) = &mut self.writer else {
            let gap_bits = |two: &[u64]| u64::BITS - two[0].abs_diff(two[1]).leading_zeros();
            return values.windows(2).map(|two| Cost::from(gap_bits(two)) * BIT).sum();
        };
        self.rooms.trial.clear();
        records::write_table(values, width, writer, &mut self.rooms.trial);
        self.rooms.trial.len() as Cost * BYTE
    }

    /// The cost as it is, and without the commonest number if there is a common one.
    fn estimate(
        &mut self,
        field: &Field,
        earlier: &[Column],
        column: &Column,
    ) -> (Cost, Option<Verdict>) {
        let (kernel, width, len) = (self.kernel, column.width(), self.starts.len() * RUN);
        let mut room = self.rooms.columns.take(3 * width * Column::stride(len));
        let [mut sum, mut term, mut other] = [(); 3].map(|()| Column::take(&mut room, width, len));
        // Multiplied out, the differences have a term for each subset of their distances.
        for subset in 0usize..1 << field.distances.len() {
            let chosen = field.distances.iter().enumerate().filter(|(k, _)| subset >> k & 1 == 1);
            let back = chosen.map(|(_, distance)| distance).sum();
            let target = if subset == 0 { &mut sum } else { &mut term };
            gather(column, &self.starts, back, target);
            if let Mapping::Reference(fields) = field.mapping {
                gather(&earlier[earlier.len() - fields], &self.starts, back, &mut other);
                kernel.apply(Step::Subtract(&other), target);
            } else {
                records::map(kernel, field.mapping, &[], target);
            }
            match subset.count_ones() {
                0 => {}
                1 | 3 => kernel.apply(Step::Subtract(&term), &mut sum),
                _ => kernel.undo(Step::Subtract(&term), &mut sum),
            }
        }
        if field.is_signed() {
            kernel.apply(Step::Zigzag, &mut sum);
        }
        let counts: Vec<Counts> = sum.planes().map(|plane| kernel.count(plane)).collect();
        let profiles: Vec<Profile> = counts.iter().map(|counts| kernel.profile(counts)).collect();
        let dense = profiles.iter().map(|profile| profile.scaled_cost(column.len())).sum();
        if width == 1 || profiles.iter().any(|profile| profile.top < profile.len / 12) {
            return (dense, None);
        }

        let (mut sieve, mut common) =
            (Sieve::new(kernel, len, &mut self.rooms.sieve), [0; MAX_WIDTH]);
        for (k, plane) in sum.planes().enumerate() {
            common[k] =
                counts[k].iter().position(|&count| count == profiles[k].top).unwrap_or(0) as u8;
            sieve.mark_others(plane, common[k]);
        }
        let (all, others) = (len as u32, sieve.others().len() as u32);
        let bitmap = (n_log_n(all) - n_log_n(others) - n_log_n(all - others)) as Cost;
        let mut cost = bitmap / len as Cost * column.len() as Cost + 64 * BYTE;
        for (mut counts, common) in counts.into_iter().zip(common) {
            counts[usize::from(common)] -= all - others;
            cost += kernel.profile(&counts).scaled_cost(column.len() * others as usize / len);
        }
        (dense, Some(Verdict { cost, common: Some(u64::from_le_bytes(common)), estimate: cost }))
    }
}

/// Fills `sample` with the runs that lie `back` before each of the `starts`.
fn gather(column: &Column, starts: &[usize], back: usize, sample: &mut Column) {
    for (plane, runs) in column.planes().zip(sample.planes_mut()) {
        for (run, start) in runs.as_chunks_mut::<RUN>().0.iter_mut().zip(starts) {
            run.copy_from_slice(&plane[start.saturating_sub(back)..][..RUN]);
        }
    }
}
