//! Carries out the prediction for a column, and finds the steps for what it leaves.

use super::predictions::{Choice, Other};
use crate::buffer::at_least;
use crate::select::numeric::{ColumnFinder, Role};
use crate::simd::{Number, vectorized};
use crate::text::{Coding, Indices, Prediction, Predictor, Symbols};

/// Each of its methods gives `None` if the block has no room for more columns.
pub struct Coder<'a, 'b> {
    pub steps: &'a mut ColumnFinder<'b>,
    pub predictor: &'a mut Predictor,
    /// Space for what a prediction leaves.
    pub left: &'a mut Vec<u64>,
    pub others: &'a [Other<'a>],
}

impl<'a> Coder<'a, '_> {
    fn other(&self, prediction: Prediction) -> &'a [u64] {
        let other = self.others.iter().find(|it| Some(it.back.into()) == prediction.reach());
        other.map_or(&[], |it| it.codes)
    }

    pub fn indices(&mut self, indices: &mut [u64], choice: Choice) -> Option<Indices> {
        let Choice { prediction, counts_back, .. } = choice;
        let (kernel, other) = (self.steps.kernel(), self.other(prediction));
        let left = at_least(self.left, indices.len());
        vectorized!(kernel, |_cpu| {
            let (mut symbols, mut places) = (Symbols { counts_back, entries: 0 }, left.iter_mut());
            self.predictor.run(
                (prediction, 0),
                other,
                indices,
                #[inline(always)]
                |index, predicted| {
                    let predicted = Some(predicted).filter(|_| prediction != Prediction::Constant);
                    let symbol = symbols.symbol(index, predicted);
                    places.next().into_iter().for_each(|place| *place = symbol);
                    index
                },
            );
        });
        let (width, node) = self.steps.find(left, Role::Symbols)?;
        Some(Indices { coding: Coding { prediction, width, node }, counts_back })
    }

    /// The coding and the first prediction. Each of `numbers` that has no format becomes its prediction.
    pub fn numbers(
        &mut self,
        numbers: &mut [u64],
        prediction: Prediction,
        has_format: impl Fn(usize) -> bool,
    ) -> Option<(Coding, u64)> {
        let (kernel, other) = (self.steps.kernel(), self.other(prediction));
        let is_constant = prediction == Prediction::Constant;
        let mut proper =
            (0..numbers.len()).filter(|&at| has_format(at)).map(|at| numbers[at].cast_signed());
        let base =
            if is_constant { proper.min() } else { proper.next() }.unwrap_or(0).cast_unsigned();
        let left = at_least(self.left, numbers.len() + 1);
        let count = vectorized!(kernel, |_cpu| {
            let (mut at, mut count) = (0, 0);
            self.predictor.run(
                (prediction, base),
                other,
                numbers,
                #[inline(always)]
                |number, predicted| {
                    let (residual, counts) = (number.minus(predicted), has_format(at));
                    left[count] = if is_constant { residual } else { residual.zigzag() };
                    (at, count) = (at + 1, count + usize::from(counts));
                    if counts { number } else { predicted }
                },
            );
            count
        });
        let role = if is_constant { Role::Picked } else { Role::Residuals(0) };
        let (width, node) = self.steps.find(&left[..count], role)?;
        Some((Coding { prediction, width, node }, base))
    }
}
