//! Finds the stretches of a chunk that the base has byte for byte.
//!
//! After a long copy, the next is first looked for just beyond the edit, as `diff` would. Otherwise the
//! index says where to look.

use super::excerpt::Excerpt;
use super::index::{FINGERPRINT, Hit, Index, PASSAGE};
use super::{is_padding, place::Place, source::Files};
use crate::{buffer::Buffer, error::BaseError, simd::Kernel};
use memchr::memmem;
use std::ops::Range;

/// A hit within so many bytes of where the last copy would go on needs no second one.
const NEAR: u64 = 64 << 10;
/// A copy from further away needs so many bytes to pay for its offset.
const FAR: usize = 64;
/// A shorter copy may be there by chance.
const LONG: usize = PASSAGE;
/// One of this length is not, even in a file that repeats itself.
const SURE: usize = 4 << 10;
/// After an edit, a needle is taken at each of these distances, and looked for so far around its old place.
const SKIPS: [usize; 3] = [0, 96, 768];
const NEEDLE: usize = 32;
const BEHIND: u64 = 2 << 10;
const AHEAD: u64 = 4 << 10;
const MOST_CANDIDATES: usize = 12;
/// While no long copy turns up, passages are looked for ever more seldom, down to once in so many bytes.
const LONGEST_PAUSE: usize = 64 << 10;

/// A file of the base, and how much further on bytes lie in it than in the chunk, modulo 2⁶⁴.
type Diagonal = (usize, u64);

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
    pub fn diagonal(&self) -> Diagonal {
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
    let (base, home) =
        (Excerpt::new(kernel, files, space), expected.map(|it| (it.file, it.offset)));
    let (copies, allowance) = (Vec::new(), 2 * bytes.len());
    let (needles, lone_hits) = Default::default();
    let mut search = Search {
        kernel,
        index,
        bytes,
        base,
        copies,
        home,
        allowance,
        needles,
        lone_hits,
        jumps: 0,
    };
    // The next look for a passage is `due` there, and the one after it a `pause` later.
    let (mut at, mut due, mut pause, mut len) = (0, 0, 0, LONG);
    // One that was found waits until the bytes before it have been searched.
    let mut passage = None;
    while at < bytes.len() {
        if len >= LONG {
            len = search.go_on()?;
            (due, pause) = (search.done() + LONG, index.passage_reach());
        } else if let Some(hit) = passage.take_if(|it: &mut Hit| it.position <= at) {
            len = search.take(Some(hit.at(hit.position.max(search.done()))), FINGERPRINT)?;
        } else if at >= due {
            (due, pause) = (at + pause, LONGEST_PAUSE.min(2 * pause));
            passage = passage.or_else(|| index.find_passage(bytes, at));
        } else {
            let end = passage.map_or(due, |it| due.min(it.position));
            let takes_lone = (index.is_small() || search.jumps > 1) && search.lone_hits.is_due();
            let hit = index.find(kernel, bytes, at..end, |hit| takes_lone || search.is_near(hit));
            let is_near = hit.is_some_and(|it| search.is_near(it));
            at = hit.map_or(end, |hit| hit.position + 1);
            len = search.take(hit, if is_near { FINGERPRINT } else { FAR })?;
            if takes_lone && hit.is_some() && !is_near {
                search.lone_hits.note(len > 0);
            }
        }
        at = at.max(search.done());
    }
    drop_strays(&mut search.copies, bytes.len());
    Ok(search.copies)
}

fn are_near(a: Diagonal, b: Diagonal) -> bool {
    a.0 == b.0 && a.1.wrapping_sub(b.1).wrapping_add(NEAR) < 2 * NEAR
}

/// Where long copies make up nearly all of `len` bytes, drops the short ones from far away. They save
/// little, and would make each block of a chain need every other, and share its damage.
fn drop_strays(copies: &mut Vec<Copied>, len: usize) {
    let long = || copies.iter().filter(|it| it.range.len() >= LONG);
    let is_mostly_long = long().map(|it| it.range.len()).sum::<usize>() > len - len / 8;
    if let Some(mut last) = long().next().map(Copied::diagonal).filter(|_| is_mostly_long) {
        copies.retain(|copy| {
            last = if copy.range.len() >= LONG { copy.diagonal() } else { last };
            are_near(last, copy.diagonal())
        });
    }
}

/// Lets something be tried ever more seldom while it fails more often than not.
#[derive(Default)]
struct Backoff {
    failures: u32,
    occasions: u32,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        self.occasions += 1;
        self.occasions.is_multiple_of(1 << (self.failures / 4))
    }

    fn note(&mut self, has_worked: bool) {
        self.failures =
            if has_worked { self.failures.saturating_sub(2) } else { 20.min(self.failures + 1) };
    }
}

struct Search<'a> {
    kernel: Kernel,
    index: &'a Index,
    bytes: &'a [u8],
    base: Excerpt<'a>,
    copies: Vec<Copied>,
    /// That of the last copy that was sure.
    home: Option<Diagonal>,
    /// A copy may reach back over shorter ones that were found before it, for so many bytes in all.
    allowance: usize,
    /// Where all pieces have moved, needles are wasted. Where all is new, so are reads for lone hits.
    needles: Backoff,
    lone_hits: Backoff,
    /// How many copies were far from the one before, and more than a phrase. In a large base, lone hits
    /// wait for that sign.
    jumps: usize,
}

impl Search<'_> {
    fn done(&self) -> usize {
        self.copies.last().map_or(0, |it| it.range.end)
    }

    fn is_near(&self, hit: Hit) -> bool {
        let last = self.copies.last().map(Copied::diagonal).or(self.home);
        last.is_some_and(|last| are_near(last, hit.diagonal()))
    }

    /// Adds the copy after the edit that has ended the last one, if that is long and near. Returns its length.
    fn go_on(&mut self) -> Result<usize, BaseError> {
        let soon = self.done()..self.done() + LONG;
        let hit = self.index.find(self.kernel, self.bytes, soon, |hit| self.is_near(hit));
        let mut best =
            self.measure(hit.filter(|&hit| self.is_near(hit)))?.filter(|&(_, len)| len >= LONG);
        if best.is_none() && self.needles.is_due() {
            best = self.by_needles()?;
            self.needles.note(best.is_some());
        }
        best.map_or(Ok(0), |(hit, len)| self.add(hit, len, LONG))
    }

    /// The long copy that goes furthest, of those that the needles find.
    fn by_needles(&mut self) -> Result<Option<(Hit, usize)>, BaseError> {
        let (done, last) = (self.done(), self.copies.last().map(Copied::diagonal));
        let diagonals = [self.home.filter(|_| self.home != last), last];
        let mut best: Option<(Hit, usize)> = None;
        for (position, diagonal) in SKIPS
            .iter()
            .flat_map(|skip| diagonals.iter().flatten().map(move |&it| (done + skip, it)))
        {
            // A copy that covers this needle has been seen, and is most likely the right one.
            if best.is_some_and(|(hit, len)| hit.position + len >= position + SURE) {
                break;
            }
            for hit in self.candidates(position, diagonal)? {
                let len = self.base.agreement_after(hit, &self.bytes[position..])?;
                if len >= LONG && best.is_none_or(|(it, its)| position + len > it.position + its) {
                    best = Some((hit, len));
                }
            }
        }
        Ok(best)
    }

    /// The places near a `diagonal` that have the needle at `position`, the nearest first.
    fn candidates(
        &mut self,
        position: usize,
        (file, diagonal): Diagonal,
    ) -> Result<Vec<Hit>, BaseError> {
        let needle = self.bytes.get(position..position + NEEDLE).filter(|it| !is_padding(it));
        let (Some(needle), Some(old)) =
            (needle, diagonal.cast_signed().checked_add(position as i64))
        else {
            return Ok(Vec::new());
        };
        let old = old.max(0).cast_unsigned();
        let start = old.saturating_sub(BEHIND);
        let places = memmem::find_iter(self.base.get(file, start..old + AHEAD)?, needle);
        let mut hits =
            Vec::from_iter(places.map(|at| Hit { position, file, offset: start + at as u64 }));
        hits.sort_by_key(|hit| hit.offset.abs_diff(old));
        hits.truncate(MOST_CANDIDATES);
        Ok(hits)
    }

    /// For how many bytes a `hit` holds.
    fn measure(&mut self, hit: Option<Hit>) -> Result<Option<(Hit, usize)>, BaseError> {
        hit.map(|hit| Ok((hit, self.base.agreement_after(hit, &self.bytes[hit.position..])?)))
            .transpose()
    }

    /// Adds the copy around a `hit`, if it has the `least` length. Returns its length.
    fn take(&mut self, hit: Option<Hit>, least: usize) -> Result<usize, BaseError> {
        let found = self.measure(hit)?.filter(|&(_, len)| len >= FINGERPRINT);
        found.map_or(Ok(0), |(hit, len)| self.add(hit, len, least))
    }

    /// The same for a hit that holds for `len` bytes.
    fn add(&mut self, hit: Hit, len: usize, least: usize) -> Result<usize, BaseError> {
        let (done, Hit { position, file, offset }) = (self.done(), hit);
        let before = &self.bytes[done.saturating_sub(self.allowance)..position];
        let start = position - self.base.agreement_before(hit, before)?;
        self.allowance -= done.saturating_sub(start);
        if position + len - start < least {
            return Ok(0);
        }
        self.jumps += usize::from(position + len - start >= 2 * FAR && !self.is_near(hit));
        // What it leaves of a copy before it may be too little to count.
        while self
            .copies
            .pop_if(|it| it.range.end > start && it.range.start + FINGERPRINT / 4 > start)
            .is_some()
        {}
        let range = start.max(self.done())..position + len;
        if range.len() >= SURE {
            self.home = Some(hit.diagonal());
        }
        let len = range.len();
        self.copies.push(Copied { offset: offset - (position - range.start) as u64, range, file });
        Ok(len)
    }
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
