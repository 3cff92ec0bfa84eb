//! Cuts text into values, and a *skeleton* that has a hole for each.
//!
//! A rule only says where values lie, so no text can break it. As in simdjson, each class of bytes
//! becomes a bitmask, and arithmetic on those finds the ends of all values among 64 bytes at once.

use super::marks::{self, HOLE};
use super::{STRIDE, Span, copy};
use crate::buffer::Buffer;
use crate::simd::{Kernel, stride, vectorized};
use fearless_simd::{prelude::*, u8x64};
use memchr::{memchr2, memrchr2};
use std::{hint::select_unpredictable, ops::Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub values: Values,
    /// A row ends with this byte, as well as with a line feed.
    pub row_end: u8,
}

/// What a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// What lies between these separators, outside quotes. Of several spaces only the first is one.
    Fields(u8),
    /// A word with a digit in it, such as a number, a time or an id.
    Words,
    /// Such a word, or a quoted string that is no key.
    Strings,
}

/// A window of 64 bytes decides for those in its middle. The others are their neighbours.
const MARGIN: usize = 4;
/// The last window may start where the text ends.
const PADDING: usize = 64;
const STEP: usize = 64 - 2 * MARGIN;
const MIDDLE: u64 = (1 << (MARGIN + STEP)) - (1 << MARGIN);

/// Keeps its memory from one block to the next.
#[derive(Default)]
pub struct Cut {
    /// The escaped text, with line feeds around it.
    text: Buffer,
    pub values: Vec<Span>,
    pub skeleton: Buffer,
}

impl Cut {
    /// What the values lie in.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    pub fn escaped(&self) -> &[u8] {
        &self.text[MARGIN..self.text.len() - PADDING]
    }

    pub fn fill(&mut self, kernel: Kernel, bytes: &[u8], rule: Values) {
        self.text.clear();
        self.text.put(&[b'\n'; MARGIN]);
        marks::escape(kernel, bytes, &mut self.text);
        let end = self.text.len();
        self.text.put(&[b'\n'; PADDING]);
        self.skeleton.clear();
        match rule {
            Values::Fields(separator) => vectorized!(kernel, |cpu| {
                // A header or a fragment of a line would only spoil the columns.
                let first = memchr2(b'\n', b'\r', self.escaped()).map_or(0, |at| at + 1);
                let last = memrchr2(b'\n', b'\r', self.escaped()).unwrap_or(0);
                self.cut::<_, 8>(
                    cpu,
                    MARGIN + first..MARGIN + last,
                    #[inline(always)]
                    |window, state| fields(window, separator, state),
                )
            }),
            Values::Words => vectorized!(kernel, |cpu| {
                self.cut::<_, STRIDE>(
                    cpu,
                    MARGIN..end,
                    #[inline(always)]
                    |window, state| words(window, 0, state),
                )
            }),
            Values::Strings => {
                vectorized!(kernel, |cpu| self.cut::<_, STRIDE>(cpu, MARGIN..end, strings))
            }
        }
    }

    /// Each end that `rule` finds closes a value, which has the nearest start before it. The bytes
    /// between two values are seldom more than `GAP`.
    #[inline(always)]
    fn cut<S: Simd, const GAP: usize>(
        &mut self,
        cpu: S,
        range: Range<usize>,
        rule: impl Fn(Window<S>, &mut State) -> Edges,
    ) {
        let (text, values, Range { start: first, end }) = (&*self.text, &mut self.values, range);
        let skeleton = self.skeleton.spare(2 * text.len());
        let (mut state, mut open, mut done, mut filled) = (State::default(), first, MARGIN, 0);
        let (mut base, mut count) = (first - MARGIN, 0);
        while base + MARGIN <= end {
            let window =
                Window(u8x64::load_array_ref(cpu, stride::read(text, base).expect("it is padded")));
            let Edges { starts, ends } = rule(window, &mut state);
            let mut ends = ends & MIDDLE & u64::MAX >> 63usize.saturating_sub(end - base);
            // This counts zeros, since a logarithm would take an instruction that is slow on AMD.
            let last_start = |starts: u64| {
                let zeros = starts.leading_zeros() as usize;
                select_unpredictable(starts != 0, (base + 63).wrapping_sub(zeros), open)
            };
            if values.len() < count + 64 {
                values.resize(count + 4096, Span::default());
            }
            let (room, mut found) = (&mut values[count..count + 64], 0);
            while ends != 0 {
                let (stop, up_to_stop) = (base + ends.trailing_zeros() as usize, ends ^ (ends - 1));
                let start = last_start(starts & up_to_stop).max(done);
                ends &= ends - 1;
                if stop - start <= Span::LONGEST {
                    copy::<GAP>(text, done, start - done, skeleton, filled);
                    filled += start - done + 1;
                    skeleton[filled - 1] = HOLE;
                    room[found % 64] = Span::new(start, stop - start);
                    (done, found) = (stop, found + 1);
                }
            }
            (open, base, count) = (last_start(starts), base + STEP, count + found);
        }
        values.truncate(count);
        self.skeleton.advance(filled);
        self.skeleton.put(&text[done..text.len() - PADDING]);
    }
}

/// Bitmasks of the first bytes of values, and of the bytes just after them.
struct Edges {
    starts: u64,
    ends: u64,
}

/// What one window hands to the next.
#[derive(Default)]
struct State {
    is_quoted: bool,
    /// Whether it ended in a word, and whether that had a digit.
    is_in_word: bool,
    has_digit: bool,
}

/// In its bitmasks, `<< 1` marks the bytes after those of a class, and `>> 1` the bytes before.
#[derive(Clone, Copy)]
struct Window<S: Simd>(u8x64<S>);

impl<S: Simd> Window<S> {
    #[inline(always)]
    fn is(self, byte: u8) -> u64 {
        self.0.simd_eq(byte).to_bitmask()
    }

    #[inline(always)]
    fn is_in(self, first: u8, last: u8) -> u64 {
        (self.0 - first).simd_le(last - first).to_bitmask()
    }

    #[inline(always)]
    fn lower_case(self) -> Self {
        Self(self.0 | 0x20)
    }
}

#[inline(always)]
fn fields(window: Window<impl Simd>, separator: u8, state: &mut State) -> Edges {
    let (returns, feeds) = (window.is(b'\r'), window.is(b'\n'));
    let mut separators = window.is(separator);
    if separator == b' ' {
        separators &= !((separators | returns | feeds) << 1);
    }
    let quoted = quoted(window.is(b'"'), returns | feeds, state);
    let ends = (separators | returns | feeds) & !quoted & MIDDLE;
    Edges { starts: ends << 1, ends: ends & !(feeds & returns << 1) }
}

/// The words with a digit, leaving out the bytes that are `taken`.
#[inline(always)]
fn words(window: Window<impl Simd>, taken: u64, state: &mut State) -> Edges {
    let (digits, minus, colons) = (window.is_in(b'0', b'9'), window.is(b'-'), window.is(b':'));
    let plain = digits | window.lower_case().is_in(b'a', b'z');
    let (after_digit, before_digit) = (digits << 1, digits >> 1);
    // Punctuation is part of a decimal, a time, a date or an exponent.
    let points = window.is(b'.') | window.is(b',') & colons << 3 & digits << 2;
    let times = colons
        & digits << 2
        & !((window.is(b'.') | window.is(b',')) << 3)
        & digits >> 2
        & !(digits >> 3);
    let is_short = !(plain >> 2) | digits >> 2 & !(plain >> 3);
    let exponents = (window.lower_case().is(b'e') & after_digit) << 1 & (minus | window.is(b'+'));
    let inner = after_digit & (points | times | minus & is_short) | exponents & is_short;
    let signs = minus & !(plain << 1);
    let word = (plain | (inner | signs) & before_digit) & !taken & MIDDLE;
    // Adding a digit's bit carries to the end of its word.
    let sum = word + (digits & word | u64::from(state.has_digit) << MARGIN);
    let starts = word & !(word << 1 | u64::from(state.is_in_word) << MARGIN);
    state.is_in_word = word >> (MARGIN + STEP - 1) != 0;
    state.has_digit = sum >> (MARGIN + STEP) != 0;
    Edges { starts, ends: sum & !word }
}

#[inline(always)]
fn strings(window: Window<impl Simd>, state: &mut State) -> Edges {
    let (slashes, colons) = (window.is(b'\\'), window.is(b':'));
    let quotes = window.is(b'"') & !(slashes << 1 & !(slashes << 2));
    let quoted = quoted(quotes, window.is(b'\n') | (colons | window.is(b'>')) & quotes << 1, state);
    let Edges { starts, ends } = words(window, quoted, state);
    let keys = colons >> 1 | window.is(b' ') >> 1 & colons >> 2;
    Edges {
        starts: starts | (quotes & quoted & MIDDLE) << 1,
        ends: ends | quotes & !quoted & !keys,
    }
}

/// The bytes from an opening quote up to its closing one. No byte of `outside` is among them, so a
/// quote that never closes, or a start in the midst of a string, misleads only that far.
#[inline(always)]
fn quoted(quotes: u64, outside: u64, state: &mut State) -> u64 {
    if quotes & MIDDLE == 0 && !state.is_quoted {
        return 0;
    }
    let parity = [1, 2, 4, 8, 16, 32].iter().fold(quotes & MIDDLE, |sum, shift| sum ^ sum << shift);
    let mut quoted = parity ^ u64::from(state.is_quoted).wrapping_neg();
    while quoted & outside & MIDDLE != 0 {
        quoted ^= u64::MAX << (quoted & outside & MIDDLE).trailing_zeros();
    }
    state.is_quoted = quoted >> 63 != 0;
    quoted
}
