//! Sorts matches and literals into lists of bytes.
//!
//! A *sequence* is some literals and then a match. Its *token* is a byte with both lengths, as far as
//! they fit, and a flag for the last offset again. An offset becomes a symbol for its size, and raw
//! bits for the rest.

use super::{MAX_LOW_BITS, MIN_MATCH, Match};
use crate::bits::put_varint;
use crate::buffer::{Buffer, Scratch};
use crate::simd::copy::{LITERAL_BITS, LONG_LITERALS, LONG_MATCH, REPEAT};
use crate::simd::{Kernel, vectorized};
use bytemuck::cast_slice_mut;
use std::hint::select_unpredictable;

/// Literals are copied so many at once, and the surplus is overwritten.
const STRIDE: usize = 32;

/// The lists for some bytes. It keeps its memory from one block to the next.
#[derive(Default)]
pub struct Sequences {
    literals: Buffer,
    tokens: Buffer,
    /// Varints with the rest of each length that its token could not hold.
    lengths: Buffer,
    symbols: Buffer,
    bits: Buffer,
    /// The varints before the tokens, and the one before the lengths.
    counts: [Buffer; 2],
    numbers: Scratch,
}

impl Sequences {
    /// Takes the bytes of `window` from `start` on, among which are these `matches`.
    pub fn fill(&mut self, kernel: Kernel, window: &[u8], start: usize, matches: &[Match]) {
        let Self { literals, tokens, lengths, symbols, bits, counts, numbers } = self;
        [&mut *literals, tokens, lengths, symbols, bits].into_iter().for_each(Buffer::clear);
        counts.iter_mut().for_each(Buffer::clear);
        let count = matches.len();
        let (offsets, rests) =
            cast_slice_mut(numbers.take(4 * (3 * count + 1))).split_at_mut(count);

        let lists = (tokens.spare(count), &mut *offsets, &mut *rests);
        let (explicit, long) = vectorized!(kernel, tokenize(matches, start, lists));
        tokens.advance(count);
        let spare = literals.spare(window.len() - start + STRIDE);
        let len = vectorized!(kernel, gather(window, start, matches, spare));
        literals.advance(len);
        rests[..long].iter().for_each(|&rest| put_varint(lengths, rest as usize));

        // A handful of symbols are stored as they are, and may as well fill their bytes. Otherwise
        // low bits need a larger code table, and pay for it only in a long list.
        let low_bits = if (16..4096).contains(&explicit) { 0 } else { MAX_LOW_BITS };
        let lists = (symbols.spare(explicit), bits.spare(3 * explicit + 8));
        let len = vectorized!(kernel, split_offsets(&offsets[..explicit], low_bits, lists));
        symbols.advance(explicit);
        bits.advance(len);
        put_varint(&mut counts[0], literals.len());
        put_varint(&mut counts[0], count);
        put_varint(&mut counts[1], lengths.len() << 2 | low_bits as usize);
    }

    pub fn literals(&self) -> &[u8] {
        &self.literals
    }

    /// What is stored, in order: some bytes as they are, and then a list. The literals come last.
    pub fn parts(&self) -> [(&[u8], &[u8]); 4] {
        let Self { literals, tokens, lengths, symbols, bits, counts, .. } = self;
        [(&counts[0], tokens), (&counts[1], lengths), (&[], symbols), (bits, literals)]
    }
}

/// Fills the tokens, the offsets that those do not flag, and the rests of long lengths. Returns how
/// many there are of the last two. Each value is written in any case, and kept by moving on.
#[inline(always)]
fn tokenize(
    matches: &[Match],
    start: usize,
    (tokens, offsets, rests): (&mut [u8], &mut [u32], &mut [u32]),
) -> (usize, usize) {
    let (mut end, mut last, mut second) = (start as u32, 1, 1);
    let (mut explicit, mut long) = (0, 0);
    for (&Match { start, len, offset }, token) in matches.iter().zip(tokens) {
        let (literals, more) = (start - end, len - MIN_MATCH as u32);
        end = start + len;
        rests[long] = literals.wrapping_sub(LONG_LITERALS);
        long += usize::from(literals >= LONG_LITERALS);
        rests[long] = more.wrapping_sub(LONG_MATCH);
        long += usize::from(more >= LONG_MATCH);
        let is_repeat = offset == last;
        offsets[explicit] = select_unpredictable(offset == second, 0, offset);
        explicit += usize::from(!is_repeat);
        (last, second) = (offset, select_unpredictable(is_repeat, second, last));
        let lengths = literals.min(LONG_LITERALS) | more.min(LONG_MATCH) << LITERAL_BITS;
        *token = lengths as u8 | (u8::from(is_repeat) * REPEAT);
    }
    (explicit, long)
}

/// Copies the bytes that no match covers to `out`, and returns how many they are.
#[inline(always)]
fn gather(window: &[u8], start: usize, matches: &[Match], out: &mut [u8]) -> usize {
    let (mut from, mut filled) = (start, 0);
    for found in matches {
        let len = found.start as usize - from;
        match window.get(from..from + STRIDE) {
            Some(bytes) if len <= STRIDE => out[filled..filled + STRIDE].copy_from_slice(bytes),
            _ => out[filled..][..len].copy_from_slice(&window[from..][..len]),
        }
        (from, filled) = ((found.start + found.len) as usize, filled + len);
    }
    out[filled..][..window.len() - from].copy_from_slice(&window[from..]);
    filled + window.len() - from
}

/// Fills the symbols and the raw bits, and returns the bytes that those take.
#[inline(always)]
fn split_offsets(offsets: &[u32], low_bits: u32, (symbols, bits): (&mut [u8], &mut [u8])) -> usize {
    let (mut pending, mut pending_len, mut filled) = (0u64, 0, 0);
    for (&offset, symbol) in offsets.iter().zip(symbols) {
        let high = (offset >> low_bits) + 1;
        let width = (high | 1).ilog2();
        *symbol = (width << low_bits | offset & ((1 << low_bits) - 1)) as u8;
        pending |= u64::from(high ^ 1 << width) << pending_len;
        pending_len += width;
        bits[filled..filled + 8].copy_from_slice(&pending.to_le_bytes());
        filled += pending_len as usize / 8;
        (pending, pending_len) = (pending >> (pending_len & !7), pending_len % 8);
    }
    filled + usize::from(pending_len > 0)
}
