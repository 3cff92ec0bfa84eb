//! The loop of the LZ77 decoder, which copies literals and matches.
//!
//! Most of them are short. So it copies a fixed number of bytes, which takes no branch, and lets the
//! next sequence overwrite the surplus. Near the end of a slice it copies exactly.
#![allow(unsafe_code)]

use super::{Kernel, prefetch, vectorized};
use fearless_simd::{prelude::*, u8x64};
use std::hint::select_unpredictable;

pub const MIN_MATCH: usize = 4;
/// A token's low bits count its literals, and the next four the bytes of its match past the minimum.
pub const LITERAL_BITS: u32 = 3;
/// The highest value of each says that a *rest* is to be added.
pub const LONG_LITERALS: u32 = 7;
pub const LONG_MATCH: u32 = 15;
/// The top bit says that the match has the same offset as the last.
pub const REPEAT: u8 = 0x80;

/// The bytes that are moved at once.
const PIECE: usize = 16;
/// The most bytes that a quick copy touches past its end.
pub const SURPLUS: usize = 2 * PIECE;
/// From this length on, a run is quicker to make by doubling it.
const LONG_RUN: usize = 128;

/// The sequences that are packed or unpacked together.
pub const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub struct Token(pub u8);

impl Token {
    #[inline(always)]
    pub fn literals(self) -> usize {
        usize::from(self.0) & LONG_LITERALS as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (usize::from(self.0 >> LITERAL_BITS) & LONG_MATCH as usize) + MIN_MATCH
    }

    #[inline(always)]
    pub fn has_long_literals(self) -> bool {
        self.0 & LONG_LITERALS as u8 == LONG_LITERALS as u8
    }

    #[inline(always)]
    pub fn has_long_match(self) -> bool {
        self.0 >> LITERAL_BITS & LONG_MATCH as u8 == LONG_MATCH as u8
    }

    #[inline(always)]
    pub fn is_repeat(self) -> bool {
        self.0 >= REPEAT
    }
}

/// A bit for each of the `tokens` that asks for a rest.
#[inline(always)]
pub fn long_tokens(cpu: impl Simd, tokens: &[u8; BATCH]) -> u64 {
    let tokens = u8x64::load_array_ref(cpu, tokens);
    let (literals, len) = (LONG_LITERALS as u8, (LONG_MATCH << LITERAL_BITS) as u8);
    ((tokens & literals).simd_eq(literals) | (tokens & len).simd_eq(len)).to_bitmask()
}

/// What would have led outside a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overrun {
    Lengths,
    Offset,
}

/// `rests` and `offsets` must each have a number more than the tokens ask for.
#[derive(Clone, Copy)]
pub struct Lists<'a> {
    /// [`SURPLUS`] arbitrary bytes follow the last.
    pub literals: &'a [u8],
    pub tokens: &'a [u8],
    /// These are below 2^21, so that no sum of lengths overflows.
    pub rests: &'a [u32],
    /// The first is the one that counts as the last offset at the start. None is 0.
    pub offsets: &'a [u32],
}

/// Fills `window` from `start` on. The bytes before that are the history.
pub fn copy(kernel: Kernel, lists: Lists, window: &mut [u8], start: usize) -> Result<(), Overrun> {
    vectorized!(kernel, |cpu| copy_all(cpu, lists, window, start))
}

#[inline(always)]
fn copy_all(
    cpu: impl Simd,
    mut lists: Lists,
    window: &mut [u8],
    mut at: usize,
) -> Result<(), Overrun> {
    let (mut literals, mut batch) = (lists.literals, Batch([[0; BATCH]; 3]));
    while !lists.tokens.is_empty() {
        let sequences = batch.unpack(cpu, &mut lists, window.as_ptr().wrapping_add(at));
        let [counts, lens, offsets] = &batch.0;
        for k in 0..sequences.min(BATCH) {
            let (count, len, offset) = (counts[k] as usize, lens[k] as usize, offsets[k] as usize);
            if !copy_quickly(literals, count, window, at, offset, len) {
                copy_exactly(literals, count, window, at, offset, len)?;
            }
            (literals, at) = (&literals[count..], at + count + len);
        }
    }
    let literals = &literals[..literals.len() - SURPLUS];
    let last = window.get_mut(at..).filter(|last| last.len() == literals.len());
    last.ok_or(Overrun::Lengths)?.copy_from_slice(literals);
    Ok(())
}

/// For each sequence: how many literals come first, and the length and the offset of its match.
struct Batch([[u32; BATCH]; 3]);

impl Batch {
    /// Takes the next sequences off `lists`, and returns how many. They are to be copied to `target`,
    /// and the cache is asked for all their sources at once.
    #[inline(always)]
    fn unpack(&mut self, cpu: impl Simd, lists: &mut Lists, mut target: *const u8) -> usize {
        let [counts, lens, offsets] = &mut self.0;
        let (sequences, mut last) = (lists.tokens.len().min(BATCH), [REPEAT; BATCH]);
        let tokens = lists.tokens.first_chunk().unwrap_or_else(|| {
            last[..sequences].copy_from_slice(lists.tokens);
            &last
        });
        for (k, token) in tokens.iter().copied().map(Token).enumerate() {
            (counts[k], lens[k]) = (token.literals() as u32, token.len() as u32);
        }
        let mut long = long_tokens(cpu, tokens);
        let (mut rest, mut explicit) = (0, 0);
        while long != 0 {
            let k = long.trailing_zeros() as usize;
            long &= long - 1;
            // Each rest is read in any case, and kept by moving on.
            let mut next_rest = |is_long| {
                let more = select_unpredictable(is_long, lists.rests[rest], 0);
                rest += usize::from(is_long);
                more
            };
            counts[k] += next_rest(Token(tokens[k]).has_long_literals());
            lens[k] += next_rest(Token(tokens[k]).has_long_match());
        }
        for k in 0..sequences {
            explicit += usize::from(!Token(tokens[k]).is_repeat());
            offsets[k] = lists.offsets[explicit];
            target = target.wrapping_add(counts[k] as usize);
            prefetch(target.wrapping_sub(offsets[k] as usize));
            target = target.wrapping_add(lens[k] as usize);
        }
        lists.tokens = &lists.tokens[sequences..];
        (lists.rests, lists.offsets) = (&lists.rests[rest..], &lists.offsets[explicit..]);
        sequences
    }
}

/// Puts `count` literals at `at`, and then a match, unless the slices lack the space for a surplus.
/// All the `unsafe` of the decoder is here, and depends on nothing but the first test.
#[inline(always)]
fn copy_quickly(
    literals: &[u8],
    count: usize,
    window: &mut [u8],
    at: usize,
    offset: usize,
    len: usize,
) -> bool {
    let [at64, count64, len64] = [at, count, len].map(|number| number as u64);
    if count64 + SURPLUS as u64 > literals.len() as u64
        || at64 + count64 + len64 + SURPLUS as u64 > window.len() as u64
        || offset.wrapping_sub(1) >= at + count
    {
        return false;
    }
    // SAFETY: `literals` has `count + SURPLUS` bytes, and `window` has `count + len + SURPLUS` from
    // `at` on. The match's source starts 1 to `at + count` bytes before its target, so in `window`.
    // No copy below goes more than `SURPLUS` past `count` or `len` bytes.
    unsafe {
        let target = window.as_mut_ptr().add(at);
        target.copy_from(literals.as_ptr(), PIECE);
        if count > PIECE {
            move_pieces(literals.as_ptr().add(PIECE), target.add(PIECE), count - PIECE);
        }
        let target = target.add(count);
        let (source, mut done) = (target.sub(offset), 0);
        if offset < PIECE {
            if len >= LONG_RUN {
                return false;
            }
            // Each piece doubles the pattern, until it is too long to overlap a piece.
            while offset + done < PIECE && done < len {
                target.add(done).copy_from(source, PIECE);
                done = 2 * done + offset;
            }
            if done < len {
                move_pieces(source, target.add(done), len - done);
            }
        } else {
            move_pieces(source, target, len);
        }
    }
    true
}

/// Copies at least `len` bytes and at most `len + SURPLUS`, in order.
///
/// # Safety
/// Both places must have `len + SURPLUS` bytes.
#[inline(always)]
unsafe fn move_pieces(source: *const u8, target: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: `done` is at most `len`, and two pieces are `SURPLUS`. They may overlap.
        unsafe {
            target.add(done).copy_from(source.add(done), PIECE);
            target.add(done + PIECE).copy_from(source.add(done + PIECE), PIECE);
        }
        done += SURPLUS;
        if done >= len {
            return;
        }
    }
}

#[cold]
fn copy_exactly(
    literals: &[u8],
    count: usize,
    window: &mut [u8],
    at: usize,
    offset: usize,
    len: usize,
) -> Result<(), Overrun> {
    let (start, end) = (at + count, at + count + len);
    if count + SURPLUS > literals.len() || end > window.len() {
        return Err(Overrun::Lengths);
    }
    window[at..start].copy_from_slice(&literals[..count]);
    let (source, mut at) = (start.checked_sub(offset).ok_or(Overrun::Offset)?, start);
    // A match that overlaps its source repeats a pattern, which each copy doubles.
    while at < end {
        let len = (at - source).min(end - at);
        window.copy_within(source..source + len, at);
        at += len;
    }
    Ok(())
}
