//! The head of a block of records: what its fields are, and how each was treated.

use crate::bits::{take, take_byte, take_varint};
use crate::error::Flaw;

/// The longest record, in bytes.
pub const MAX_RECORD: usize = 1 << 10;
pub const MAX_DIFFERENCES: usize = 3;
/// The most values in a table.
pub const MAX_VALUES: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordHead {
    /// How many bytes come before the first whole record.
    pub lead: usize,
    pub fields: Vec<RecordField>,
}

/// A number at the same place in every record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordField {
    pub width: usize,
    pub big_endian: bool,
    pub mapping: Mapping,
    /// How many records back each difference reaches. They are taken after the mapping.
    pub distances: Vec<usize>,
}

/// What stands for a field's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// The number itself.
    None,
    /// The number rotated left by a bit.
    Rotate,
    /// The number less that of the field this many before it, which has the same width.
    Reference(usize),
    /// The number's rank in a table of this many values.
    Table(usize),
    /// How many times `factor` the number lies above `offset`.
    Factor { offset: u64, factor: u64 },
}

impl RecordField {
    /// A field whose numbers are coded as they are.
    pub fn plain(width: usize, big_endian: bool) -> Self {
        Self { width, big_endian, mapping: Mapping::None, distances: Vec::new() }
    }

    /// Where in the field byte `k` of its number lies, counted from the lowest.
    pub fn place_of_byte(&self, k: usize) -> usize {
        if self.big_endian { self.width - 1 - k } else { k }
    }

    /// The width of what stands for the numbers.
    pub fn mapped_width(&self) -> usize {
        match self.mapping {
            Mapping::Table(..=256) => 1,
            Mapping::Table(_) => 2,
            _ => self.width,
        }
    }

    /// Whether what is coded is a difference, and so may be negative.
    pub fn is_signed(&self) -> bool {
        !self.distances.is_empty() || matches!(self.mapping, Mapping::Reference(_))
    }

    fn read(input: &mut &[u8], earlier: &[Self]) -> Result<Self, Flaw> {
        let shape = usize::from(take_byte(input)?);
        let (width, big_endian, differences) = (shape % 8 + 1, shape & 8 != 0, shape >> 4);
        if differences > MAX_DIFFERENCES {
            return Err(Flaw::FieldFormat);
        }
        let number = |input: &mut &[u8]| {
            Ok(take(input, width)?.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
        };
        let mapping = match take_byte(input)? {
            0 => Mapping::None,
            1 => Mapping::Rotate,
            2 => Mapping::Reference(take_varint(input)?),
            3 => Mapping::Table(take_varint(input)?),
            4 => Mapping::Factor { offset: number(input)?, factor: number(input)? },
            _ => return Err(Flaw::FieldFormat),
        };
        let distances = (0..differences).map(|_| take_varint(input)).collect::<Result<_, _>>()?;
        let field = Self { width, big_endian, mapping, distances };
        let referred = |back: usize| earlier.get(earlier.len().checked_sub(back)?);
        match mapping {
            Mapping::Reference(back) if referred(back).is_none_or(|it| it.width != width) => {
                Err(Flaw::Reference)
            }
            Mapping::Table(len) if !(1..=MAX_VALUES).contains(&len) => Err(Flaw::DictionarySize),
            Mapping::Table(_) if field.mapped_width() > width => Err(Flaw::DictionarySize),
            Mapping::Factor { factor: 0, .. } => Err(Flaw::FieldFormat),
            _ if field.distances.contains(&0) => Err(Flaw::FieldFormat),
            _ => Ok(field),
        }
    }
}

impl RecordHead {
    pub fn record_size(&self) -> usize {
        self.fields.iter().map(|field| field.width).sum()
    }

    /// Reads the head of a block of `size` bytes.
    pub fn read(input: &mut &[u8], size: usize) -> Result<Self, Flaw> {
        let (record, lead) = (take_varint(input)?, take_varint(input)?);
        if !(1..=MAX_RECORD).contains(&record) || lead + record > size {
            return Err(Flaw::RecordSize);
        }
        let (mut fields, mut rest) = (Vec::new(), record);
        while rest > 0 {
            let field = RecordField::read(input, &fields)?;
            rest = rest.checked_sub(field.width).ok_or(Flaw::RecordSize)?;
            if matches!(field.mapping, Mapping::Table(len) if len > (size - lead) / record) {
                return Err(Flaw::DictionarySize);
            }
            fields.push(field);
        }
        Ok(Self { lead, fields })
    }
}
