//! Sorts matches and literals into lists of bytes.
//!
//! A *sequence* is some literals and then a match. Its *token* is a byte with both lengths, as far as
//! they fit, and a flag for the last offset again. An offset becomes a symbol for its size, and raw
//! bits for the rest.

use super::{MAX_LOW_BITS, MIN_MATCH, Match};
use crate::bits::put_varint;
use crate::buffer::{Buffer, Scratch};
use crate::simd::copy::{BATCH, LITERAL_BITS, LONG_LITERALS, LONG_MATCH, REPEAT, long_tokens};
use crate::simd::{Kernel, stride, vectorized};
use bytemuck::cast_slice_mut;
use fearless_simd::Simd;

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
        let offsets = cast_slice_mut(numbers.take(4 * (count + 2)));
        let spare = tokens.spare(count.next_multiple_of(BATCH));
        vectorized!(kernel, |cpu| {
            tokenize(matches, start, spare);
            put_rests(cpu, matches, start, spare, lengths);
        });
        tokens.advance(count);
        let lists = (literals.spare(window.len() - start + STRIDE), &mut *offsets);
        let (len, explicit) = vectorized!(kernel, gather(window, start, matches, lists));
        literals.advance(len);

        // A handful of symbols are stored as they are, and may as well fill their bytes. Otherwise
        // low bits need a larger code table, and pay for it only in a long list.
        let low_bits = if (16..4096).contains(&explicit) { 0 } else { MAX_LOW_BITS };
        let lists = (symbols.spare(explicit), bits.spare(3 * explicit + 8));
        let len = vectorized!(kernel, split_offsets(&offsets[..2 + explicit], low_bits, lists));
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

/// What comes before the first match: its literals begin at `start`, and the last offset counts as 1.
#[inline(always)]
fn before_first(start: usize) -> Match {
    Match::new(start, 0, 1)
}

/// How many literals lie between two matches, and by how much the second is longer than the minimum.
#[inline(always)]
fn lengths(last: &Match, next: &Match) -> (u32, u32) {
    (next.start - last.start - last.len, next.len - MIN_MATCH as u32)
}

/// Fills `tokens` with one for each match, and then with zeros.
#[inline(always)]
fn tokenize(matches: &[Match], start: usize, tokens: &mut [u8]) {
    let token = |last: &Match, next: &Match| {
        let (literals, more) = lengths(last, next);
        let lengths = literals.min(LONG_LITERALS) | more.min(LONG_MATCH) << LITERAL_BITS;
        (lengths | (u32::from(next.offset == last.offset) * u32::from(REPEAT))) as u8
    };
    let Some((first, others)) = matches.split_first() else { return };
    tokens[0] = token(&before_first(start), first);
    for ((out, last), next) in tokens[1..].iter_mut().zip(matches).zip(others) {
        *out = token(last, next);
    }
    tokens[matches.len()..].fill(0);
}

/// Appends a varint for the rest of each length that its token could not hold.
#[inline(always)]
fn put_rests(cpu: impl Simd, matches: &[Match], start: usize, tokens: &[u8], out: &mut Buffer) {
    let first = before_first(start);
    for (tokens, batch) in tokens.as_chunks().0.iter().zip((0..).step_by(BATCH)) {
        // Each of its two varints has up to three bytes, and is written as a word.
        let (spare, mut filled) = (out.spare(2 * 3 * BATCH + 4), 0);
        let mut long = long_tokens(cpu, tokens);
        while long != 0 {
            let index: usize = batch + long.trailing_zeros() as usize;
            long &= long - 1;
            let last = matches.get(index.wrapping_sub(1)).unwrap_or(&first);
            let (literals, more) = lengths(last, &matches[index]);
            for (length, most) in [(literals, LONG_LITERALS), (more, LONG_MATCH)] {
                // A rest is written in any case, and kept by moving on.
                let rest = length.saturating_sub(most);
                spare[filled] = rest as u8;
                if rest >= 0x80 {
                    let (word, len) = long_varint(rest);
                    spare[filled..][..4].copy_from_slice(&word.to_le_bytes());
                    filled += len - 1;
                }
                filled += usize::from(length >= most);
            }
        }
        out.advance(filled);
    }
}

/// The varint for a `number` that takes two or three bytes, and how many it takes.
#[inline(always)]
fn long_varint(number: u32) -> (u32, usize) {
    let has_third = u32::from(number >= 1 << 14);
    let groups = number & 0x7f | number << 1 & 0x7f00 | number << 2 & 0x7f_0000;
    (groups | 0x80 | has_third << 15, 2 + has_third as usize)
}

/// Copies the bytes that no match covers to `literals`, and the offsets that no token flags to
/// `offsets`, after the two that count as the first. Returns how many there are of each.
#[inline(always)]
fn gather(
    window: &[u8],
    start: usize,
    matches: &[Match],
    (literals, offsets): (&mut [u8], &mut [u32]),
) -> (usize, usize) {
    let (mut from, mut filled, mut last, mut explicit) = (start, 0, 1, 1);
    offsets[..2].fill(1);
    for found in matches {
        let len = found.start as usize - from;
        let piece = stride::read::<STRIDE>(window, from).filter(|_| len <= STRIDE);
        if piece.and_then(|piece| stride::write(literals, filled, piece)).is_none() {
            literals[filled..][..len].copy_from_slice(&window[from..][..len]);
        }
        (from, filled) = (found.start as usize + found.len as usize, filled + len);
        explicit += usize::from(found.offset != last);
        (offsets[explicit], last) = (found.offset, found.offset);
    }
    literals[filled..][..window.len() - from].copy_from_slice(&window[from..]);
    (filled + window.len() - from, explicit - 1)
}

/// Fills the symbols and the raw bits for all but the first two `offsets`, and returns the bytes that
/// the bits take.
#[inline(always)]
fn split_offsets(offsets: &[u32], low_bits: u32, (symbols, bits): (&mut [u8], &mut [u8])) -> usize {
    let (mut pending, mut pending_len, mut filled) = (0u64, 0, 0);
    for (symbols, first) in symbols.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
        let (mut raw, mut widths) = ([0; BATCH], [0; BATCH]);
        let (seconds, offsets) =
            (&offsets[first..][..symbols.len()], &offsets[first + 2..][..symbols.len()]);
        for k in 0..symbols.len().min(BATCH) {
            let offset = if offsets[k] == seconds[k] { 0 } else { offsets[k] };
            let high = (offset >> low_bits) + 1;
            // A float's exponent is the logarithm, for which AVX2 has no other instruction.
            widths[k] = ((high as i32 as f32).to_bits() >> 23) - 127;
            raw[k] = high ^ 1u32.wrapping_shl(widths[k]);
            symbols[k] = (widths[k] << low_bits | offset & ((1 << low_bits) - 1)) as u8;
        }
        for k in (0..symbols.len().min(BATCH)).step_by(2) {
            pending |= (u64::from(raw[k]) | u64::from(raw[k + 1]) << widths[k]) << pending_len;
            pending_len += widths[k] + widths[k + 1];
            bits[filled..filled + 8].copy_from_slice(&pending.to_le_bytes());
            filled += pending_len as usize / 8;
            (pending, pending_len) = (pending >> (pending_len & !7), pending_len % 8);
        }
    }
    filled + usize::from(pending_len > 0)
}
