//! Linear prediction (LPC): each number less a weighted sum of its neighbours, zigzagged. Each
//! neighbour is a *tap*, and the weights are the predictor's coefficients.
//!
//! The column is read in rows. Sound has rows too, which are simply long spans of it. The guess
//! is the left neighbour plus a sum of *terms*, each the difference of two values, so that an offset
//! costs nothing. No row waits for the end of the row above, so many are decoded at once.

mod far;
mod forward;
mod reference;
mod stored;
mod wavefront;

use super::*;
use crate::simd::arithmetic::{Arithmetic, Value};
use crate::simd::{SIDE, vectorized};

pub const MIN_ROW: usize = 8;
/// The fewest rows in a slice.
pub const MIN_SLICE: usize = 6;
pub const MAX_TERMS: usize = 64;
pub const MAX_FITS: usize = 1024;
/// How far a tap may reach: to the left in its own row, and up or sideways elsewhere.
pub const MAX_LEFT: usize = 32;
pub const MAX_REACH: usize = 2;
/// The most bits after the point of a weight, and in all of it with its sign.
pub const MAX_POINT: u32 = 15;
pub const WEIGHT_BITS: u32 = 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lpc {
    pub reading: Reading,
    /// The numbers in a row.
    pub row: usize,
    /// The numbers in a slice, or 0. They need not be whole rows.
    pub slice: usize,
    /// The taps in other channels and slices come first, and the median comes last.
    pub taps: Vec<Tap>,
    /// The last also serves any rows that are left over.
    pub fits: Vec<Fit>,
}

/// What a number's bits mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Of 1 or 2 bytes.
    Unsigned = 0,
    /// Of 1, 2 or 4 bytes.
    Signed = 1,
    /// Of 2, 4 or 8 bytes.
    Float = 2,
    /// Integers of 2 bytes that lie near their neighbours, and can do with the sums of bytes.
    Calm = 3,
}

/// One term of the guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tap {
    pub source: Source,
    pub up: i8,
    pub right: i8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The channel this many before.
    Channel(u8),
    /// The slice before.
    Slice,
    /// The number's own row and those above.
    Near,
    /// The median of the left neighbour, the upper one, and the plane through those and the corner.
    Median,
}

/// The weights for some consecutive rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fit {
    pub rows: usize,
    /// The bits after the point.
    pub point: u32,
    /// One for each tap.
    pub weights: Vec<i32>,
}

/// Evaluates an expression with the arithmetic for a reading of numbers of some width.
macro_rules! with_arithmetic {
    ($reading:expr, $width:expr, $arithmetic:ident => $body:expr) => {{
        use $crate::simd::arithmetic::{Double, Half, Long, Short, Single};
        use $crate::transform::step::lpc::Reading;
        let is_signed = $reading == Reading::Signed;
        match ($width, $reading) {
            (1, _) => with_arithmetic!(@ $arithmetic = Short::<u8, i16>::new(is_signed), $body),
            (2, Reading::Calm) => with_arithmetic!(@ $arithmetic = Short::<u16, i16>::new(false), $body),
            (2, Reading::Float) => with_arithmetic!(@ $arithmetic = Half, $body),
            (2, _) => with_arithmetic!(@ $arithmetic = Short::<u16, f32>::new(is_signed), $body),
            (4, Reading::Float) => with_arithmetic!(@ $arithmetic = Single, $body),
            (4, _) => with_arithmetic!(@ $arithmetic = Long, $body),
            _ => with_arithmetic!(@ $arithmetic = Double, $body),
        }
    }};
    (@ $name:ident = $value:expr, $body:expr) => {{
        let $name = $value;
        $body
    }};
}
pub(crate) use with_arithmetic;

impl Reading {
    pub fn suits(self, width: usize) -> bool {
        match self {
            Self::Unsigned => width <= 2,
            Self::Signed => width <= 4,
            Self::Float => width >= 2,
            Self::Calm => width == 2,
        }
    }
}

impl Tap {
    pub const MEDIAN: Self = Self { source: Source::Median, up: 0, right: 0 };

    pub const fn near(up: i8, right: i8) -> Self {
        Self { source: Source::Near, up, right }
    }

    pub fn is_far(self) -> bool {
        matches!(self.source, Source::Channel(_) | Source::Slice)
    }
}

impl Lpc {
    /// Whether any tap looks at the rows above.
    pub fn looks_up(&self) -> bool {
        self.taps
            .iter()
            .any(|tap| tap.source == Source::Median || tap.source == Source::Near && tap.up > 0)
    }

    fn has_median(&self) -> bool {
        self.taps.last() == Some(&Tap::MEDIAN)
    }

    fn near(&self) -> impl Iterator<Item = Tap> {
        self.taps.iter().copied().filter(|tap| tap.source == Source::Near)
    }

    /// The number of the fit for each row in turn, without end.
    fn fit_of_rows(&self) -> impl Iterator<Item = usize> {
        let listed = self
            .fits
            .iter()
            .enumerate()
            .flat_map(|(index, fit)| std::iter::repeat_n(index, fit.rows));
        listed.chain(std::iter::repeat(self.fits.len() - 1))
    }

    fn weights<V: Value>(&self, fit: usize) -> impl Iterator<Item = V> {
        self.fits[fit].weights.iter().map(move |&weight| V::weight(weight, self.fits[fit].point))
    }

    fn can_take(&self, channels: &[Column]) -> bool {
        self.taps.iter().all(|tap| match tap.source {
            Source::Channel(back) => usize::from(back) <= channels.len(),
            _ => true,
        })
    }

    fn residuals(
        &self,
        kernel: crate::simd::Kernel,
        column: Column,
        channels: &[Column],
        out: ColumnMut,
    ) {
        with_arithmetic!(self.reading, column.width, arithmetic => {
            let (numbers, out) = (column.numbers(), out.numbers());
            forward::residuals(self, kernel, arithmetic, numbers, channels, out);
        });
    }

    fn restore(&self, decoder: &PlanDecoder, channels: &[Column], column: ColumnMut) {
        let kernel = decoder.kernel;
        with_arithmetic!(self.reading, column.width, arithmetic => match column.numbers() {
            out if decoder.is_reference => reference::restore(self, arithmetic, channels, out),
            out => vectorized!(kernel, wavefront::restore(self, arithmetic, kernel, channels, out)),
        });
    }
}

impl Reversible for Lpc {
    fn write(&self, out: &mut Buffer) {
        stored::write(self, out);
    }

    fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw> {
        stored::read(input, width)
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        vec![Content::Residuals { row: if self.looks_up() { self.row } else { 0 } }.of_width(width)]
    }

    fn growth(&self, width: usize) -> usize {
        width
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { channels, encoder, arena } = with;
        (self.can_take(channels) && self.row <= numbers.len()).then(|| {
            let mut out = arena.column(N::WIDTH, numbers.len());
            self.residuals(encoder.kernel, Column::of(numbers), channels, out.reborrow());
            vec![out.done()]
        })
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, channels, decoder, arena } = with;
        if !self.can_take(channels) {
            return Err(Flaw::NoChannel);
        } else if self.row > out.len() {
            return Err(Flaw::ColumnLength);
        }
        decoder.fill(&children[0], &[], arena, ColumnMut::of(out))?;
        self.restore(decoder, channels, ColumnMut::of(out));
        Ok(())
    }
}

/// As many numbers or values as are worked on at once. They fill a few vectors, whose sums then
/// grow side by side.
type Lanes<T, const L: usize = SIDE> = [T; L];

#[inline(always)]
fn lanes<T, const L: usize>(all: &[T], start: usize) -> &Lanes<T, L> {
    // One comparison in a loop, where slicing would take two.
    assert!(all.len() >= L && start <= all.len() - L);
    all[start..].first_chunk().expect("that was checked")
}

/// Adds a weighted term to each sum.
#[inline(always)]
fn add_terms<V: Value, const L: usize>(
    sums: &mut Lanes<V, L>,
    weights: &Lanes<V, L>,
    values: &Lanes<V, L>,
    left: &Lanes<V, L>,
) {
    for k in 0..L {
        sums[k] = sums[k].plus(weights[k].times(values[k].minus(left[k])));
    }
}

/// The term of the median.
#[inline(always)]
fn median<V: Value>(left: V, above: V, corner: V) -> V {
    V::median(above.minus(left), above.minus(corner))
}
