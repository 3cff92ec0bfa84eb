//! How bytes are read as numbers, and what is done to a number before it is cut into planes.

use std::ops::Range;

/// The widest number, in bytes.
pub const MAX_WIDTH: usize = 8;
/// The furthest that a delta may reach back, in bytes: one vector of the narrowest kernel.
pub const MAX_REACH: usize = 16;

/// A reversible change that makes a number's bytes more lopsided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    None,
    /// Rotates left by a bit. That moves a float's sign to the bottom, out of its exponent's way.
    Rotate,
    /// Subtracts the number this many places back, and zigzags: 0, -1, 1, -2 become 0, 1, 2, 3.
    Delta(usize),
}

/// Little-endian numbers of 1, 2, 4 or 8 bytes, and their transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbers {
    pub width: usize,
    pub transform: Transform,
}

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

#[inline(always)]
fn widen<const W: usize>(number: [u8; W]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..W].copy_from_slice(&number);
    u64::from_le_bytes(bytes)
}

#[inline(always)]
fn narrow<const W: usize>(value: u64) -> [u8; W] {
    std::array::from_fn(|k| (value >> (8 * k)) as u8)
}

/// The number `distance` places before `index`, or 0 if there is none.
#[inline(always)]
fn earlier<const W: usize>(numbers: &[[u8; W]], index: usize, distance: usize) -> u64 {
    index.checked_sub(distance).map_or(0, |index| widen(numbers[index]))
}

/// The transformed value of `numbers[index]`.
#[inline(always)]
pub fn transformed<const W: usize>(transform: Transform, numbers: &[[u8; W]], index: usize) -> u64 {
    let sign = |value: u64| value >> (8 * W - 1) & 1;
    let value = widen(numbers[index]);
    widen::<W>(narrow(match transform {
        Transform::None => value,
        Transform::Rotate => value << 1 | sign(value),
        Transform::Delta(distance) => {
            let delta = value.wrapping_sub(earlier(numbers, index, distance));
            delta << 1 ^ sign(delta).wrapping_neg()
        }
    }))
}

/// `Primitives::transpose` for the numbers in `range`, one at a time.
pub fn transpose<const W: usize>(
    transform: Transform,
    bytes: &[u8],
    planes: &mut [&mut [u8]],
    range: Range<usize>,
) {
    let (numbers, planes) = (bytes.as_chunks::<W>().0, &mut planes[..W]);
    for index in range {
        let number = narrow::<W>(transformed(transform, numbers, index));
        for (plane, byte) in planes.iter_mut().zip(number) {
            plane[index] = byte;
        }
    }
}

/// `Primitives::untranspose` for the numbers from `start` on, one at a time.
pub fn untranspose<const W: usize>(
    transform: Transform,
    planes: &[&[u8]],
    out: &mut [u8],
    start: usize,
) {
    let numbers = out.as_chunks_mut::<W>().0;
    let planes: [&[u8]; W] = std::array::from_fn(|k| &planes[k][..numbers.len()]);
    for index in start..numbers.len() {
        let value = widen(planes.map(|plane| plane[index]));
        numbers[index] = narrow(match transform {
            Transform::None => value,
            Transform::Rotate => value >> 1 | value << (8 * W - 1),
            Transform::Delta(distance) => {
                let delta = value >> 1 ^ (value & 1).wrapping_neg();
                delta.wrapping_add(earlier(numbers, index, distance))
            }
        });
    }
}
