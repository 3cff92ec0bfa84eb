//! Finds where in the base each part of the input came from.
//!
//! A match is only a guess. A bad one costs time and no space, since `plan` judges them all.

mod safetensors;
mod shifts;
mod tensors;

use super::{Base, Numbering};
use crate::{error::BaseError, kernel::Kernel};
use shifts::Follower;
use std::ops::Range;
use tensors::Matcher;

/// Some bytes of a chunk of input, and as many of the base that they may resemble.
pub struct Match {
    pub(super) range: Range<usize>,
    /// Where the base's bytes start. All of them exist.
    pub(super) from: u64,
    /// The numbers, if a header tells them. The lead counts from the start of the chunk.
    pub(super) numbering: Option<Numbering>,
}

impl Match {
    /// Whether `next` follows this match both in the input and in the base.
    pub(super) fn runs_into(&self, next: &Self) -> bool {
        self.range.end == next.range.start && self.from + self.range.len() as u64 == next.from
    }
}

/// How much further on some bytes lie in the base than in the input.
type Shift = i64;

/// A piece of the input, and the matches found in it so far, in order.
struct Chunk<'a> {
    bytes: &'a [u8],
    /// Where it starts in the input.
    offset: u64,
    base: &'a Base,
    matches: Vec<Match>,
}

impl Chunk<'_> {
    /// As much of `range` as lies within the base after `shift`, and where it starts there.
    fn overlap(&self, range: Range<usize>, shift: Shift) -> Option<(Range<usize>, u64)> {
        let origin = i128::from(self.offset) + i128::from(shift);
        let start = (range.start as i128).max(-origin);
        let end = (range.end as i128).min(i128::from(self.base.size()) - origin);
        (start < end).then(|| (start as usize..end as usize, (origin + start) as u64))
    }

    fn push(&mut self, range: Range<usize>, shift: Shift, numbering: Option<Numbering>) {
        if let Some((range, from)) = self.overlap(range, shift) {
            self.matches.push(Match { range, from, numbering });
        }
    }

    /// The base's bytes for `range` after `shift`, with zeros where the base has none.
    fn counterpart(&self, range: Range<usize>, shift: Shift) -> Result<Vec<u8>, BaseError> {
        let (start, mut bytes) = (range.start, vec![0; range.len()]);
        if let Some((within, from)) = self.overlap(range, shift) {
            self.base.read(from, &mut bytes[within.start - start..within.end - start])?;
        }
        Ok(bytes)
    }
}

/// Sees all of the input in order, and holds what it has learnt from it.
pub struct Aligner {
    base: Option<Base>,
    /// How much input has passed.
    offset: u64,
    /// The input so far, while that may be the start of a safetensors header.
    header: Option<Vec<u8>>,
    /// Set if both files are safetensors files.
    tensors: Option<Matcher>,
    follower: Follower,
}

impl Aligner {
    pub fn new(base: Option<Base>, kernel: Kernel) -> Self {
        let follower = Follower::new(kernel.primitives());
        Self { base, offset: 0, header: Some(Vec::new()), tensors: None, follower }
    }

    /// The matches in the next `bytes` of the input, in order. Without a base there are none.
    pub fn align(&mut self, bytes: &[u8]) -> Result<Vec<Match>, BaseError> {
        let Some(base) = &self.base else {
            return Ok(Vec::new());
        };
        let mut chunk = Chunk { bytes, offset: self.offset, base, matches: Vec::new() };
        self.offset += bytes.len() as u64;
        if let Some(mut header) = self.header.take() {
            if safetensors::collect(&mut header, bytes) {
                self.header = Some(header);
            } else if let Some(input) = safetensors::parse(&header) {
                drop(header);
                self.tensors = safetensors::read(base)?.map(|base| Matcher::new(input, base));
            }
        }
        let data_start = self.tensors.as_ref().map_or(u64::MAX, Matcher::data_start);
        let untyped = data_start.saturating_sub(chunk.offset).min(bytes.len() as u64) as usize;
        self.follower.follow(&mut chunk, untyped)?;
        if let Some(tensors) = &mut self.tensors {
            tensors.pair(&mut chunk, untyped)?;
        }
        Ok(chunk.matches)
    }
}
