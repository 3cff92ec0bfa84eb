//! The unsigned numbers that the steps of a plan work on. All their arithmetic wraps.

use bytemuck::Pod;
use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

/// The widest number, in bytes.
pub const MAX_WIDTH: usize = 8;

/// `u8`, `u16`, `u32` or `u64`.
pub trait Number:
    Pod
    + Ord
    + Debug
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const WIDTH: usize = size_of::<Self>();
    const BITS: u32 = 8 * Self::WIDTH as u32;
    const ZERO: Self;

    /// The low bits of `value`.
    fn cut(value: u64) -> Self;
    fn wide(self) -> u64;
    /// The number read in two's complement.
    fn signed(self) -> i64;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// All ones if the top bit is set, and otherwise 0.
    fn sign(self) -> Self;
    /// Swaps the bytes, unless this processor keeps them in the order named.
    fn in_order(self, big_endian: bool) -> Self;

    /// Makes 0, 1, 2, 3 of 0, -1, 1, -2, so that a small difference is a small number.
    #[inline(always)]
    fn zigzag(self) -> Self {
        self.plus(self) ^ self.sign()
    }

    #[inline(always)]
    fn unzigzag(self) -> Self {
        self >> 1 ^ Self::ZERO.minus(self & Self::cut(1))
    }

    /// Turns a float's bits into a signed number that grows with the float, and back.
    #[inline(always)]
    fn ordered(self) -> Self {
        self ^ self.sign() >> 1
    }
}

macro_rules! numbers {
    ($($unsigned:ty, $signed:ty;)*) => {$(
        impl Number for $unsigned {
            const ZERO: Self = 0;

            #[inline(always)]
            fn cut(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn wide(self) -> u64 {
                self.into()
            }

            #[inline(always)]
            fn signed(self) -> i64 {
                self.cast_signed().into()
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
            fn sign(self) -> Self {
                (self.cast_signed() >> (<$signed>::BITS - 1)).cast_unsigned()
            }

            #[inline(always)]
            fn in_order(self, big_endian: bool) -> Self {
                if big_endian { self.to_be() } else { self.to_le() }
            }
        }
    )*};
}
numbers! { u8, i8; u16, i16; u32, i32; u64, i64; }

/// Evaluates an expression in which the type named is the [`Number`] of 1, 2, 4 or 8 bytes.
macro_rules! with_number {
    ($width:expr, $number:ident => $body:expr) => {
        match $width {
            1 => with_number!(@ u8, $number, $body),
            2 => with_number!(@ u16, $number, $body),
            4 => with_number!(@ u32, $number, $body),
            _ => with_number!(@ u64, $number, $body),
        }
    };
    (@ $type:ty, $number:ident, $body:expr) => {{
        type $number = $type;
        $body
    }};
}
pub(crate) use with_number;

/// Calls a function with the width of a number as its first const parameter.
macro_rules! with_width {
    ($width:expr, $function:ident $(::<$($rest:ty),*>)? ($($argument:expr),*)) => {
        match $width {
            1 => $function::<1 $($(, $rest)*)?>($($argument),*),
            2 => $function::<2 $($(, $rest)*)?>($($argument),*),
            4 => $function::<4 $($(, $rest)*)?>($($argument),*),
            _ => $function::<8 $($(, $rest)*)?>($($argument),*),
        }
    };
}
pub(crate) use with_width;
