//! Finds the stretches of a chunk that the base has byte for byte. The index says where to look.

use super::index::{FINGERPRINT, Hit, Index};
use super::{place::Place, source::Files};
use crate::buffer::Buffer;
use crate::{error::BaseError, simd::Kernel};
use std::ops::Range;

/// A hit within so many bytes of where the last copy would go on needs no second one.
const NEAR: u64 = 64 << 10;
/// A copy that goes on for so many bytes after an edit is kept, whatever other source the index knows.
const STEADY: usize = 256;
/// The reads of the base grow from the one length to the other, while they follow one another.
const SHORTEST_READ: usize = 1 << 10;
const LONGEST_READ: usize = 128 << 10;

/// `range` of the chunk is what a file of the base has from `offset` on.
#[derive(Clone)]
pub struct Copied {
    pub range: Range<usize>,
    pub file: usize,
    pub offset: u64,
}

impl Copied {
    pub fn source(&self) -> Range<u64> {
        self.offset..self.offset + self.range.len() as u64
    }

    /// It stays the same across an edit that neither adds nor drops bytes.
    pub fn diagonal(&self) -> (usize, u64) {
        Hit { position: self.range.start, file: self.file, offset: self.offset }.diagonal()
    }
}

/// The copies in `bytes`, in order. `expected` is where their first byte is likely to lie, and `space`
/// is for what is read of the base.
pub fn find(
    kernel: Kernel,
    (files, index): (&dyn Files, &Index),
    bytes: &[u8],
    expected: Option<Place>,
    space: &mut Buffer,
) -> Result<Vec<Copied>, BaseError> {
    space.clear();
    let mut base = Excerpt { kernel, files, file: 0, start: 0, bytes: space };
    let (mut copies, mut at) = (Vec::<Copied>::new(), 0);
    // A copy may reach back over shorter ones that were found before it, for so many bytes in all.
    let mut allowance = 2 * bytes.len();
    loop {
        let last = copies.last().map(Copied::diagonal).or(expected.map(|it| (it.file, it.offset)));
        let is_near = |hit: Hit| {
            let (file, diagonal) = hit.diagonal();
            last.is_some_and(|it| {
                it.0 == file && it.1.wrapping_sub(diagonal).wrapping_add(NEAR) < 2 * NEAR
            })
        };
        let Some(hit) = index.find(kernel, bytes, at..bytes.len(), is_near) else {
            return Ok(copies);
        };
        let (position, ours) = (hit.position, &bytes[hit.position..]);
        let onward =
            last.map(|(file, it)| Hit { position, file, offset: it.wrapping_add(position as u64) });
        let (hit, len) = match onward
            .map(|it| Ok::<_, BaseError>((it, base.agreement_after(it, ours)?)))
            .transpose()?
        {
            Some((onward, len)) if len >= STEADY || onward.diagonal() == hit.diagonal() => {
                (onward, len)
            }
            _ => (hit, base.agreement_after(hit, ours)?),
        };
        let (done, end) = (copies.last().map_or(0, |it| it.range.end), position + len);
        at = end.max(position + 1);
        if end < position + FINGERPRINT {
            continue;
        }
        let mut start = position
            - base.agreement_before(hit, &bytes[done.saturating_sub(allowance)..position])?;
        allowance -= done.saturating_sub(start);
        while copies.pop_if(|it| it.range.start >= start).is_some() {}
        start = start.max(copies.last().map_or(0, |it| it.range.end));
        let offset = hit.offset - (position - start) as u64;
        copies.push(Copied { range: start..end, file: hit.file, offset });
    }
}

/// The bytes of the base that were read last.
struct Excerpt<'a> {
    kernel: Kernel,
    files: &'a dyn Files,
    file: usize,
    start: u64,
    bytes: &'a mut Buffer,
}

impl Excerpt<'_> {
    /// How many of `ours`, which end at the `hit`, agree with what the base has before it.
    fn agreement_before(&mut self, hit: Hit, ours: &[u8]) -> Result<usize, BaseError> {
        let mut len = 0;
        while len < ours.len() && (len as u64) < hit.offset {
            let Some(last) = self.load(hit.file, hit.offset - len as u64 - 1)? else { break };
            let pairs = self.bytes[..=last].iter().rev().zip(ours[..ours.len() - len].iter().rev());
            let agreeing = pairs.take_while(|(theirs, ours)| theirs == ours).count();
            len += agreeing;
            if agreeing <= last {
                break;
            }
        }
        Ok(len)
    }

    /// The same for those that start at it.
    fn agreement_after(&mut self, hit: Hit, ours: &[u8]) -> Result<usize, BaseError> {
        let mut len = 0;
        while len < ours.len() {
            let Some(first) = self.load(hit.file, hit.offset + len as u64)? else { break };
            let agreeing = common_prefix(&self.bytes[first..], &ours[len..]);
            len += agreeing;
            if first + agreeing < self.bytes.len() {
                break;
            }
        }
        Ok(len)
    }

    /// Makes sure that it has the byte at `offset` of `file`, and returns its place, if there is one.
    fn load(&mut self, file: usize, offset: u64) -> Result<Option<usize>, BaseError> {
        let (end, size) = (self.start + self.bytes.len() as u64, self.files.size(file)?);
        if offset >= size {
            return Ok(None);
        }
        if file != self.file || !(self.start..end).contains(&offset) {
            let slack = self.bytes.len() as u64;
            let follows = file == self.file
                && (self.start.saturating_sub(slack)..end + slack).contains(&offset);
            let len = if follows { LONGEST_READ.min(2 * self.bytes.len()) } else { SHORTEST_READ };
            let before =
                if follows && offset < self.start { len - 1 } else { len.min(SHORTEST_READ) / 2 };
            (self.file, self.start) = (file, offset.saturating_sub(before as u64));
            let len = (size - self.start).min(len as u64) as usize;
            self.bytes.clear();
            self.files.read(self.kernel, file, self.start, self.bytes.spare(len))?;
            self.bytes.advance(len);
        }
        Ok(Some((offset - self.start) as usize))
    }
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    const STEP: usize = 32;
    let pairs = a.as_chunks::<STEP>().0.iter().zip(b.as_chunks::<STEP>().0);
    let len = STEP * pairs.take_while(|(a, b)| a == b).count();
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// Divides the copy that crosses `position`, and drops a part that is too short to count.
pub fn cut_at(copies: &mut Vec<Copied>, position: usize) {
    let number = copies.partition_point(|it| it.range.end <= position);
    if let Some(copy) = copies.get(number).filter(|it| it.range.start < position).cloned() {
        let Range { start, end } = copy.range;
        let offset = copy.offset + (position - start) as u64;
        let parts = [
            Copied { range: start..position, ..copy },
            Copied { range: position..end, offset, ..copy },
        ];
        copies
            .splice(number..=number, parts.into_iter().filter(|it| it.range.len() >= FINGERPRINT));
    }
}
