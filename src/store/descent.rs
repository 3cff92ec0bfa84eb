//! Goes down a chain, and lists the bytes of each link that one unit is made from.
//!
//! A block mostly needs parts of two blocks of the next link. Whole, those two would need three, and
//! so on. But each byte stems from one number of the base at most. So if only the wanted bytes are
//! followed, they are about as many at the end of the chain as at its start.

use super::link::{FileId, LinkFile};
use super::packed::{Packed, Unit, of_base};
use super::unpack::{Failure, Unpacker};
use crate::delta::{Head, Place};
use crate::frame::Header;
use crate::{block::Split, buffer::Buffer, error::BaseError};
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

/// The most ranges in a descent. They take 16 MiB.
const MOST_RANGES: usize = 1 << 20;

/// A unit, and what is wanted of it.
pub struct Job {
    pub file: LinkFile,
    /// Where the unit starts in the file's content.
    pub start: u64,
    /// These count from there. They ascend, and none touches the next.
    pub wanted: Vec<Range<usize>>,
    /// For each of its blocks that needs a base, what of that, unless the block has failed already.
    pub pulls: Vec<Option<Pull>>,
}

/// What a block needs of its base.
pub struct Pull {
    /// The file that serves for each in the block's record.
    pub files: Vec<LinkFile>,
    /// The ranges of the reference.
    pub ranges: Vec<Range<usize>>,
}

/// The jobs at each depth. Each needs only those one further down.
#[derive(Default)]
pub struct Descent {
    pub levels: Vec<Vec<Job>>,
    /// The most bytes that are wanted at one depth.
    pub widest: usize,
    /// The first that it has met.
    pub failure: Option<Failure>,
}

/// The jobs of the next level so far, by their files and starts.
type Level = BTreeMap<(FileId, u64), Job>;

impl Unpacker<'_> {
    /// The descent for all of the unit at `start` of `file`, or `None` if that takes too much memory.
    pub(super) fn descend(&mut self, file: &LinkFile, start: u64) -> Option<Descent> {
        let (mut descent, mut payload) = (Descent::default(), Buffer::default());
        let (mut seen, mut ranges) = (HashSet::new(), 0);
        let mut jobs = vec![Job { file: file.clone(), start, wanted: vec![], pulls: vec![] }];
        while !jobs.is_empty() {
            seen.extend(jobs.iter().map(|job| job.file.id()));
            if seen.len() <= descent.levels.len() {
                descent.failure = Some(Failure::of(&jobs[0].file, BaseError::Loop));
                descent.levels.truncate(1);
                break;
            }
            let (is_first, mut next) = (descent.levels.is_empty(), Level::new());
            for job in &mut jobs {
                for pull in self.pulls(job, is_first, &mut payload, &mut next) {
                    job.pulls.push(pull.map_err(|it| descent.failure.get_or_insert(it)).ok());
                }
                ranges += job.wanted.len();
                ranges += job.pulls.iter().flatten().map(|it| 1 + it.ranges.len()).sum::<usize>();
                if ranges > MOST_RANGES {
                    return None;
                }
            }
            descent.levels.push(jobs);
            jobs = next.into_values().collect();
            jobs.iter_mut().for_each(|job| merge(&mut job.wanted));
            let bytes = jobs.iter().flat_map(|job| &job.wanted).map(Range::len).sum();
            descent.widest = descent.widest.max(bytes);
            if bytes > self.most_bytes {
                return None;
            }
        }
        Some(descent)
    }

    /// What the blocks of `job` need, which it adds to the `next` level. With `is_checked`, that is all
    /// that their checksums cover.
    fn pulls(
        &mut self,
        job: &Job,
        is_checked: bool,
        payload: &mut Buffer,
        next: &mut Level,
    ) -> Vec<Result<Pull, Failure>> {
        let (packed, unit) = job.unit();
        let pull = |header: &Header| {
            let failure = |error| Failure::of(&job.file, error);
            packed.payload(header, payload).map_err(failure)?;
            // A linked block may need any byte of its history.
            let all = Vec::from_iter(Some(0..header.size));
            let wanted = (!is_checked).then_some(if unit.0.len() > 1 { &all } else { &job.wanted });
            let sources = self.chain.cache.with_decoder(self.kernel, |decoder| {
                decoder.sources(header, payload, wanted.map(Vec::as_slice))
            });
            let (head, mut ranges) =
                sources.map_err(|flaw| failure(of_base(header.fault(flaw))))?;
            merge(&mut ranges);
            let pull = Pull { files: self.choose(&job.file, packed, &head)?, ranges };
            for (file, place, range) in pull.pieces(&head) {
                self.ask(file, place.offset..place.end(range.len()), next);
            }
            Ok(pull)
        };
        unit.0.iter().filter(|header| header.split == Split::Base).map(pull).collect()
    }

    /// The file of the next link for each that a block of `file` names in its `head`.
    fn choose(
        &self,
        file: &LinkFile,
        packed: &Packed,
        head: &Head,
    ) -> Result<Vec<LinkFile>, Failure> {
        let record = &head.record;
        let link =
            self.chain.next(&file.link, packed).and_then(|it| it.ok_or_else(|| record.missing()));
        let link = link.map_err(|error| Failure::of(file, error))?;
        let choose_one = |(index, &(name, expected)): (usize, &(&str, u64))| {
            let numbers = link.find(record.label, name, None).into_iter();
            let files = numbers.map(|number| LinkFile { link: link.clone(), number });
            // The size is all that tells the raw bytes of a `.huf` file from its content.
            let rank = |it: &LinkFile| {
                let size = it.size().unwrap_or(expected);
                (
                    self.rejects(it),
                    size < expected,
                    size != expected,
                    it.is_passed_over.load(Relaxed),
                )
            };
            let absent = || Failure::of(file, record.absent(index).in_file(link.path.as_deref()));
            let chosen = files.min_by_key(rank).ok_or_else(absent)?;
            if let Some(size) = chosen.size().ok().filter(|&size| size < expected) {
                return Err(Failure::of(&chosen, BaseError::Shorter { size, expected }));
            }
            packed.relied_on.lock().insert(chosen.number);
            Ok(chosen)
        };
        record.files.iter().enumerate().map(choose_one).collect()
    }

    /// Adds `range` of `file` to the `next` level, as far as that needs a base in turn. What is wrong
    /// with the file shows when it is read.
    fn ask(&self, file: &LinkFile, range: Range<u64>, next: &mut Level) {
        let packed = file.packed.as_ref().filter(|_| self.flat(file).is_none());
        let parts = packed.into_iter().flat_map(|packed| packed.parts(range.clone()).flatten());
        for (unit, range) in parts.filter(|(unit, _)| unit.needs_base()) {
            let start = unit.start();
            let new = || Job { file: file.clone(), start, wanted: vec![], pulls: vec![] };
            next.entry((file.id(), start)).or_insert_with(new).wanted.push(range);
        }
    }
}

impl Job {
    pub fn unit(&self) -> (&Packed, Unit<'_>) {
        let packed = self.file.packed.as_ref().expect("only a compressed file has units");
        (packed, packed.unit_at(self.start).expect("it was found before"))
    }
}

impl Pull {
    /// Each part of its ranges that lies in one extent: where that comes from, and its own range.
    pub fn pieces<'a>(
        &'a self,
        head: &'a Head,
    ) -> impl Iterator<Item = (&'a LinkFile, Place, Range<usize>)> {
        self.ranges.iter().flat_map(move |range| {
            let first = head.extents.partition_point(|it| it.range.end <= range.start);
            let extents = head.extents[first..].iter().take_while(|it| it.range.start < range.end);
            extents.filter_map(|extent| {
                let piece = range.start.max(extent.range.start)..range.end.min(extent.range.end);
                let place = extent.place.after((piece.start - extent.range.start) as u64);
                Some((self.files.get(place.file)?, place, piece))
            })
        })
    }
}

/// Sorts `ranges`, and joins those that touch.
fn merge(ranges: &mut Vec<Range<usize>>) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
}
