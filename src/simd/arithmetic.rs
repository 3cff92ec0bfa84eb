//! The arithmetic of a linear predictor, for each way of reading a number.
//!
//! Everything here is exact or rounds as IEEE 754 prescribes, and no NaN, infinity or subnormal can
//! arise. So vectors of any width get the same result as a loop over single numbers.

#![allow(unsafe_code)]

use super::Number;
use bytemuck::Pod;
use std::marker::PhantomData;

/// The bits after the point of a weight in fixed point. A sum then reaches 512 either way.
pub const FIXED_POINT: u32 = 6;

/// What weighted sums are made of.
pub trait Value: Pod + PartialOrd {
    /// `weight` over 2 to the power of `point`.
    fn weight(weight: i32, point: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn real(self) -> f64;

    /// The middle one of 0, `a` and `b`.
    #[inline(always)]
    fn median(a: Self, b: Self) -> Self {
        let least = |a, b| if a < b { a } else { b };
        let greatest = |a, b| if a > b { a } else { b };
        greatest(least(a, Self::zeroed()), least(greatest(a, Self::zeroed()), b))
    }
}

impl Value for i16 {
    fn weight(weight: i32, point: u32) -> Self {
        (weight << FIXED_POINT >> point) as i16
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.wrapping_mul(other)
    }

    #[inline(always)]
    fn real(self) -> f64 {
        self.into()
    }
}

macro_rules! real_values {
    ($($float:ty),*) => {$(
        impl Value for $float {
            fn weight(weight: i32, point: u32) -> Self {
                weight as Self / (1 << point) as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self + other
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self - other
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self * other
            }

            #[inline(always)]
            fn real(self) -> f64 {
                self.into()
            }
        }
    )*};
}
real_values!(f32, f64);

/// How numbers become values, and a sum of values becomes a guess.
pub trait Arithmetic: Copy {
    type Number: Number;
    type Value: Value;

    fn value(self, number: Self::Number) -> Self::Value;

    /// How many places the guess lies above the number whose value is `left`.
    fn rise(left: Self::Value, sum: Self::Value) -> Self::Number;

    /// A number's place among all numbers. This is its own inverse.
    #[inline(always)]
    fn place(number: Self::Number) -> Self::Number {
        number
    }
}

/// Integers of 1 or 2 bytes, summed as `V`. Signed ones have their top bit flipped first.
#[derive(Clone, Copy)]
pub struct Short<N, V> {
    flip: N,
    value: PhantomData<V>,
}

impl<N: Number, V> Short<N, V> {
    pub fn new(is_signed: bool) -> Self {
        Self { flip: N::cut(is_signed.into()) << (N::BITS - 1), value: PhantomData }
    }
}

impl<N: Number> Arithmetic for Short<N, i16> {
    type Number = N;
    type Value = i16;

    #[inline(always)]
    fn value(self, number: N) -> i16 {
        (number ^ self.flip).wide() as i16
    }

    #[inline(always)]
    fn rise(_: i16, sum: i16) -> N {
        N::cut((sum.wrapping_add(1 << (FIXED_POINT - 1)) >> FIXED_POINT) as u64)
    }
}

impl Arithmetic for Short<u16, f32> {
    type Number = u16;
    type Value = f32;

    #[inline(always)]
    fn value(self, number: u16) -> f32 {
        (number ^ self.flip).into()
    }

    #[inline(always)]
    fn rise(_: f32, sum: f32) -> u16 {
        // Floats of this size are whole numbers, so the addition rounds, into the low bits.
        (sum + 12_582_912.0).to_bits() as u16
    }
}

/// Signed integers of 4 bytes.
#[derive(Clone, Copy)]
pub struct Long;

impl Arithmetic for Long {
    type Number = u32;
    type Value = f32;

    #[inline(always)]
    fn value(self, number: u32) -> f32 {
        number as i32 as f32
    }

    #[inline(always)]
    fn rise(_: f32, sum: f32) -> u32 {
        const LIMIT: f32 = (1 << 30) as f32;
        let sum = if sum > -LIMIT { sum } else { -LIMIT };
        let sum = if sum < LIMIT { sum } else { LIMIT };
        // SAFETY: Whatever `sum` was, it now lies within `LIMIT`, since no comparison with NaN
        // holds. The checked conversion would not become vector code.
        unsafe { sum.round_ties_even().to_int_unchecked::<i32>() as u32 }
    }
}

/// Floats of 2 bytes. Every exponent is read as an ordinary one, which spares the special cases.
#[derive(Clone, Copy)]
pub struct Half;

impl Half {
    /// How many more bits the fraction of an `f32` has.
    const SHIFT: u32 = 13;
    /// The difference between the biases of the two exponents, in its place.
    const BIAS: i32 = (127 - 15) << 23;

    #[inline(always)]
    fn nearest_place(value: f32) -> i32 {
        let (bits, half) = (value.to_bits() as i32, 1 << (Self::SHIFT - 1));
        (((bits & i32::MAX) - (Self::BIAS - half)) >> Self::SHIFT).clamp(0, 0x7fff) ^ bits >> 31
    }
}

impl Arithmetic for Half {
    type Number = u16;
    type Value = f32;

    #[inline(always)]
    fn value(self, number: u16) -> f32 {
        let spread = (i32::from(number as i16) << Self::SHIFT) as u32 & 0x8fff_e000;
        f32::from_bits(spread + Self::BIAS as u32)
    }

    #[inline(always)]
    fn rise(left: f32, sum: f32) -> u16 {
        (Self::nearest_place(left + sum) - Self::nearest_place(left)) as u16
    }

    #[inline(always)]
    fn place(number: u16) -> u16 {
        number.ordered()
    }
}

macro_rules! floats {
    ($($(#[$doc:meta])* $name:ident: $number:ty, $float:ty, $reach:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Arithmetic for $name {
            type Number = $number;
            type Value = $float;

            #[inline(always)]
            fn value(self, number: $number) -> $float {
                const REACH: $number = $reach << <$float>::MANTISSA_DIGITS;
                const LEAST: $number = ((1.0 as $float).to_bits() << 1) - REACH;
                let is_usual = (number << 1).wrapping_sub(LEAST) < 2 * REACH;
                <$float>::from_bits(if is_usual { number } else { 0 })
            }

            #[inline(always)]
            fn rise(left: $float, sum: $float) -> $number {
                (left + sum).to_bits().ordered().wrapping_sub(left.to_bits().ordered())
            }

            #[inline(always)]
            fn place(number: $number) -> $number {
                number.ordered()
            }
        }
    )*};
}
floats! {
    /// Floats of 4 bytes. Those that are not from 2⁻⁸⁰ up to 2⁸⁰ in size have the value 0.
    Single: u32, f32, 80;
    /// Floats of 8 bytes. Those that are not from 2⁻⁹⁰⁰ up to 2⁹⁰⁰ in size have the value 0.
    Double: u64, f64, 900;
}
