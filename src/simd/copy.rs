//! The loop of the LZ77 decoder, which copies literals and matches.
//!
//! Most of them are short. So it copies a fixed number of bytes, which takes no branch, and lets the
//! next sequence overwrite the surplus. Near the end of a slice it copies exactly.
#![allow(unsafe_code)]

use super::{Kernel, vectorized};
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
const SURPLUS: usize = 2 * PIECE;
/// From this length on, a run is quicker to make by doubling it.
const LONG_RUN: usize = 128;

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

/// What would have led outside a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overrun {
    Lengths,
    Offset,
}

/// `rests` and `offsets` must each have a number more than the tokens ask for.
#[derive(Clone, Copy)]
pub struct Lists<'a> {
    pub literals: &'a [u8],
    pub tokens: &'a [u8],
    /// These are below 2^21, so that no sum of lengths overflows.
    pub rests: &'a [u32],
    /// The first is the one that counts as the last offset at the start. None is 0.
    pub offsets: &'a [u32],
}

/// Fills `window` from `start` on. The bytes before that are the history.
pub fn copy(kernel: Kernel, lists: Lists, window: &mut [u8], start: usize) -> Result<(), Overrun> {
    vectorized!(kernel, copy_all(lists, window, start))
}

#[inline(always)]
fn copy_all(lists: Lists, window: &mut [u8], mut at: usize) -> Result<(), Overrun> {
    let Lists { mut literals, tokens, rests, offsets } = lists;
    let (mut rest, mut explicit) = (0, 0);
    for token in tokens.iter().copied().map(Token) {
        explicit += usize::from(!token.is_repeat());
        let (mut count, mut len, offset) =
            (token.literals(), token.len(), offsets[explicit] as usize);
        // For short lengths, the compiler leaves out all loops.
        if token.has_long_literals() | token.has_long_match()
            || !copy_quickly(literals, count, window, at, offset, len)
        {
            // Each rest is read in any case, and kept by moving on.
            let mut next_rest = |is_long| {
                let more = select_unpredictable(is_long, rests[rest], 0);
                rest += usize::from(is_long);
                more as usize
            };
            count += next_rest(token.has_long_literals());
            len += next_rest(token.has_long_match());
            if !copy_quickly(literals, count, window, at, offset, len) {
                copy_exactly(literals, count, window, at, offset, len)?;
            }
        }
        (literals, at) = (&literals[count..], at + count + len);
    }
    let last = window.get_mut(at..).filter(|last| last.len() == literals.len());
    last.ok_or(Overrun::Lengths)?.copy_from_slice(literals);
    Ok(())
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
    if count > literals.len() || end > window.len() {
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
