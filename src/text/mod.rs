//! Text as columns. Tables, logs and JSON repeat a few kinds of row, with other values each time.
//!
//! `cut` takes the *values* out, and leaves a *template* with holes for each row. Each hole belongs to
//! a column. A column is a dictionary with an index for each value, or holds numbers. A number is an
//! integer and a `format`, such as "0.00", and a dictionary may hold numbers too. Indices and integers
//! are predicted, and go to the steps of a plan. All strings go to LZ77 together.
//!
//! The decoder knows nothing of separators or quotes. It prints the numbers, and fills the holes.

mod cut;
mod decode;
mod dictionary;
pub mod format;
mod head;
mod interner;
pub mod marks;
mod parse;
mod predict;
mod print;
mod reader;
mod survey;
mod templates;
#[cfg(test)]
mod tests;

use crate::simd::stride;

pub use cut::{Cut, Rule, Values};
pub use decode::{Preamble, TextDecoder};
pub use dictionary::Dictionary;
pub use head::{Coding, ColumnHead, Head, Indices, MAX_COLUMNS, MAX_VALUES, Numbers};
pub use interner::Interner;
pub use parse::{NumberParser, Style};
pub use predict::{Prediction, Predictor, Symbols};
pub use survey::TextColumn;
pub use templates::put_hole;

/// The most bytes in the head and all the strings of a block of `size` bytes.
pub fn most_strings(size: usize) -> usize {
    (4 * size).min(1 << 20)
}

/// Text is read and copied so many bytes at once. Buffers have as many to spare at their end.
pub const STRIDE: usize = 32;

/// Where a value lies in some text of less than 4 MiB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span(u32);

impl Span {
    const LEN_BITS: u32 = 10;
    pub const LONGEST: usize = (1 << Self::LEN_BITS) - 1;

    #[inline(always)]
    pub fn new(start: usize, len: usize) -> Self {
        debug_assert!(len <= Self::LONGEST && start >> (u32::BITS - Self::LEN_BITS) == 0);
        Self((start << Self::LEN_BITS | len) as u32)
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        (self.0 >> Self::LEN_BITS) as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0 as usize & Self::LONGEST
    }

    #[inline(always)]
    pub fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start()..][..self.len()]
    }

    /// Asks for a value that comes soon after the one `at` this place. Those of a column lie a row apart.
    #[inline(always)]
    pub fn prefetch_ahead(text: &[u8], values: &[Self], at: usize) {
        const AHEAD: usize = 12;
        if let Some(value) = values.get(at + AHEAD) {
            crate::simd::prefetch(text.as_ptr().wrapping_add(value.start()));
        }
    }

    /// Whether it has the same bytes as `other`. `text` must have [`STRIDE`] bytes to spare.
    #[inline(always)]
    pub fn equals(self, other: Self, text: &[u8]) -> bool {
        self.len() == other.len() && are_equal(text, [self.start(), other.start()], self.len())
    }
}

/// The 16 bytes at `start`. `text` must have [`STRIDE`] bytes to spare.
#[inline(always)]
fn piece(text: &[u8], start: usize) -> u128 {
    u128::from_le_bytes(*stride::read(text, start).expect("there are bytes to spare"))
}

/// Whether `text` has the same `len` bytes at both `starts`. Most are too few to be worth a call.
#[inline(always)]
fn are_equal(text: &[u8], [ours, theirs]: [usize; 2], len: usize) -> bool {
    let mut done = 0;
    loop {
        let differing = piece(text, ours + done) ^ piece(text, theirs + done);
        if differing != 0 || done + size_of::<u128>() >= len {
            return done + differing.trailing_zeros() as usize / 8 >= len;
        }
        done += size_of::<u128>();
    }
}

/// Copies `len` bytes from `start` to `at` in strides, and so perhaps more. Returns where they end, if
/// they fit.
#[inline(always)]
fn copy<const STRIDE: usize>(
    from: &[u8],
    start: usize,
    len: usize,
    to: &mut [u8],
    at: usize,
) -> Option<usize> {
    let mut step = |done| stride::write::<STRIDE>(to, at + done, stride::read(from, start + done)?);
    if step(0).is_some() {
        let mut done = STRIDE;
        while done < len && step(done).is_some() {
            done += STRIDE;
        }
        if done >= len {
            return Some(at + len);
        }
    }
    copy_exactly(&from[start..][..len], to, at)
}

#[cold]
fn copy_exactly(bytes: &[u8], to: &mut [u8], at: usize) -> Option<usize> {
    to.get_mut(at..at + bytes.len())?.copy_from_slice(bytes);
    Some(at + bytes.len())
}
