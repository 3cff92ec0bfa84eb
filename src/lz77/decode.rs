//! Reads the lists that `encode.rs` wrote, and then copies.
//!
//! Only the copying needs the history, so threads can read the lists of several blocks at once.

use super::{MIN_MATCH, Match, WINDOW, trace};
use crate::bits::{take, take_varint};
use crate::buffer::Buffer;
use crate::buffer::at_least;
use crate::simd::copy::{self, BATCH, Lists, Overrun, SURPLUS, Token};
use crate::simd::{Kernel, vectorized};
use crate::{entropy::EntropyDecoder, error::Flaw};
use fearless_simd::{prelude::*, u8x64};
use std::ops::Range;

/// An offset has at most so many raw bits.
const MAX_WIDTH: u32 = WINDOW.ilog2();

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct Lz77Decoder {
    literals: Buffer,
    tokens: Buffer,
    rests: Vec<u32>,
    offsets: Vec<u32>,
    /// The bytes of the list that is being turned into numbers.
    list: Buffer,
}

impl Lz77Decoder {
    /// Reads the matches among `size` bytes, and returns the space for the literals.
    pub fn read_matches(
        &mut self,
        input: &mut &[u8],
        entropy: &mut EntropyDecoder,
        size: usize,
    ) -> Result<&mut [u8], Flaw> {
        let Self { literals, tokens, rests, offsets, list } = self;
        let (literal_count, count) = (take_varint(input)?, take_varint(input)?);
        if literal_count + MIN_MATCH * count > size {
            return Err(Flaw::MatchLengths);
        }
        let (kernel, tokens) = (entropy.kernel, refill(tokens, count));
        entropy.decode_list(input, tokens)?;
        let tokens = &*tokens;
        let (explicit, long) = vectorized!(kernel, demands(tokens));

        let packed = take_varint(input)?;
        let (len, low_bits) = (packed >> 2, packed as u32 & 3);
        if !(long..=3 * long).contains(&len) {
            return Err(Flaw::MatchLengths);
        }
        entropy.decode_list(input, refill(list, len))?;
        read_rests(list, &mut at_least(rests, long + 1)[..long])?;

        entropy.decode_list(input, refill(list, explicit))?;
        read_offsets(kernel, list, low_bits, input, at_least(offsets, 1 + explicit))?;
        Ok(&mut refill(literals, literal_count + SURPLUS)[..literal_count])
    }

    /// Fills `window` from `start` on. The bytes before that are the history.
    pub fn copy(
        &self,
        entropy: &EntropyDecoder,
        window: &mut [u8],
        start: usize,
    ) -> Result<(), Flaw> {
        let lists = self.lists();
        let copied = match entropy.is_reference {
            true => copy_bytewise(lists, window, start),
            false => copy::copy(entropy.kernel, lists, window, start),
        };
        copied.map_err(|overrun| match overrun {
            Overrun::Lengths => Flaw::MatchLengths,
            Overrun::Offset => Flaw::MatchOffset,
        })
    }

    /// The ranges of a history of `start` bytes that the `wanted` ranges of the `size` bytes after it
    /// are copied from. Short gaps between them are included.
    pub fn sources(
        &self,
        start: usize,
        size: usize,
        wanted: &[Range<usize>],
    ) -> Result<Vec<Range<usize>>, Flaw> {
        let (mut matches, mut end) = (Vec::with_capacity(self.tokens.len()), start);
        for [count, len, offset] in sequences(self.lists()) {
            end += count + len;
            if end > start + size {
                return Err(Flaw::MatchLengths);
            } else if offset > end - len {
                return Err(Flaw::MatchOffset);
            }
            matches.push(Match::new(end - len, len, offset));
        }
        Ok(trace::sources(&matches, start, wanted))
    }

    fn lists(&self) -> Lists<'_> {
        let Self { literals, tokens, rests, offsets, .. } = self;
        Lists { literals, tokens, rests, offsets }
    }
}

/// For each token: how many literals come first, and the length and the offset of its match.
fn sequences(lists: Lists<'_>) -> impl Iterator<Item = [usize; 3]> {
    let (mut rests, mut offsets) = (lists.rests.iter(), lists.offsets);
    lists.tokens.iter().copied().map(Token).map(move |token| {
        let mut rest =
            |is_long| if is_long { rests.next().map_or(0, |&it| it as usize) } else { 0 };
        let count = token.literals() + rest(token.has_long_literals());
        let len = token.len() + rest(token.has_long_match());
        if !token.is_repeat() {
            offsets = &offsets[1..];
        }
        [count, len, offsets[0] as usize]
    })
}

/// LZ77 as a book has it.
fn copy_bytewise(lists: Lists, window: &mut [u8], mut at: usize) -> Result<(), Overrun> {
    let mut literals = &lists.literals[..lists.literals.len() - SURPLUS];
    for [count, len, offset] in sequences(lists) {
        if count > literals.len() || at + count + len > window.len() {
            return Err(Overrun::Lengths);
        }
        for &byte in &literals[..count] {
            window[at] = byte;
            at += 1;
        }
        literals = &literals[count..];
        for _ in 0..len {
            window[at] = window[at.checked_sub(offset).ok_or(Overrun::Offset)?];
            at += 1;
        }
    }
    if at + literals.len() != window.len() {
        return Err(Overrun::Lengths);
    }
    window[at..].copy_from_slice(literals);
    Ok(())
}

fn refill(buffer: &mut Buffer, len: usize) -> &mut [u8] {
    buffer.clear();
    buffer.spare(len);
    buffer.advance(len);
    buffer
}

/// How many offsets and how many rests of lengths the tokens ask for.
#[inline(always)]
fn demands(tokens: &[u8]) -> (usize, usize) {
    // So few that bytes can hold the sums.
    tokens.chunks(64).fold((0, 0), |(explicit, long), tokens| {
        let (mut offsets, mut rests) = (0u8, 0u8);
        for token in tokens.iter().copied().map(Token) {
            offsets += u8::from(!token.is_repeat());
            rests += u8::from(token.has_long_literals()) + u8::from(token.has_long_match());
        }
        (explicit + usize::from(offsets), long + usize::from(rests))
    })
}

fn read_rests(mut varints: &[u8], out: &mut [u32]) -> Result<(), Flaw> {
    for rest in out {
        *rest = take_varint(&mut varints).map_err(|_| Flaw::MatchLengths)? as u32;
    }
    if varints.is_empty() { Ok(()) } else { Err(Flaw::MatchLengths) }
}

/// Joins each symbol with its raw bits, which it takes off `input`. The symbol 0 stands for the offset
/// before the last. Both start as 1, with which `out` starts too.
fn read_offsets(
    kernel: Kernel,
    symbols: &[u8],
    low_bits: u32,
    input: &mut &[u8],
    out: &mut [u32],
) -> Result<(), Flaw> {
    let widest = vectorized!(kernel, symbols.iter().fold(0, |most, &symbol| symbol.max(most)));
    if u32::from(widest) >> low_bits > MAX_WIDTH {
        return Err(Flaw::MatchOffset);
    }
    let bits = vectorized!(kernel, |cpu| join_offsets(cpu, symbols, low_bits, input, out));
    take(input, bits.div_ceil(8)).map(drop)
}

/// Returns how many raw bits it has read.
#[inline(always)]
fn join_offsets(
    cpu: impl Simd,
    symbols: &[u8],
    low_bits: u32,
    bytes: &[u8],
    out: &mut [u32],
) -> usize {
    /// The raw bits of a batch start within so many bytes.
    const REACH: usize = 256;
    out[0] = 1;
    let (mut position, mut last_symbols, mut last_bytes) = (0, [0; BATCH], [0; REACH + 8]);
    for first in (0..symbols.len()).step_by(BATCH) {
        let len = BATCH.min(symbols.len() - first);
        let symbols = padded(&symbols[first..], &mut last_symbols);
        let bytes = padded(bytes.get(position / 8..).unwrap_or_default(), &mut last_bytes);
        // Only the places of the raw bits depend on one another. One word has those of two offsets.
        let (mut widths, mut raw, mut at) = ([0; BATCH], [0; BATCH], position % 8);
        (0..BATCH).for_each(|k| widths[k] = symbols[k] >> low_bits);
        for k in (0..len).step_by(2) {
            let word = bytes[at / 8 % REACH..].first_chunk().expect("a word follows");
            let word = u64::from_le_bytes(*word) >> (at % 8);
            (raw[k], raw[k + 1]) = (word as u32, word.wrapping_shr(widths[k].into()) as u32);
            at += usize::from(widths[k]) + usize::from(widths[k + 1]);
        }
        position += at - position % 8;
        for ((offset, &symbol), raw) in out[1 + first..].iter_mut().zip(symbols).zip(raw) {
            let mask = 1u32.wrapping_shl(u32::from(symbol) >> low_bits) - 1;
            *offset = (mask + (raw & mask)) << low_bits | u32::from(symbol) & ((1 << low_bits) - 1);
        }
        let mut seconds = u8x64::load_array_ref(cpu, symbols).simd_eq(0).to_bitmask();
        seconds &= u64::MAX >> (BATCH - len);
        while seconds != 0 {
            let index = 1 + first + seconds.trailing_zeros() as usize;
            out[index] = out[index.saturating_sub(2)];
            seconds &= seconds - 1;
        }
    }
    position
}

/// The first of `bytes`. If they are too few, `copy` continues them with zeros.
#[inline(always)]
fn padded<'a, const LEN: usize>(bytes: &'a [u8], copy: &'a mut [u8; LEN]) -> &'a [u8; LEN] {
    bytes.first_chunk().unwrap_or_else(|| {
        copy[..bytes.len()].copy_from_slice(bytes);
        copy[bytes.len()..].fill(0);
        copy
    })
}
