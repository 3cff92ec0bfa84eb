//! Context modelling: busy and calm places want different codes, so numbers go to a column for each
//! scale. The context is stored for each tile, or follows from the numbers in the rows above.

mod above;
mod tiles;

pub use tiles::USUAL_HEIGHT;

use super::*;
use crate::bits::{put_varint, take_varint};
use crate::simd::{Kernel, vectorized};

pub const MAX_CONTEXTS: usize = 16;
/// The width of a tile, and the shortest row.
pub const TILE: usize = 8;
const MAX_HEIGHT: usize = 64;
/// No number counts for more than this in a scale.
pub const MAX_SIZE: u16 = 4095;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contexts {
    /// The numbers in a row.
    pub row: usize,
    /// The rows in a tile, or 0 if each number has the context that the rows above it give.
    pub height: usize,
    /// How many low bits of a number do not count in a scale.
    pub shift: u32,
    /// The context is how many of these the scale reaches.
    pub bounds: Vec<u16>,
}

#[inline(always)]
pub fn size<N: Number>(number: N, shift: u32) -> u16 {
    (number >> shift).min(N::cut(u64::from(MAX_SIZE).min((!N::ZERO).wide()))).wide() as u16
}

/// The scale of a number, from the sizes of the five above it and the three above those.
#[inline(always)]
pub fn scale_below([a, b, c, d, e]: [u16; 5], [f, g, h]: [u16; 3]) -> u16 {
    4 * c + 2 * (b + d + g) + a + e + f + h
}

/// The scale of a tile of `height` rows whose sizes add up to `sum`: 16 times their mean.
#[inline(always)]
pub fn scale_of_tile(sum: u32, height: usize) -> u16 {
    ((2 * sum) >> height.trailing_zeros()) as u16
}

impl Contexts {
    fn count(&self) -> usize {
        self.bounds.len() + 1
    }

    /// Writes the context of each of some scales.
    #[inline(always)]
    fn classify(&self, scales: &[u16], contexts: &mut [u8]) {
        contexts.fill(0);
        for &bound in &self.bounds {
            for (context, &scale) in contexts.iter_mut().zip(scales) {
                *context += u8::from(scale >= bound);
            }
        }
    }
}

impl Reversible for Contexts {
    fn write(&self, out: &mut Buffer) {
        put_varint(out, self.row);
        out.put(&[self.height as u8, self.shift as u8, self.bounds.len() as u8]);
        self.bounds.iter().for_each(|&bound| put_varint(out, bound.into()));
    }

    fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw> {
        let (row, height) = (take_varint(input)?, usize::from(take_byte(input)?));
        let (shift, bounds) = (u32::from(take_byte(input)?), usize::from(take_byte(input)?));
        require(row >= TILE && height <= MAX_HEIGHT && height.count_ones() <= 1)?;
        require(shift < 8 * width as u32 && (1..MAX_CONTEXTS).contains(&bounds))?;
        let bound = |_| u16::try_from(take_varint(input)?).map_err(|_| Flaw::StepFormat);
        Ok(Self { row, height, shift, bounds: (0..bounds).map(bound).collect::<Result<_, _>>()? })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        let tiles = Content::Tiles { row: self.row.div_ceil(TILE) }.of_width(1);
        let contexts = vec![Content::Small.of_width(width); self.count()];
        (self.height > 0).then_some(tiles).into_iter().chain(contexts).collect()
    }

    fn growth(&self, width: usize) -> usize {
        width + 1
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        match self.height {
            0 => above::encode(self, numbers, with),
            _ => tiles::encode(self, numbers, with),
        }
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        match self.height {
            0 => above::decode(self, with, out),
            _ => tiles::decode(self, with, out),
        }
    }
}

/// For each context, where its next number lies in the column that holds one context after another.
#[derive(Clone, Copy)]
pub(super) struct Cursors([usize; MAX_CONTEXTS]);

impl Cursors {
    pub(super) fn at_starts(lens: &[usize]) -> Self {
        Self(std::array::from_fn(|context| lens.iter().take(context).sum()))
    }

    /// The place of the next `len` numbers of `context`.
    #[inline(always)]
    pub(super) fn advance(&mut self, context: u8, len: usize) -> usize {
        let cursor = &mut self.0[usize::from(context) % MAX_CONTEXTS];
        *cursor += len;
        *cursor - len
    }
}

pub(super) fn columns<'a, N: Number>(
    mut grouped: &'a [N],
    lens: &[usize],
) -> impl Iterator<Item = Column<'a>> {
    lens.iter().map(move |&len| Column::of(grouped.split_off(..len).expect("the lengths add up")))
}

/// Decodes the column of each context, one after another.
pub(super) fn decode_columns<'a, N: Number>(
    children: &[PlanNode],
    lens: &[usize],
    decoder: &mut PlanDecoder,
    arena: &mut Arena<'a>,
) -> Result<&'a [N], Flaw> {
    let grouped = arena.numbers::<N>(lens.iter().sum());
    let mut rest = &mut *grouped;
    for (child, &len) in children.iter().zip(lens) {
        let column = rest.split_off_mut(..len).expect("the lengths add up");
        decoder.fill(child, &[], arena.inner(), ColumnMut::of(column))?;
    }
    Ok(grouped)
}
