//! How a match finder reads its window: a word for the hash, and for how long two places agree.
//!
//! Each read has one check, which the compiler can mostly fold into the test of the caller's loop.
//! Slicing would take two, and cost the quick parser a tenth of its speed.
#![allow(unsafe_code)]

use super::unchecked;
use fearless_simd::{prelude::*, u8x32};
use std::hint::select_unpredictable;

const WORD: usize = 8;
pub const LANES: usize = 32;

#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub bytes: &'a [u8],
    /// The positions below this have a whole word.
    words: usize,
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, words: bytes.len().saturating_sub(WORD - 1) }
    }

    /// How many positions have a whole word.
    #[inline(always)]
    pub fn words(self) -> usize {
        self.words
    }

    #[inline(always)]
    pub fn word(self, position: usize) -> u64 {
        assert!(position < self.words);
        // SAFETY: `words + WORD - 1` is at most the length.
        u64::from_le_bytes(*unsafe { unchecked::at(self.bytes, position) })
    }

    /// `None` unless so many `POSITIONS` from `at` on each have a whole vector.
    #[inline(always)]
    pub fn cursor<const POSITIONS: usize>(self, at: usize) -> Option<Cursor<'a, POSITIONS>> {
        let end = self.bytes.len().saturating_sub(POSITIONS + LANES);
        (at < end).then_some(Cursor { bytes: self.bytes, at })
    }

    /// Where the match starts that has `source` for `position`. It is followed back for a vector, and
    /// further only through the literals, which start at `anchor`.
    #[inline(always)]
    pub fn match_start(
        self,
        cpu: impl Simd,
        source: usize,
        position: usize,
        anchor: usize,
    ) -> usize {
        assert!(source < position && position <= self.bytes.len());
        if source >= LANES {
            // SAFETY: both vectors start and end within the bytes, by the two tests above.
            let differing =
                unsafe { mismatches(cpu, self.bytes, source - LANES, position - LANES) };
            if differing != 0 || position <= anchor + LANES {
                return position - differing.leading_zeros() as usize;
            }
        }
        far_start(self.bytes, source, position, anchor.min(position.saturating_sub(LANES)))
    }

    /// For how many bytes those from `position` on repeat those from `source` on, which lies earlier.
    #[inline(always)]
    pub fn match_len<S: Simd>(self, cpu: S, source: usize, position: usize) -> usize {
        assert!(source < position && position < self.words);
        let mut len = 0;
        while position + len + LANES <= self.bytes.len() {
            // SAFETY: the later of the two is in range by the test above, which cannot overflow.
            let differing = unsafe { mismatches(cpu, self.bytes, source + len, position + len) };
            if differing != 0 {
                return len + differing.trailing_zeros() as usize;
            }
            len += LANES;
        }
        len + last_bytes(&self.bytes[source + len..], &self.bytes[position + len..])
    }
}

/// A place in a window whose bounds have been checked once, for the next few positions.
#[derive(Clone, Copy)]
pub struct Cursor<'a, const POSITIONS: usize> {
    bytes: &'a [u8],
    at: usize,
}

impl<const POSITIONS: usize> Cursor<'_, POSITIONS> {
    /// The word that starts so many bytes `ahead`.
    #[inline(always)]
    pub fn word(self, ahead: usize) -> u64 {
        assert!(ahead < POSITIONS);
        // SAFETY: that position has a whole vector, which is longer.
        u64::from_le_bytes(*unsafe { unchecked::at(self.bytes, self.at + ahead) })
    }

    /// `source` if it lies before the position so many bytes `ahead`, and otherwise 0.
    #[inline(always)]
    pub fn earlier(self, source: usize, ahead: usize) -> usize {
        select_unpredictable(source < self.at + ahead, source, 0)
    }

    /// A bit for each of the [`LANES`] bytes from `ahead` on that differs from those at `source`.
    #[inline(always)]
    pub fn mismatches(self, cpu: impl Simd, source: usize, ahead: usize) -> u32 {
        assert!(ahead < POSITIONS);
        // SAFETY: that position has a whole vector, and the other is no later.
        unsafe { mismatches(cpu, self.bytes, self.earlier(source, ahead), self.at + ahead) }
    }
}

/// # Safety
/// Both places must have [`LANES`] bytes.
#[inline(always)]
unsafe fn mismatches(cpu: impl Simd, bytes: &[u8], source: usize, position: usize) -> u32 {
    // SAFETY: in range by the caller's promise.
    let (theirs, ours) = unsafe { (unchecked::at(bytes, source), unchecked::at(bytes, position)) };
    !u8x32::load_array_ref(cpu, ours).simd_eq(u8x32::load_array_ref(cpu, theirs)).to_bitmask()
        as u32
}

/// [`Window::match_start`] byte by byte, back to `first` at most.
#[cold]
fn far_start(bytes: &[u8], source: usize, position: usize, first: usize) -> usize {
    let pairs = bytes[first..position].iter().rev().zip(bytes[..source].iter().rev());
    position - pairs.take_while(|(ours, theirs)| ours == theirs).count()
}

/// Keeps the end of the window out of a parser's loop.
#[cold]
fn last_bytes(ours: &[u8], theirs: &[u8]) -> usize {
    common_prefix(ours, theirs)
}

/// For how many bytes the two agree.
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let pairs = a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0);
    let len = LANES * pairs.take_while(|(a, b)| a == b).count();
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}
