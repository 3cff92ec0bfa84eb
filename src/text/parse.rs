//! Turns the values of a column into formats and integers.
//!
//! A value's *shape* is the value without its digits. Values of one shape have one format, and one
//! shuffle gathers their digits, so only the first of them is looked at byte by byte.

use super::format::{MAX_PLACES, places};
use super::marks::{DIGIT, END, HIDDEN, OPTIONAL, PAD};
use super::print::{GROUP, UNITS};
use super::{Interner, STRIDE, Span};
use crate::lz77::GOLDEN;
use crate::simd::{Kernel, stride, vectorized};
use fearless_simd::{prelude::*, u8x32, u64x4};
use std::collections::HashMap;

/// How a column writes its numbers. A value that does otherwise gets a format of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// Up to so many digits are filled with zeros.
    pub width: usize,
    /// The decimals of each integer, of which so many are written even if they are zeros.
    pub scale: usize,
    pub least_decimals: usize,
    pub point: u8,
    /// Whether spaces align the values on the right.
    pub is_padded: bool,
    /// Whether digits after an "e" belong to the format.
    pub has_exponents: bool,
}

/// More than so many shapes are no numbers.
const MOST_SHAPES: usize = 1 << 10;

struct Shape {
    /// With [`DIGIT`] for each digit, and filled with [`END`].
    bytes: [u8; STRIDE],
    /// Whether the first digit is 0, and whether the last is.
    zeros: [bool; 2],
    /// Where each digit of the integer lies in the value.
    shuffle: [u8; STRIDE],
    /// The index of its format, unless it has too many digits.
    format: Option<u32>,
    is_long: bool,
    is_negative: bool,
}

#[derive(Default)]
pub struct NumberParser {
    shapes: Interner<Shape>,
    known: HashMap<Vec<u8>, u32>,
    /// The formats and the values that have none, and whether each has places.
    pub entries: Vec<(Vec<u8>, bool)>,
}

impl NumberParser {
    /// Fills in each value's entry and integer, which is 0 without a format. `None` if that takes more
    /// than `most` entries. `text` must have [`STRIDE`] bytes to spare.
    pub fn parse(
        &mut self,
        kernel: Kernel,
        (text, values): (&[u8], &[Span]),
        (style, most): (Style, usize),
        indices: &mut [u64],
        numbers: &mut [u64],
    ) -> Option<()> {
        self.shapes.clear(values.len().min(MOST_SHAPES));
        self.known.clear();
        self.entries.clear();
        vectorized!(kernel, |cpu| {
            for (at, ((&value, index), number)) in
                values.iter().zip(indices).zip(numbers).enumerate()
            {
                Span::prefetch_ahead(text, values, at);
                let (entry, integer) = match self.parse_value(cpu, text, value, style) {
                    Some(parsed) => parsed,
                    None if self.entries.len() > most => return None,
                    None => (self.entry(value.of(text)), 0),
                };
                (*index, *number) = (entry.into(), integer);
            }
            (self.entries.len() <= most).then_some(())
        })
    }

    #[inline(always)]
    fn parse_value<S: Simd>(
        &mut self,
        cpu: S,
        text: &[u8],
        value: Span,
        style: Style,
    ) -> Option<(u32, u64)> {
        if value.len() > STRIDE {
            return None;
        }
        let lanes = u8x32::from_fn(cpu, |lane| lane as u8);
        let bytes = u8x32::load_array_ref(cpu, stride::read(text, value.start())?);
        let bytes = lanes.simd_lt(value.len() as u8).select(bytes, u8x32::splat(cpu, END));
        let digits = bytes - b'0';
        let mut is_digit = digits.simd_le(9);
        if style.has_exponents {
            let exponents = (bytes | 0x20).simd_eq(b'e').to_bitmask() & is_digit.to_bitmask() << 1;
            is_digit &= lanes.simd_lt(exponents.trailing_zeros() as u8);
        }
        let shape = is_digit.select(u8x32::splat(cpu, DIGIT), bytes);
        let all = is_digit.to_bitmask() as u32;
        let zeros = all & digits.simd_eq(0).to_bitmask() as u32;
        let zeros = [zeros & all.wrapping_neg() != 0, zeros > all ^ zeros];

        let words: [u64; 4] = shape.bitcast::<u64x4<S>>().into();
        let [a, b, c, d] = words.map(u64::from_le);
        let hash = a ^ b.rotate_left(13) ^ c.rotate_left(27) ^ d.rotate_left(43);
        let hash = (hash ^ hash >> 31).wrapping_mul(GOLDEN)
            ^ u64::from(zeros[0]) << 63
            ^ u64::from(zeros[1]) << 62;
        let found = self.shapes.find(
            hash,
            #[inline(always)]
            |it| {
                it.zeros == zeros && shape.simd_eq(u8x32::load_array_ref(cpu, &it.bytes)).all_true()
            },
        );
        match found {
            Ok((_, known)) => known.format.zip(known.integer(digits)),
            Err(_) if self.shapes.entries.len() == MOST_SHAPES => None,
            Err(slot) => {
                let (mut shape, format) = Shape::new(shape.into(), zeros, style);
                // Each entry must be used by the value that makes it.
                let integer = if format.is_some() { shape.integer(digits)? } else { 0 };
                shape.format = format.map(|format| self.entry(&format));
                self.shapes.insert(slot, shape).1.format.zip(Some(integer))
            }
        }
    }

    #[cold]
    fn entry(&mut self, string: &[u8]) -> u32 {
        self.known.get(string).copied().unwrap_or_else(|| {
            self.entries.push((string.to_vec(), places(string) > 0));
            *self.known.entry(string.to_vec()).or_insert(self.entries.len() as u32 - 1)
        })
    }
}

impl Shape {
    /// With its format, unless that would have too many places.
    #[cold]
    fn new(bytes: [u8; STRIDE], zeros: [bool; 2], style: Style) -> (Self, Option<Vec<u8>>) {
        let value = &bytes[..bytes.iter().position(|&byte| byte == END).unwrap_or(STRIDE)];
        let (format, added, is_negative) = style.format(value, zeros);
        let (count, mut shuffle) = (places(value) + added, [u8::MAX; STRIDE]);
        let sources = (0..value.len() as u8).filter(|&at| value[usize::from(at)] == DIGIT);
        let first = UNITS + 1 - count.min(MAX_PLACES);
        shuffle[first..=UNITS].iter_mut().zip(sources).for_each(|(place, at)| *place = at);
        let shape = Self { bytes, zeros, shuffle, format: None, is_long: count > 8, is_negative };
        (shape, (count <= MAX_PLACES).then_some(format))
    }

    /// That of a value with these `digits`. Neither -0 nor 2⁶³ is one.
    #[inline(always)]
    fn integer<S: Simd>(&self, digits: u8x32<S>) -> Option<u64> {
        let digits = digits.swizzle_dyn_precise(u8x32::load_array_ref(digits.simd, &self.shuffle));
        let [high, middle, low, _]: [u64; 4] = digits.bitcast::<u64x4<S>>().into();
        let mut size = group(low);
        if self.is_long {
            size += (group(high) * GROUP + group(middle)) * GROUP;
        }
        let sign = u64::from(self.is_negative);
        let number = (size ^ sign.wrapping_neg()).wrapping_add(sign);
        (size.cast_signed() >= sign.cast_signed()).then_some(number)
    }
}

impl Style {
    /// The format for values of this `shape`, how many zeros their integers have after the digits, and
    /// whether those are negative.
    fn format(
        self,
        shape: &[u8],
        [starts_with_0, ends_with_0]: [bool; 2],
    ) -> (Vec<u8>, usize, bool) {
        let is_digit = |byte: &u8| *byte == DIGIT;
        let (Some(first), Some(last)) =
            (shape.iter().position(is_digit), shape.iter().rposition(is_digit))
        else {
            return (shape.to_vec(), 0, false);
        };
        let (mut prefix, digits, suffix) =
            (&shape[..first], &shape[first..=last], &shape[last + 1..]);
        let is_negative = match prefix {
            [.., letter, b'-'] => !letter.is_ascii_alphabetic(),
            _ => prefix == b"-",
        };
        prefix = &prefix[..first - usize::from(is_negative)];
        let run = digits.iter().take_while(|it| is_digit(it)).count();
        let surplus = if starts_with_0 { 0 } else { run - run.min(self.width.max(1)) };

        let mut format = Vec::new();
        if self.is_padded {
            let spaces = prefix.iter().take_while(|&&byte| byte == b' ').count();
            format.resize(spaces + surplus + usize::from(is_negative), PAD);
            prefix = &prefix[spaces..];
        }
        format.extend([prefix, &digits[surplus..]].concat());
        let decimals = match digits.iter().rposition(|byte| !is_digit(byte)) {
            Some(at) if digits[at] == self.point => digits.len() - 1 - at,
            _ => 0,
        };
        let (least, added) = (self.least_decimals, self.scale.saturating_sub(decimals));
        if decimals <= self.scale && (decimals == least || decimals > least && !ends_with_0) {
            format.truncate(format.len() - (decimals - least));
            format.extend((decimals == 0 && added > 0).then_some(self.point));
            format.resize(format.len() + self.scale - least, OPTIONAL);
        } else {
            format.resize(format.len() + added, HIDDEN);
        }
        format.extend(suffix);
        (format, added, is_negative)
    }
}

/// The number whose eight digits are the bytes of `word`. Each step joins all its lanes in pairs.
#[inline(always)]
fn group(word: u64) -> u64 {
    let twos = (u64::from_le(word).wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}
