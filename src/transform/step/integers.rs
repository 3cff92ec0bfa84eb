//! Integers: numbers that are scaled integers become those integers. They are decimals such as 12.34,
//! multiples of a multiplier, or the bits of an F32 that was cast to F64. Any other number is an
//! exception, which a bitmask marks.

use super::*;
use crate::bits::{put_long, take_long};
use crate::simd::{Kernel, vectorized};

/// The greatest divisor. Every float can hold one that is a power of two, or of ten up to 10¹⁰.
pub const MAX_DIVISOR: u64 = 1 << 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integers {
    pub kind: IntegerKind,
    /// What is added to a stored integer, which is signed, to get the true one.
    pub offset: u64,
    /// That of the stored integers. It is no more than that of the numbers.
    pub width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerKind {
    /// The number is the offset plus this many times the stored integer. It is not 0.
    Multiplier(u64),
    /// The number is a float of 4 or 8 bytes: the nearest to the integer over this divisor.
    Divisor(u64),
    /// The number is an F64, and the integer has the bits of the same value as an F32.
    Single,
}

/// Finds the integer in a number, and the number for an integer.
pub trait Conversion<N>: Copy {
    /// The stored integer if there is one, and otherwise anything.
    fn integer(self, number: N) -> N;
    fn number(self, integer: N) -> N;
}

#[derive(Clone, Copy)]
struct Multiple<N> {
    offset: N,
    factor: N,
    /// The factor is 2 to this power, times an odd number that has this inverse.
    twos: u32,
    inverse: N,
}

impl<N: Number> Multiple<N> {
    fn new(factor: u64, offset: u64) -> Self {
        let twos = factor.trailing_zeros();
        let odd = factor >> twos;
        // Each round of Newton's method doubles the bits that are right, from three.
        let inverse =
            (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
        Self {
            offset: N::cut(offset),
            factor: N::cut(factor),
            twos: twos % N::BITS,
            inverse: N::cut(inverse),
        }
    }
}

impl<N: Number> Conversion<N> for Multiple<N> {
    #[inline(always)]
    fn integer(self, number: N) -> N {
        let quotient = number.minus(self.offset).times(self.inverse);
        (quotient ^ quotient.sign()) >> self.twos ^ quotient.sign()
    }

    #[inline(always)]
    fn number(self, integer: N) -> N {
        integer.times(self.factor).plus(self.offset)
    }
}

#[derive(Clone, Copy)]
struct Fraction {
    offset: u64,
    divisor: u64,
}

impl Fraction {
    /// Floats of this size are whole numbers. Adding it rounds a smaller one into the low bits.
    const WHOLE: f64 = (3u64 << 51) as f64;
}

impl<N: Number> Conversion<N> for Fraction {
    #[inline(always)]
    fn integer(self, number: N) -> N {
        let value = match N::WIDTH {
            4 => f32::from_bits(number.wide() as u32).into(),
            _ => f64::from_bits(number.wide()),
        };
        let rounded = value * self.divisor as f64 + Self::WHOLE;
        N::cut(rounded.to_bits().wrapping_sub(Self::WHOLE.to_bits()).wrapping_sub(self.offset))
    }

    #[inline(always)]
    fn number(self, integer: N) -> N {
        let integer = integer.plus(N::cut(self.offset)).wide();
        if N::WIDTH == 4 {
            return N::cut((integer as i32 as f32 / self.divisor as f32).to_bits().into());
        }
        // The low 52 bits count, with their sign.
        let bits = Self::WHOLE.to_bits() ^ (integer & ((1 << 52) - 1));
        N::cut(((f64::from_bits(bits) - Self::WHOLE) / self.divisor as f64).to_bits())
    }
}

/// It moves bits, since processors differ in what a cast does to a NaN.
#[derive(Clone, Copy)]
struct Single;

impl<N: Number> Conversion<N> for Single {
    /// Drops the fraction's low bits, and the three bits after the exponent's first.
    #[inline(always)]
    fn integer(self, number: N) -> N {
        N::cut(number.wide() >> 32 & 0xc000_0000 | number.wide() >> 29 & 0x3fff_ffff)
    }

    #[inline(always)]
    fn number(self, integer: N) -> N {
        let (sign, size) = (integer.wide() & 0x8000_0000, integer.wide() & 0x7fff_ffff);
        let bias = match size >> 23 {
            0 => 0,
            255 => 2047 - 255,
            _ => 1023 - 127,
        };
        N::cut(sign << 32 | ((size << 29) + (bias << 52)))
    }
}

/// Evaluates an expression with the conversion that a step stands for.
macro_rules! with_conversion {
    ($step:expr, $number:ty, $conversion:ident => $body:expr) => {
        match $step.kind {
            IntegerKind::Divisor(divisor) if <$number>::WIDTH >= 4 => {
                let $conversion = Fraction { offset: $step.offset, divisor };
                $body
            }
            IntegerKind::Multiplier(factor) | IntegerKind::Divisor(factor) => {
                let $conversion = Multiple::<$number>::new(factor, $step.offset);
                $body
            }
            IntegerKind::Single => {
                let $conversion = Single;
                $body
            }
        }
    };
}

impl Integers {
    pub const SINGLE: Self = Self { kind: IntegerKind::Single, offset: 0, width: 4 };

    pub fn is_decimal(&self) -> bool {
        matches!(self.kind, IntegerKind::Divisor(divisor) if divisor.is_multiple_of(10))
    }

    /// Replaces each of some numbers of `width` bytes by its integer, or by nothing if it is an
    /// exception.
    pub fn try_on(&self, width: usize, numbers: &[u64]) -> Vec<Option<i64>> {
        with_number!(width, N => with_conversion!(self, N, it => self.try_with::<N>(it, numbers).collect()))
    }

    /// How many of those are no exceptions.
    pub fn count_exact(&self, width: usize, numbers: &[u64]) -> usize {
        with_number!(width, N => with_conversion!(self, N, it => self.try_with::<N>(it, numbers).flatten().count()))
    }

    fn try_with<N: Number>(
        &self,
        conversion: impl Conversion<N>,
        numbers: &[u64],
    ) -> impl Iterator<Item = Option<i64>> {
        let unused = 64 - 8 * self.width as u32;
        let tried = move |&number| {
            let integer = conversion.integer(N::cut(number)).signed() << unused >> unused;
            (conversion.number(N::cut(integer as u64)).wide() == number).then_some(integer)
        };
        numbers.iter().map(tried)
    }

    fn find_integers<N: Number>(&self, kernel: Kernel, numbers: &[N], out: &mut [N]) {
        with_conversion!(self, N, it => map(kernel, numbers, move |n| it.integer(n), out));
    }

    fn find_numbers<N: Number>(&self, kernel: Kernel, integers: &[N], out: &mut [N]) {
        with_conversion!(self, N, it => map(kernel, integers, move |n| it.number(n), out));
    }
}

impl Reversible for Integers {
    fn write(&self, out: &mut Buffer) {
        let (form, scale) = match self.kind {
            IntegerKind::Multiplier(factor) => (0, factor),
            IntegerKind::Divisor(divisor) => (1, divisor),
            IntegerKind::Single => return out.put(&[2]),
        };
        out.put(&[form, self.width as u8]);
        put_long(out, scale);
        put_long(out, self.offset.zigzag());
    }

    fn read(input: &mut &[u8], outer: usize) -> Result<Self, Flaw> {
        let form = take_byte(input)?;
        if form >= 2 {
            return require(form == 2 && outer == 8).map(|()| Self::SINGLE);
        }
        let (is_fraction, width) = (form == 1, usize::from(take_byte(input)?));
        let (scale, offset) = (take_long(input)?, take_long(input)?.unzigzag());
        require(width.is_power_of_two() && width <= outer && scale > 0)?;
        require(!is_fraction || outer >= 4 && scale <= MAX_DIVISOR)?;
        let kind =
            if is_fraction { IntegerKind::Divisor(scale) } else { IntegerKind::Multiplier(scale) };
        Ok(Self { kind, offset, width })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        let integers = if *self == Self::SINGLE { Content::Cast } else { Content::Converted };
        let (bitmask, exceptions) =
            (Content::Flags.of_width(1), Content::Exceptions.of_width(width));
        vec![integers.of_width(self.width), bitmask, exceptions]
    }

    fn growth(&self, width: usize) -> usize {
        self.width + 1 + width
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder, arena, .. } = with;
        let (kernel, mut integers) = (encoder.kernel, arena.column(self.width, numbers.len()));
        let bitmask = arena.numbers::<u8>(numbers.len().div_ceil(8));
        let [mut wide, mut back] = [(); 2].map(|()| vec![N::ZERO; BATCH.min(numbers.len())]);
        for (index, (numbers, bitmask)) in
            numbers.chunks(BATCH).zip(bitmask.chunks_mut(BATCH / 8)).enumerate()
        {
            let (wide, back) = (&mut wide[..numbers.len()], &mut back[..numbers.len()]);
            self.find_integers(kernel, numbers, wide);
            with_number!(self.width, M => {
                let narrow = &mut integers.reborrow().numbers::<M>()[index * BATCH..];
                map(kernel, wide, |integer| M::cut(integer.wide()), narrow);
                map(kernel, narrow, |integer| N::cut(integer.signed() as u64), wide);
            });
            self.find_numbers(kernel, wide, back);
            bitmask::mark(kernel, numbers, back, |number, back| number != back, bitmask);
        }
        // In an exception's place the integer before it stands again, which costs the least.
        with_number!(self.width, M => {
            let integers = integers.reborrow().numbers::<M>();
            bitmask::each_one(bitmask, |index| {
                integers[index] = index.checked_sub(1).map_or(0, |it| integers[it]);
            });
        });
        let exceptions =
            arena.filled(numbers.len(), |out| bitmask::select(kernel, numbers, bitmask, out));
        Some(vec![integers.done(), Column::of(bitmask), exceptions])
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, mut arena, .. } = with;
        let kernel = decoder.kernel;
        let integers =
            decoder.column(&children[0], (self.width, out.len()), &[], &mut arena.inner())?;
        let mut wide = vec![N::ZERO; BATCH.min(out.len())];
        for (index, out) in out.chunks_mut(BATCH).enumerate() {
            let wide = &mut wide[..out.len()];
            with_number!(self.width, M => {
                let narrow = &integers.numbers::<M>()[index * BATCH..];
                map(kernel, narrow, |integer| N::cut(integer.signed() as u64), wide);
            });
            self.find_numbers(kernel, wide, out);
        }
        let bitmask = decoder.numbers::<u8>(&children[1], out.len().div_ceil(8), &mut arena)?;
        let count = bitmask::ones(kernel, bitmask, out.len())?;
        bitmask::place(kernel, decoder.numbers(&children[2], count, &mut arena)?, bitmask, out);
        Ok(())
    }
}

/// The numbers that go through one pass after another, while they are in the cache.
const BATCH: usize = 1024;

fn map<A: Number, B: Number>(kernel: Kernel, from: &[A], change: impl Fn(A) -> B, to: &mut [B]) {
    vectorized!(kernel, {
        for (to, &from) in to.iter_mut().zip(from) {
            *to = change(from);
        }
    });
}
