//! Finds where in the base each part of the input came from.
//!
//! A match is only a guess. A bad one costs time and no space, since `plan` judges them all.

mod catalogue;
mod safetensors;
mod shifts;
mod tensors;

pub use catalogue::Catalogue;

use super::{Budget, Files, Numbering, place::Place};
use crate::{error::BaseError, simd::Kernel};
use shifts::Follower;
use std::{ops::Range, sync::Arc};
use tensors::Matcher;

/// Some bytes of a chunk of input, and as many of the base that they may resemble.
pub struct Match {
    pub range: Range<usize>,
    /// Where the base's bytes start. All of them exist.
    pub from: Place,
    /// The numbers, if a header tells them. The lead counts from the start of the chunk.
    pub numbering: Option<Numbering>,
}

impl Match {
    /// Whether `next` follows this match both in the input and in the base.
    pub fn runs_into(&self, next: &Self) -> bool {
        self.range.end == next.range.start && self.from.after(self.range.len() as u64) == next.from
    }
}

/// How much further on some bytes lie in the base than in the input.
type Shift = i64;

/// A piece of the input, and the matches found in it so far, in order.
struct ChunkMatches<'a> {
    bytes: &'a [u8],
    /// Where it starts in the input.
    offset: u64,
    files: &'a dyn Files,
    /// The file of the base that shifts refer to, and its size.
    file: usize,
    file_size: u64,
    kernel: Kernel,
    matches: Vec<Match>,
}

impl ChunkMatches<'_> {
    fn turn_to(&mut self, file: usize) -> Result<(), BaseError> {
        (self.file, self.file_size) = (file, self.files.size(file)?);
        Ok(())
    }

    /// As much of `range` as lies within the base after `shift`, and where it starts there.
    fn overlap(&self, range: Range<usize>, shift: Shift) -> Option<(Range<usize>, u64)> {
        let origin = i128::from(self.offset) + i128::from(shift);
        let start = (range.start as i128).max(-origin);
        let end = (range.end as i128).min(i128::from(self.file_size) - origin);
        (start < end).then(|| (start as usize..end as usize, (origin + start) as u64))
    }

    fn push(&mut self, range: Range<usize>, shift: Shift, numbering: Option<Numbering>) {
        if let Some((range, from)) = self.overlap(range, shift) {
            self.matches.push(Match { range, from: Place::plain(self.file, from), numbering });
        }
    }

    /// The base's bytes for `range` after `shift`, with zeros where the base has none.
    fn counterpart(&self, range: Range<usize>, shift: Shift) -> Result<Vec<u8>, BaseError> {
        let (start, mut bytes) = (range.start, vec![0; range.len()]);
        if let Some((within, from)) = self.overlap(range, shift) {
            let space = &mut bytes[within.start - start..within.end - start];
            self.files.read(self.file, from, space, &Budget::new(self.kernel))?;
        }
        Ok(bytes)
    }
}

/// Sees all of the input in order, and holds what it has learnt from it.
pub struct Aligner {
    base: Option<Arc<dyn Files>>,
    kernel: Kernel,
    /// How much input has passed.
    offset: u64,
    /// The input so far, while that may be the start of a safetensors header.
    header: Option<Vec<u8>>,
    /// Set if the input is a safetensors file, and the base has one.
    tensors: Option<Matcher>,
    follower: Follower,
}

impl Aligner {
    pub fn new(base: Option<Arc<dyn Files>>, kernel: Kernel) -> Self {
        let follower = Follower::new();
        Self { base, kernel, offset: 0, header: Some(Vec::new()), tensors: None, follower }
    }

    /// Where the next bytes start in the input.
    pub fn position(&self) -> u64 {
        self.offset
    }

    /// The matches in the next `bytes` of the input, in order. Without a base there are none.
    pub fn align(&mut self, bytes: &[u8]) -> Result<Vec<Match>, BaseError> {
        let (offset, kernel, matches) = (self.offset, self.kernel, Vec::new());
        self.offset += bytes.len() as u64;
        let Some(files) = self.base.as_deref() else {
            return Ok(matches);
        };
        let mut chunk =
            ChunkMatches { bytes, offset, files, file: 0, file_size: 0, kernel, matches };
        if let Some(mut header) = self.header.take() {
            if safetensors::collect(&mut header, bytes) {
                self.header = Some(header);
            } else if let Some(input) = safetensors::parse(&header) {
                drop(header);
                self.tensors = Matcher::new(input, Catalogue::of(files, kernel)?);
            }
        }
        let data_start = self.tensors.as_ref().map_or(u64::MAX, |it| it.input.data_start);
        let untyped = data_start.saturating_sub(chunk.offset).min(bytes.len() as u64) as usize;
        if let Some(file) = files.namesake() {
            chunk.turn_to(file)?;
            self.follower.follow(&mut chunk, untyped)?;
        }
        if let Some(tensors) = &mut self.tensors {
            tensors.pair(&mut chunk, untyped)?;
        }
        Ok(chunk.matches)
    }
}
