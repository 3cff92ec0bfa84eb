//! Arithmetic on CRC-32C values.
//!
//! A CRC is a remainder of a division of polynomials, and so is linear. Changing some bytes of a
//! message changes its CRC by that change, carried through the bytes that follow. The CRC of `a`
//! followed by `b` is `forward(crc(a), b.len()) ^ crc(b)`.

use crate::frame::BLOCK;
use crate::simd::crc::{ONE, POLYNOMIAL};

const STEP: usize = 1 << 10;
/// The factors that carry a value through 0, 1, 2, ... bytes, and through as many steps.
static BY_BYTES: [u32; STEP + 1] = powers(ONE >> 8);
static BY_STEPS: [u32; BLOCK / STEP + 1] = powers(BY_BYTES[STEP]);

const fn multiply(mut a: u32, mut b: u32) -> u32 {
    let mut product = 0;
    while a != 0 {
        product ^= b * (a >> 31);
        b = (b >> 1) ^ (POLYNOMIAL * (b & 1));
        a <<= 1;
    }
    product
}

const fn powers<const N: usize>(factor: u32) -> [u32; N] {
    let (mut powers, mut exponent) = ([ONE; N], 1);
    while exponent < N {
        powers[exponent] = multiply(powers[exponent - 1], factor);
        exponent += 1;
    }
    powers
}

/// Carries `value` through `len` bytes, at most [`BLOCK`], in constant time.
pub fn forward(value: u32, len: usize) -> u32 {
    multiply(multiply(value, BY_BYTES[len % STEP]), BY_STEPS[len / STEP])
}

/// Undoes [`forward`], for a few bytes. If a CRC is off by `value`, this is the change that mends
/// it, to be made to the four bytes that start `len` before the end of the message.
pub fn backward(value: u32, len: usize) -> u32 {
    let divide_by_x = |value: u32, _| (value ^ (POLYNOMIAL * (value >> 31))) << 1 | value >> 31;
    (0..8 * len).fold(value, divide_by_x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::crc32c;

    #[test]
    fn the_crcs_of_two_parts_give_that_of_the_whole() {
        let bytes: Vec<_> = (0..BLOCK + 9).map(|at| (at % 251) as u8).collect();
        for len in [0, 1, STEP - 1, STEP, 5 * STEP + 7, BLOCK] {
            let (first, second) = bytes[..9 + len].split_at(9);
            assert_eq!(forward(crc32c(first), len) ^ crc32c(second), crc32c(&bytes[..9 + len]));
        }
    }

    #[test]
    fn four_unknown_bytes_follow_from_the_crc() {
        let error = crc32c(b"abra\0\0\0\0bra") ^ crc32c(b"abracadabra");
        assert_eq!(&backward(error, 7).to_le_bytes(), b"cada");
    }
}
