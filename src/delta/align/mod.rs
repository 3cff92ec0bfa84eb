//! Finds where in the base each part of the input came from.
//!
//! All that it finds is only a guess. A bad one costs time and no space, since the selector judges them.

mod catalogue;
mod safetensors;
mod scope;
mod shifts;
mod tensors;

pub use catalogue::Catalogue;

use super::{Files, Index, Numbering, place::Place, reference::Dictionary};
use crate::{error::BaseError, lz77::WINDOW, simd::Kernel};
use scope::Scope;
use shifts::Follower;
use std::{ops::Range, sync::Arc};
use tensors::Matcher;

/// A file of up to so many bytes is a dictionary as a whole. A longer one only serves a header, or an
/// input of up to the second length, with at least that many bytes.
const WHOLE_DICTIONARY: u64 = 1 << 20;
const LEAST_DICTIONARY: u64 = 128 << 10;

/// What the base may have for one chunk of input.
#[derive(Default)]
pub struct Alignment {
    /// In order.
    pub matches: Vec<Match>,
    /// Where blocks with contexts should end, in order.
    pub cuts: Vec<usize>,
    /// The index in which to look for copies.
    pub index: Option<Arc<Index>>,
    /// A dictionary, and how many of the chunk's first bytes it serves.
    pub dictionary: Option<(Dictionary, usize)>,
    /// How many of its first bytes belong to a safetensors header that is not the base's.
    pub header: usize,
    /// Whether an earlier chunk of its group is likely to need the base.
    pub follows_base: bool,
}

/// Some bytes of a chunk of input, and as many of the base that they may resemble.
pub struct Match {
    pub range: Range<usize>,
    /// Where the base's bytes start. All of them exist.
    pub from: Place,
    /// The numbers, if a header tells them. The lead counts from the start of the chunk.
    pub numbering: Option<Numbering>,
}

impl Match {
    /// The part of it in `range` of the chunk, if there is any.
    pub fn within(&self, range: &Range<usize>) -> Option<Self> {
        let part = self.range.start.max(range.start)..self.range.end.min(range.end);
        let from = self.from.after((part.start - self.range.start) as u64);
        (!part.is_empty()).then_some(Self { range: part, from, ..*self })
    }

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

    /// Whether the first match shows that the base has the first `len` bytes as they are.
    fn starts_as_base(&self, len: usize) -> Result<bool, BaseError> {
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
    fn dictionary(&self, len: usize, is_header: bool) -> Result<Option<Dictionary>, BaseError> {
        let file = self.files.namesake().or(self.matches.first().map(|it| it.from.file));
        let Some(file) = file.filter(|_| len > 0) else { return Ok(None) };
        let (size, len) = (self.files.size(file)?, len as u64);
        let range = match size {
            ..=WHOLE_DICTIONARY => 0..size,
            _ if len > LEAST_DICTIONARY && !is_header => return Ok(None),
            _ => {
                self.offset.saturating_sub(len / 8)
                    ..size.min(self.offset + LEAST_DICTIONARY.max(len + len / 8))
            }
        };
        Ok((!range.is_empty()).then_some(Dictionary { file, range }))
    }

    /// The base's bytes for `range` after `shift`, with zeros where the base has none.
    fn counterpart(&self, range: Range<usize>, shift: Shift) -> Result<Vec<u8>, BaseError> {
        let (start, mut bytes) = (range.start, vec![0; range.len()]);
        if let Some((within, from)) = self.overlap(range, shift) {
            let space = &mut bytes[within.start - start..within.end - start];
            self.files.read(self.kernel, self.file, from, space)?;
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
    scope: Scope,
    /// Where the last chunk starts that has shown a source.
    last_related: Option<u64>,
}

impl Aligner {
    pub fn new(base: Option<Arc<dyn Files>>, kernel: Kernel) -> Self {
        let (header, follower, scope) = (Some(Vec::new()), Follower::new(), Scope::default());
        Self { base, kernel, offset: 0, header, tensors: None, follower, scope, last_related: None }
    }

    /// Where the next bytes start in the input.
    pub fn position(&self) -> u64 {
        self.offset
    }

    /// What the base has for the next `bytes` of the input, if there is a base.
    pub fn align(&mut self, bytes: &[u8]) -> Result<Option<Alignment>, BaseError> {
        let (offset, kernel, matches) = (self.offset, self.kernel, Vec::new());
        self.offset += bytes.len() as u64;
        let Some(files) = self.base.as_deref() else {
            return Ok(None);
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
        let is_typed = self.tensors.is_some() || self.header.is_some();
        let own_index = if is_typed { None } else { self.scope.namesake(kernel, files)? };
        // How many bytes are numbers close to the base's, for which no copies are needed.
        let (mut found, mut close) = (Alignment::default(), 0);
        if let Some(file) = files.namesake() {
            chunk.turn_to(file)?;
            close += self.follower.follow(&mut chunk, untyped, own_index.as_deref())?;
        }
        if let Some(tensors) = &mut self.tensors {
            close += tensors.pair(&mut chunk, untyped)?;
            found.cuts = tensors.cuts(&chunk);
        }
        let (len, copied) = (bytes.len(), |index: &Arc<Index>| index.copied(kernel, bytes));
        let mut known = if is_typed { close.max(untyped) } else { close };
        if known < len - len / 8 {
            known += own_index.as_ref().map_or(0, copied);
            let strays = len.saturating_sub(known);
            let all = if strays > len / 2 {
                self.scope.all(kernel, files, strays, is_typed)?
            } else {
                None
            };
            known += all.as_ref().map_or(0, copied);
            found.index = all.or(own_index);
        }
        let is_related = known > 0;
        found.follows_base =
            self.last_related.is_some_and(|it| it / WINDOW as u64 == offset / WINDOW as u64);
        self.last_related = is_related.then_some(offset).or(self.last_related);
        if is_typed && !chunk.starts_as_base(untyped)? {
            found.header = untyped;
        }
        // Further on, the input's own history is as good a dictionary.
        let served =
            if is_typed { found.header } else { usize::from(offset < WHOLE_DICTIONARY) * len };
        found.dictionary = chunk.dictionary(served, is_typed)?.map(|it| (it, served));
        Ok(Some(Alignment { matches: chunk.matches, ..found }))
    }
}
