//! The chunk that is being aligned, and the reads of the base that go by a place in it.

use super::Match;
use crate::delta::{Dictionary, Files, Numbering, Place};
use crate::{error::BaseError, simd::Kernel};
use std::ops::Range;

/// A file of up to so many bytes is a dictionary as a whole. A longer one only serves a header, or an
/// input of up to the second length, with at least that many bytes.
pub const WHOLE_DICTIONARY: u64 = 1 << 20;
const LEAST_DICTIONARY: u64 = 128 << 10;
const STEP: u64 = LEAST_DICTIONARY / 2;

/// How much further on some bytes lie in the base than in the input.
pub type Shift = i64;

/// A piece of the input, and the matches found in it so far, in order.
pub struct ChunkMatches<'a> {
    pub bytes: &'a [u8],
    /// Where it starts in the input.
    pub offset: u64,
    pub files: &'a dyn Files,
    /// The file of the base that shifts refer to, and its size.
    pub file: usize,
    pub file_size: u64,
    pub kernel: Kernel,
    pub matches: Vec<Match>,
}

impl ChunkMatches<'_> {
    pub fn turn_to(&mut self, file: usize) -> Result<(), BaseError> {
        (self.file, self.file_size) = (file, self.files.size(file)?);
        Ok(())
    }

    /// As much of `range` as lies within the base after `shift`, and where it starts there.
    pub fn overlap(&self, range: Range<usize>, shift: Shift) -> Option<(Range<usize>, u64)> {
        let origin = i128::from(self.offset) + i128::from(shift);
        let start = (range.start as i128).max(-origin);
        let end = (range.end as i128).min(i128::from(self.file_size) - origin);
        (start < end).then(|| (start as usize..end as usize, (origin + start) as u64))
    }

    pub fn push(&mut self, range: Range<usize>, shift: Shift, numbering: Option<Numbering>) {
        if let Some((range, from)) = self.overlap(range, shift) {
            self.matches.push(Match { range, from: Place::plain(self.file, from), numbering });
        }
    }

    /// Whether the first match shows that the base has the first `len` bytes as they are.
    pub fn starts_as_base(&self, len: usize) -> Result<bool, BaseError> {
        let Some(first) =
            self.matches.first().filter(|it| it.range.start == 0 && it.range.end >= len)
        else {
            return Ok(false);
        };
        let mut theirs = vec![0; len];
        first.from.read(self.kernel, self.files, &mut theirs)?;
        Ok(theirs == self.bytes[..len])
    }

    /// The dictionary for the first `len` bytes. It is from the same place of the input's namesake, or
    /// else of the file that has its first tensor.
    pub fn dictionary(&self, len: usize, is_header: bool) -> Result<Option<Dictionary>, BaseError> {
        let file = self.files.namesake().or(self.matches.first().map(|it| it.from.file));
        let Some(file) = file.filter(|_| len > 0) else { return Ok(None) };
        let (size, len) = (self.files.size(file)?, len as u64);
        let range = match size {
            ..=WHOLE_DICTIONARY => 0..size,
            _ if len > LEAST_DICTIONARY && !is_header => return Ok(None),
            // It moves in steps, so that the lines of a log that is flushed can share it.
            _ => {
                let start = self.offset.saturating_sub(len / 8) / STEP * STEP;
                start..size.min(start + LEAST_DICTIONARY.max(len + len / 4 + STEP))
            }
        };
        Ok((!range.is_empty()).then_some(Dictionary { file, range }))
    }

    /// The base's bytes for `range` after `shift`, with zeros where the base has none.
    pub fn counterpart(&self, range: Range<usize>, shift: Shift) -> Result<Vec<u8>, BaseError> {
        let (start, mut bytes) = (range.start, vec![0; range.len()]);
        if let Some((within, from)) = self.overlap(range, shift) {
            let space = &mut bytes[within.start - start..within.end - start];
            self.files.read(self.kernel, self.file, from, space)?;
        }
        Ok(bytes)
    }
}
