//! The head of a text block, which says how each column is coded.

use super::Prediction;
use crate::bits::{put_long, put_varint, take_byte, take_long, take_varint};
use crate::transform::{PlanNode, PlanSize};
use crate::{buffer::Buffer, error::Flaw};

/// The most columns of values.
pub const MAX_COLUMNS: usize = 1 << 10;
/// The most rows, and the most values in one column.
pub const MAX_VALUES: usize = 128 << 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    pub rows: usize,
    /// Those of the rows' templates.
    pub templates: Option<Indices>,
    pub columns: Vec<ColumnHead>,
}

/// A column has *entries*, which are strings unless they are `numbers`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ColumnHead {
    /// Without these, it has one string for all its values, or a number for each.
    pub indices: Option<Indices>,
    pub numbers: Option<Numbers>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Indices {
    pub coding: Coding,
    pub counts_back: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numbers {
    /// Without these, all have one format.
    pub formats: Option<Indices>,
    pub coding: Coding,
    /// The first prediction.
    pub base: u64,
}

/// A prediction, and the steps for the numbers of `width` bytes that it leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coding {
    pub prediction: Prediction,
    pub width: usize,
    pub node: PlanNode,
}

impl Head {
    pub fn write(&self, out: &mut Buffer) {
        put_varint(out, self.rows);
        put_varint(out, self.columns.len());
        Indices::write(self.templates.as_ref(), out);
        for ColumnHead { indices, numbers } in &self.columns {
            Indices::write(indices.as_ref(), out);
            Coding::write(numbers.as_ref().map(|it| (&it.coding, false)), out);
            if let Some(Numbers { formats, base, .. }) = numbers {
                put_long(out, *base);
                Indices::write(formats.as_ref(), out);
            }
        }
    }

    pub fn read(input: &mut &[u8]) -> Result<Self, Flaw> {
        let (rows, count, tally) =
            (take_varint(input)?, take_varint(input)?, &mut PlanSize::default());
        if count > MAX_COLUMNS {
            return Err(Flaw::TextHead);
        }
        let templates = Indices::read(input, tally)?;
        let column = |_| {
            let indices = Indices::read(input, tally)?;
            let numbers = match Coding::read(input, tally)? {
                Some((_, true)) => return Err(Flaw::TextHead),
                Some((coding, _)) => Some(Numbers {
                    coding,
                    base: take_long(input)?,
                    formats: Indices::read(input, tally)?,
                }),
                None => None,
            };
            Ok(ColumnHead { indices, numbers })
        };
        Ok(Self { rows, templates, columns: (0..count).map(column).collect::<Result<_, _>>()? })
    }

    /// For each column, whether a later one needs its codes.
    pub fn referred_to(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.columns.len()];
        for (at, column) in self.columns.iter().enumerate() {
            let others = column.codings().filter_map(|it| at.checked_sub(it.prediction.reach()?));
            others.for_each(|other| is_needed[other] = true);
        }
        is_needed
    }

    pub fn codings(&self) -> impl Iterator<Item = &Coding> {
        let templates = self.templates.iter().map(|it| &it.coding);
        templates.chain(self.columns.iter().flat_map(ColumnHead::codings))
    }
}

impl ColumnHead {
    pub fn codings(&self) -> impl Iterator<Item = &Coding> {
        let formats = self.numbers.iter().flat_map(|it| &it.formats);
        self.indices
            .iter()
            .chain(formats)
            .map(|it| &it.coding)
            .chain(self.numbers.iter().map(|it| &it.coding))
    }
}

impl Indices {
    fn write(indices: Option<&Self>, out: &mut Buffer) {
        Coding::write(indices.map(|it| (&it.coding, it.counts_back)), out);
    }

    fn read(input: &mut &[u8], tally: &mut PlanSize) -> Result<Option<Self>, Flaw> {
        Ok(Coding::read(input, tally)?.map(|(coding, counts_back)| Self { coding, counts_back }))
    }
}

/// A coding starts with a byte: its prediction in 3 bits, its width in 2, and a flag. 0 stands for none.
impl Coding {
    fn write(coding: Option<(&Self, bool)>, out: &mut Buffer) {
        let Some((Self { prediction, width, node }, flag)) = coding else { return out.put(&[0]) };
        let tag = match prediction {
            Prediction::Constant => 1,
            Prediction::Previous => 2,
            Prediction::Successor => 3,
            Prediction::Keyed(_) => 4,
            Prediction::Beside(_) => 5,
        };
        out.put(&[tag | (width.ilog2() as u8) << 3 | u8::from(flag) << 5]);
        prediction.reach().into_iter().for_each(|back| out.put(&[back as u8]));
        node.write(out);
    }

    fn read(input: &mut &[u8], tally: &mut PlanSize) -> Result<Option<(Self, bool)>, Flaw> {
        let byte = take_byte(input)?;
        let prediction = match byte & 0b1100_0111 {
            _ if byte == 0 => return Ok(None),
            1 => Prediction::Constant,
            2 => Prediction::Previous,
            3 => Prediction::Successor,
            4 => Prediction::Keyed(take_byte(input)?),
            5 => Prediction::Beside(take_byte(input)?),
            _ => return Err(Flaw::TextHead),
        };
        let width = 1 << (byte >> 3 & 3);
        let node = PlanNode::read_top(input, width, tally)?;
        Ok(Some((Self { prediction, width, node }, byte >> 5 == 1)))
    }
}
