//! How a match finder reads its window: a word for the hash, and for how long two places agree.
//!
//! Each read has one check, which the compiler can mostly fold into the test of the caller's loop.
//! Slicing would take two, and cost the quick parser a tenth of its speed.
#![allow(unsafe_code)]

use super::unchecked;
use fearless_simd::{prelude::*, u8x32};

const WORD: usize = 8;
const LANES: usize = 32;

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

    /// For how many bytes those from `position` on repeat those from `source` on, which lies earlier.
    #[inline(always)]
    pub fn match_len<S: Simd>(self, cpu: S, source: usize, position: usize) -> usize {
        assert!(source < position && position < self.words);
        let mut len = 0;
        while position + len + LANES <= self.bytes.len() {
            // SAFETY: the later of the two is in range by the test above, which cannot overflow.
            let (theirs, ours) = unsafe {
                (unchecked::at(self.bytes, source + len), unchecked::at(self.bytes, position + len))
            };
            let same = u8x32::load_array_ref(cpu, ours).simd_eq(u8x32::load_array_ref(cpu, theirs));
            let same = same.to_bitmask() as u32;
            if same != u32::MAX {
                return len + same.trailing_ones() as usize;
            }
            len += LANES;
        }
        len + last_bytes(&self.bytes[source + len..], &self.bytes[position + len..])
    }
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
