//! Pairs the tensors of a safetensors file with those of the base.

use super::catalogue::Catalogue;
use super::safetensors::{Tensor, TensorTable};
use super::{ChunkMatches, Match};
use crate::delta::{Numbering, bit_length};
use crate::{delta::place::Place, error::BaseError, simd::Cast};
use std::{cmp::Reverse, ops::Range, sync::Arc};

/// How many bytes of a renamed tensor are compared with each candidate.
const SAMPLE: usize = 512;
/// The most candidates on either side of a renamed tensor's place.
const NEIGHBOURS: usize = 32;

pub struct Matcher {
    pub input: TensorTable,
    base: Arc<Catalogue>,
    /// The last tensor of the input that has found a partner, and that partner, by their numbers.
    last_pair: Option<(usize, usize)>,
    /// Whether the two have one name, or are plainly alike.
    is_sure: bool,
}

impl Matcher {
    /// `None` if the base has no tensors.
    pub fn new(input: TensorTable, base: Arc<Catalogue>) -> Option<Self> {
        (!base.tensors.is_empty()).then_some(Self { input, base, last_pair: None, is_sure: false })
    }

    /// Adds the matches in `chunk` from `done` on, where the header must have ended. Returns how many
    /// bytes have a partner that is more than a guess.
    pub fn pair(&mut self, chunk: &mut ChunkMatches, mut done: usize) -> Result<usize, BaseError> {
        let mut paired = 0;
        let (offset, len) = (chunk.offset, chunk.bytes.len());
        let within = |at: u64| at.saturating_sub(offset).min(len as u64) as usize;
        let first = self.input.tensors.partition_point(|tensor| tensor.range.end <= offset);
        for (number, tensor) in self.input.tensors.iter().enumerate().skip(first) {
            let range = within(tensor.range.start)..within(tensor.range.end);
            if range.is_empty() {
                break;
            }
            self.guess(chunk, done..range.start, None)?;
            let phase = tensor.range.start.wrapping_sub(offset) as usize;
            let numbering = Some(Numbering::through(phase, tensor.width.into()));
            let known = self.last_pair.filter(|pair| pair.0 == number).map(|pair| pair.1);
            let (partner, is_sure) = match known.or_else(|| self.namesake(tensor, chunk)) {
                None => self.lookalike(tensor, chunk, range.clone())?,
                found => (found, known.is_none() || self.is_sure),
            };
            self.is_sure = is_sure;
            paired += if is_sure { range.len() } else { 0 };
            done = range.end;
            let Some(partner) = partner else {
                self.guess(chunk, range, numbering)?;
                continue;
            };
            self.last_pair = Some((number, partner));
            if let Some((range, from)) = self.overlap(tensor, partner, chunk, range.clone()) {
                done = range.end;
                chunk.matches.push(Match { range, from, numbering });
            } else {
                done = range.start;
            }
        }
        self.guess(chunk, done..len, None).map(|()| paired)
    }

    /// The places in `chunk` where blocks should end whose differences have contexts. Such a block needs
    /// all of its reference. These places move with the tensors, so they are the same in every link of a
    /// chain, and no block needs anything beyond the two around it.
    pub fn cuts(&self, chunk: &ChunkMatches) -> Vec<usize> {
        const CELL: u64 = 1 << 20;
        let (start, end) = (chunk.offset, chunk.offset + chunk.bytes.len() as u64);
        let (tensors, mut cuts) = (&self.input.tensors, Vec::new());
        let rest = &tensors[tensors.partition_point(|it| it.range.end <= start)..];
        for Tensor { range, .. } in rest.iter().take_while(|it| it.range.start < end) {
            // A long tensor has cells of its own, which stay the same in any shard.
            let is_long = range.end - range.start >= CELL;
            let origin = if is_long { range.start } else { self.input.data_start };
            let first = origin + (range.start.max(start) - origin).next_multiple_of(CELL);
            cuts.extend((first..range.end.min(end)).step_by(CELL as usize));
            cuts.extend(Some(range.end).filter(|&it| is_long && it < end));
        }
        cuts.dedup();
        cuts.into_iter().map(|cut| (cut - start) as usize).collect()
    }

    /// Matches bytes that have no partner with what follows the last partner, or the base's header.
    fn guess(
        &self,
        chunk: &mut ChunkMatches,
        range: Range<usize>,
        numbering: Option<Numbering>,
    ) -> Result<(), BaseError> {
        let (number, partner) = self.last_pair.unwrap_or_default();
        let (file, partner) = &self.base.tensors[partner];
        let Some(tensor) = self.input.tensors.get(number).filter(|it| it.float == partner.float)
        else {
            return Ok(());
        };
        let is_related = self.last_pair.is_some() || chunk.files.namesake() == Some(*file);
        if is_related && !range.is_empty() {
            let shift = partner.range.start as i64 - tensor.range.start as i64;
            chunk.turn_to(*file)?;
            chunk.push(range, shift, numbering);
        }
        Ok(())
    }

    /// As much of `range` of the chunk as `partner` has numbers for, and where those start. A table
    /// that has gained rows shares only the first ones.
    fn overlap(
        &self,
        tensor: &Tensor,
        partner: usize,
        chunk: &ChunkMatches,
        range: Range<usize>,
    ) -> Option<(Range<usize>, Place)> {
        let (file, partner) = &self.base.tensors[partner];
        let cast = partner.float.zip(tensor.float).map(|(from, to)| Cast { from, to });
        let cast = cast.filter(|cast| cast.from != cast.to);
        let start = Place { cast, ..Place::plain(*file, partner.range.start) };
        let (from, to) = start.widths();
        let yielded = (partner.range.end - partner.range.start) / from as u64 * to as u64;
        let passed = chunk.offset + range.start as u64 - tensor.range.start;
        let len = yielded.saturating_sub(passed).min(range.len() as u64) as usize;
        (len > 0).then(|| (range.start..range.start + len, start.after(passed)))
    }

    /// The base's tensor of the same name and shape, though its number of rows may differ. Of
    /// several, it is the one in the nearest file, and then the one of the same type.
    fn namesake(&self, tensor: &Tensor, chunk: &ChunkMatches) -> Option<usize> {
        let fits = |&number: &usize| self.base.tensors[number].1.row_kind == tensor.row_kind;
        let rank = |number: usize| {
            let (file, other) = &self.base.tensors[number];
            (chunk.files.nearness(*file), other.float == tensor.float)
        };
        self.base
            .namesakes(tensor, chunk.files.own_place())
            .filter(fits)
            .min_by_key(|&number| Reverse(rank(number)))
    }

    /// Among the base's tensors of the same kind near the last pair, the one whose bytes are most
    /// like `range` of the chunk. Place alone would be misled by every added tensor. Also returns
    /// whether the likeness is plain.
    fn lookalike(
        &self,
        tensor: &Tensor,
        chunk: &ChunkMatches,
        range: Range<usize>,
    ) -> Result<(Option<usize>, bool), BaseError> {
        let own_file = chunk.files.namesake().unwrap_or(0);
        let next = match self.last_pair {
            Some((_, partner)) => partner + 1,
            None => self.base.tensors.partition_point(|&(file, _)| file < own_file),
        };
        let same_kind = self.base.same_kind(tensor);
        let (before, after) = same_kind.split_at(same_kind.partition_point(|&it| it < next));
        // The reads for a small tensor must not take much longer than coding it.
        let reach = (2 + range.len() / SAMPLE).min(NEIGHBOURS);
        let candidates = after.iter().take(reach).chain(before.iter().rev().take(reach));

        let width = usize::from(tensor.width);
        let middle = range.start + range.len().saturating_sub(SAMPLE) / 2;
        let lead = (tensor.range.start.wrapping_sub(chunk.offset + middle as u64) as usize) % width;
        let sample = (middle + lead).min(range.end)..(middle + SAMPLE).min(range.end);
        let bytes = &chunk.bytes[sample.clone()];
        let by_chance = distance(bytes, bytes.get(width..).unwrap_or_default().to_vec(), width);
        let mut best = (usize::MAX, None);
        for &partner in candidates {
            let mut other = vec![0; bytes.len()];
            if let Some((part, from)) = self.overlap(tensor, partner, chunk, sample.clone()) {
                from.read(chunk.kernel, chunk.files, &mut other[..part.len()])?;
            }
            let distance = distance(bytes, other, width);
            if distance < best.0 {
                best = (distance, Some(partner));
            }
            // In a compressed base each candidate costs a block, so a plain likeness ends the search.
            if distance < by_chance / 2 {
                break;
            }
        }
        Ok((best.1, best.0 <= by_chance - by_chance / 8))
    }
}

/// How many low bits of the numbers differ, in all.
fn distance(bytes: &[u8], mut other: Vec<u8>, width: usize) -> usize {
    other.iter_mut().zip(bytes).for_each(|(a, b)| *a ^= b);
    other.chunks(width).map(bit_length).sum()
}
