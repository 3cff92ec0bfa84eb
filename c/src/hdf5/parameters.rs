//! The numbers that HDF5 stores with a dataset and passes with each chunk. The user gives the first,
//! and the others are filled in when the dataset is made.
//!
//! They are only hints, and no chunk is refused for them. Programs copy them from one dataset to
//! another, and HDF5 does not always let the filter bring them up to date.

use super::host::{FLETCHER32, Filter, SHUFFLE, Scalar};
use huff::{Dtype, Level};

/// With these, the parameters stay within the 16 that older readers have room for.
const MOST_AXES: usize = 8;

#[derive(Default)]
pub struct Parameters {
    /// From 1 to 9, or 0 for the default.
    pub level: u32,
    /// The bytes that a chunk has when it reaches this filter, or 0 if that is unknown.
    pub size: u32,
    /// numpy's letter for the kind of number, or 0 if there are no hints.
    kind: u32,
    width: u32,
    is_big_endian: bool,
    pub shape: Vec<u64>,
}

impl Parameters {
    /// For chunks of `shape` whose elements have `element_size` bytes, and that pass the filters
    /// `before` first.
    pub fn describe(
        level: u32,
        mut shape: Vec<u64>,
        element_size: usize,
        scalar: &Scalar,
        before: &[Filter],
    ) -> Self {
        let level = known(level);
        let plain = shape.iter().fold(element_size as u64, |size, &it| size.saturating_mul(it));
        let size = before.iter().try_fold(plain, |size, filter| match filter.id {
            SHUFFLE => Some(size),
            FLETCHER32 => size.checked_add(4),
            _ => None,
        });
        let size = size.and_then(|size| size.try_into().ok()).unwrap_or(0);
        if size == 0 || before.iter().any(|filter| filter.id != FLETCHER32) {
            return Self { level, size, ..Self::default() };
        }
        shape.extend(Some((element_size / scalar.size.max(1)) as u64).filter(|&count| count > 1));
        let outer: u64 = shape.drain(..shape.len().saturating_sub(MOST_AXES)).product();
        shape.iter_mut().take(1).for_each(|first| *first *= outer);
        let kind = match scalar.class {
            // Integers, bit fields and enumerations.
            0 | 4 | 8 => b'i',
            1 => b'f',
            11 => b'c',
            _ => b'V',
        };
        let (width, is_big_endian) = (scalar.size as u32, scalar.is_big_endian);
        Self { level, size, kind: kind.into(), width, is_big_endian, shape }
    }

    pub fn read(values: &[u32]) -> Self {
        let value = |place| values.get(place).copied().unwrap_or(0);
        Self {
            level: known(value(0)),
            size: value(1),
            kind: value(2),
            width: value(3),
            is_big_endian: value(4) != 0,
            shape: values.iter().skip(5).take(MOST_AXES).map(|&count| count.into()).collect(),
        }
    }

    pub fn write(&self) -> Vec<u32> {
        let fixed = [self.level, self.size, self.kind, self.width, self.is_big_endian.into()];
        // No axis is longer than `size`.
        fixed.into_iter().chain(self.shape.iter().map(|&count| count as u32)).collect()
    }

    /// Drops the hints unless they describe a chunk of `len` bytes.
    pub fn for_chunk(self, len: usize) -> Self {
        if self.size as usize == len { self } else { Self { level: self.level, ..Self::default() } }
    }

    /// Without a level, a short chunk gets a short search, which relies on its type and shape.
    pub fn asks_for_brevity(&self) -> bool {
        /// From this size on, the full search still writes about five times as fast as gzip.
        const LONG: u32 = 96 << 10;
        // A mere list of bytes may hold anything.
        let has_layout = self.kind != 0 && (self.width > 1 || self.shape.len() > 1);
        self.level == 0 && self.size < LONG && has_layout
    }

    /// A number of a width that huff does not know is still a record of that many bytes.
    pub fn dtype(&self) -> Option<Dtype> {
        let order = if self.is_big_endian { '>' } else { '<' };
        let parse = |kind| format!("{order}{kind}{}", self.width).parse().ok();
        parse(char::from_u32(self.kind)?).or_else(|| parse('V'))
    }
}

/// Any other number stands for the default. NCO hands the last stored parameter back as the level.
fn known(level: u32) -> u32 {
    if Level::from_number(level).is_some() { level } else { 0 }
}
