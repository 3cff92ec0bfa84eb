//! Finds where in the base each part of the input came from.
//!
//! All that it finds is only a guess. A bad one costs time and no space, since the selector judges them.

mod catalogue;
mod chunk;
mod safetensors;
mod scope;
mod shifts;
mod tensors;

pub use catalogue::Catalogue;

use super::{Files, Index, Numbering, place::Place, reference::Dictionary};
use crate::{error::BaseError, lz77::WINDOW, simd::Kernel};
use chunk::{ChunkMatches, Shift, WHOLE_DICTIONARY};
use scope::Scope;
use shifts::Follower;
use std::{ops::Range, sync::Arc};
use tensors::Matcher;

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
        let own_index = if is_typed { None } else { self.scope.namesake(kernel, files) };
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
            let all = (strays > len / 2)
                .then(|| self.scope.all(kernel, files, strays, is_typed))
                .flatten();
            // A base that is one file has only the one index.
            let is_other =
                |all: &&Arc<Index>| own_index.as_ref().is_none_or(|own| !Arc::ptr_eq(own, all));
            known += all.as_ref().filter(is_other).map_or(0, copied);
            found.index = all.or(own_index);
        }
        found.follows_base =
            self.last_related.is_some_and(|it| it / WINDOW as u64 == offset / WINDOW as u64);
        self.last_related = (known > 0).then_some(offset).or(self.last_related);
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
