//! Plans. A plan is a tree of steps that says how a block becomes streams.
//!
//! The root reads the block as records, and hands on a column of numbers for each field. Each other
//! step takes one column, and hands on smaller or more lopsided ones, until only bytes are left.
//! Nothing here decides which steps suit the data: that is the job of `select`.

mod column;
mod decode;
mod encode;
#[cfg(any(test, fuzzing))]
pub mod examples;
mod leaves;
mod limits;
mod record;
pub mod step;
#[cfg(test)]
mod tests;
pub mod words;

pub use column::{Arena, Column};
pub use decode::{PlanDecoder, decode, decode_columns};
pub use encode::PlanEncoder;
pub use leaves::{Leaf, Leaves};
pub use limits::{Allowance, MAX_DEPTH, MAX_STEPS};
pub use record::{Field, MAX_FIELDS, MAX_RECORD, Record};
pub use step::Step;

use crate::{buffer::Buffer, error::Flaw};
use step::StepOutput;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub record: Record,
    /// One for each field, and a last one for the bytes outside the records.
    pub nodes: Vec<PlanNode>,
}

/// A step, and what is done with each column that it hands on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlanNode {
    pub step: Step,
    pub children: Vec<PlanNode>,
}

/// What a plan has had so far, as it is read.
#[derive(Default)]
pub struct PlanSize {
    steps: usize,
    fits: usize,
}

impl Plan {
    pub fn write(&self, out: &mut Buffer) {
        self.record.write(out);
        self.nodes.iter().for_each(|node| node.write(out));
    }

    /// The lead and the size of the records, if each only has its counterpart in a base subtracted.
    pub fn subtracted_records(&self) -> Option<(usize, usize)> {
        let is_plain =
            |node: &PlanNode| matches!(&node.step, Step::Subtract(it) if it.bounds.is_empty());
        let (_outside, fields) = self.nodes.split_last()?;
        fields.iter().all(is_plain).then(|| (self.record.lead, self.record.size()))
    }

    /// Takes the plan for a block of `size` bytes off the front of `input`.
    pub fn read(input: &mut &[u8], size: usize) -> Result<Self, Flaw> {
        let (record, tally) = (Record::read(input, size)?, &mut PlanSize::default());
        let nodes = record.widths().map(|width| PlanNode::read_top(input, width, tally));
        Ok(Self { nodes: nodes.collect::<Result<_, _>>()?, record })
    }
}

impl PlanNode {
    pub fn write(&self, out: &mut Buffer) {
        self.step.write(out);
        self.children.iter().for_each(|child| child.write(out));
    }

    /// Reads the node for a column of numbers of `width` bytes, which no step has handed on.
    pub fn read_top(input: &mut &[u8], width: usize, tally: &mut PlanSize) -> Result<Self, Flaw> {
        Self::read(input, width, 1, false, tally)
    }

    /// The same at any `depth`, for a column that may stem from `residuals`.
    fn read(
        input: &mut &[u8],
        width: usize,
        depth: usize,
        residuals: bool,
        tally: &mut PlanSize,
    ) -> Result<Self, Flaw> {
        let step = Step::read(input, width)?;
        let predicts = matches!(step, Step::Lpc(_));
        tally.steps += 1;
        tally.fits += if let Step::Lpc(step) = &step { step.fits.len() } else { 0 };
        let is_too_large = tally.steps > MAX_STEPS || tally.fits > limits::MAX_FITS_IN_ALL;
        if depth > MAX_DEPTH || is_too_large || residuals && predicts {
            return Err(Flaw::PlanSize);
        }
        let child = |output: StepOutput| {
            Self::read(input, output.width, depth + 1, residuals || predicts, tally)
        };
        let children = step.outputs(width).into_iter().map(child).collect::<Result<_, _>>()?;
        Ok(Self { step, children })
    }

    /// The bytes that it takes to store this node.
    pub fn stored_len(&self) -> usize {
        let mut out = Buffer::default();
        self.write(&mut out);
        out.len()
    }

    /// This node's step and all below it, in the order in which they are stored.
    pub fn steps(&self) -> Vec<&Step> {
        let below = self.children.iter().flat_map(Self::steps);
        std::iter::once(&self.step).chain(below).collect()
    }
}
