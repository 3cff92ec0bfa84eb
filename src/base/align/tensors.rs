//! Pairs the tensors of two safetensors files.

use super::safetensors::{Header, Tensor};
use super::{Chunk, Shift};
use crate::base::{Numbering, bit_length};
use crate::error::BaseError;
use std::ops::Range;

/// How many bytes of a renamed tensor are compared with each candidate.
const SAMPLE: usize = 512;
/// The most candidates on either side of a renamed tensor's place.
const NEIGHBOURS: usize = 32;

pub struct Matcher {
    input: Header,
    base: Vec<Tensor>,
    /// The places of the base's tensors, sorted by their names and by their kinds.
    by_name: Vec<(u64, usize)>,
    by_kind: Vec<(u64, usize)>,
    /// The place in the base of the last tensor that was paired.
    place: usize,
    /// That pair's shift, which is also the best guess for bytes that have no partner.
    shift: Shift,
}

impl Matcher {
    pub fn new(input: Header, base: Header) -> Self {
        let sorted_by = |key: fn(&Tensor) -> u64| {
            let mut places: Vec<_> = base.tensors.iter().map(key).zip(0..).collect();
            places.sort_unstable();
            places
        };
        Self {
            by_name: sorted_by(|tensor| tensor.name),
            by_kind: sorted_by(|tensor| tensor.kind),
            place: 0,
            shift: base.data_start as Shift - input.data_start as Shift,
            base: base.tensors,
            input,
        }
    }

    pub fn data_start(&self) -> u64 {
        self.input.data_start
    }

    /// Adds the matches in `chunk` from `done` on, where the header must have ended.
    pub fn pair(&mut self, chunk: &mut Chunk, mut done: usize) -> Result<(), BaseError> {
        let (offset, len) = (chunk.offset, chunk.bytes.len());
        let within = |at: u64| at.saturating_sub(offset).min(len as u64) as usize;
        let first = self.input.tensors.partition_point(|tensor| tensor.range.end <= offset);
        for tensor in &self.input.tensors[first..] {
            let range = within(tensor.range.start)..within(tensor.range.end);
            if range.is_empty() {
                break;
            }
            chunk.push(done..range.start, self.shift, None);
            done = range.end;
            let partner = match self.namesake(tensor) {
                None => self.lookalike(tensor, chunk, range.clone())?,
                namesake => namesake,
            };
            if let Some(place) = partner {
                (self.place, self.shift) = (place, shift(tensor, &self.base[place]));
                // A table that has gained rows shares only the first ones.
                let end = self.base[place].range.end.saturating_add_signed(-self.shift);
                done = done.min(within(end));
            }
            let phase = tensor.range.start.wrapping_sub(offset) as usize;
            let numbering = Numbering::through(phase, tensor.width.into());
            chunk.push(range.start..done, self.shift, Some(numbering));
        }
        chunk.push(done..len, self.shift, None);
        Ok(())
    }

    /// The base's tensor of the same name, type and shape, though its number of rows may differ.
    fn namesake(&self, tensor: &Tensor) -> Option<usize> {
        let &(_, place) = with_key(&self.by_name, tensor.name).first()?;
        (self.base[place].row_kind == tensor.row_kind).then_some(place)
    }

    /// Among the base's tensors of the same type and shape near the last pair, the one whose bytes
    /// are most like `range` of the chunk. Place alone would be misled by every added tensor.
    fn lookalike(
        &self,
        tensor: &Tensor,
        chunk: &Chunk,
        range: Range<usize>,
    ) -> Result<Option<usize>, BaseError> {
        let same_kind = with_key(&self.by_kind, tensor.kind);
        let (before, after) =
            same_kind.split_at(same_kind.partition_point(|&(_, place)| place <= self.place));
        // The reads for a small tensor must not take much longer than coding it.
        let reach = (2 + range.len() / SAMPLE).min(NEIGHBOURS);
        let candidates = after.iter().take(reach).chain(before.iter().rev().take(reach));

        let width = usize::from(tensor.width);
        let middle = range.start + range.len().saturating_sub(SAMPLE) / 2;
        let lead = (tensor.range.start.wrapping_sub(chunk.offset + middle as u64) as usize) % width;
        let sample = (middle + lead).min(range.end)..(middle + SAMPLE).min(range.end);
        let mut best = (usize::MAX, None);
        for &(_, place) in candidates {
            let mut other = chunk.counterpart(sample.clone(), shift(tensor, &self.base[place]))?;
            other.iter_mut().zip(&chunk.bytes[sample.clone()]).for_each(|(a, b)| *a ^= b);
            let distance = other.chunks(width).map(bit_length).sum();
            if distance < best.0 {
                best = (distance, Some(place));
            }
        }
        Ok(best.1)
    }
}

fn shift(tensor: &Tensor, partner: &Tensor) -> Shift {
    partner.range.start as Shift - tensor.range.start as Shift
}

fn with_key(sorted: &[(u64, usize)], key: u64) -> &[(u64, usize)] {
    let rest = &sorted[sorted.partition_point(|entry| entry.0 < key)..];
    &rest[..rest.partition_point(|entry| entry.0 == key)]
}
