//! Decodes the units of a compressed base, and finds the file that is at fault if one is not right.

use super::ascent::Faults;
use super::cache::Decoded;
use super::chain::Chain;
use super::descent::{Descent, Job};
use super::flat::Flat;
use super::link::LinkFile;
use super::packed::Unit;
use crate::{error::BaseError, simd::Kernel};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub struct Unpacker<'a> {
    pub(super) chain: &'a Chain,
    pub(super) kernel: Kernel,
    /// The links that are decoded already.
    pub flats: Vec<Arc<Flat>>,
    /// The most bytes of one link that may be held. If a unit needs more, it fails as `Scattered`.
    pub most_bytes: usize,
    /// How many bytes it has decoded, and the most links that a unit has needed.
    pub work: u64,
    pub depth: usize,
    /// The files that have failed for the unit at hand, and have a namesake that may serve.
    rejected: Vec<LinkFile>,
}

/// An error, and the file that it is about.
pub struct Failure {
    file: LinkFile,
    error: BaseError,
}

impl Failure {
    pub fn of(file: &LinkFile, error: BaseError) -> Self {
        Self { file: file.clone(), error }
    }
}

impl<'a> Unpacker<'a> {
    /// Any number of threads may hold so many bytes of a link. Beyond that, they take turns.
    pub(super) const LIGHT: usize = 4 << 20;

    pub fn new(chain: &'a Chain, kernel: Kernel, most_bytes: usize) -> Self {
        Self { chain, kernel, flats: vec![], most_bytes, work: 0, depth: 1, rejected: vec![] }
    }

    pub(super) fn flat(&self, file: &LinkFile) -> Option<&Flat> {
        self.flats.iter().map(Arc::as_ref).find(|flat| flat.has(file))
    }

    pub(super) fn rejects(&self, file: &LinkFile) -> bool {
        self.rejected.iter().any(|it| it.id() == file.id())
    }

    /// Fills `out` from `start` of a `unit` on, through the cache. A thread waits there only for the
    /// units of the first link, and then for those that need no base, so no two wait for each other.
    pub fn read_unit(
        &mut self,
        file: &LinkFile,
        unit: Unit,
        start: usize,
        out: &mut [u8],
    ) -> Result<(), BaseError> {
        self.chain.cache.with_entry((file.id(), unit.start()), unit.size(), |entry| {
            let Decoded { bytes, fault } = entry;
            if bytes.is_empty() {
                *fault = self.unpack(file, unit.start(), bytes.spare(unit.size())).err();
                bytes.advance(unit.size());
            }
            out.copy_from_slice(&bytes[start..][..out.len()]);
            let outcome = fault.as_ref().map_or(Ok(()), |fault| Err(fault.again()));
            if fault.as_ref().is_some_and(may_pass) {
                bytes.clear();
            }
            outcome
        })
    }

    /// Fills `out` with the unit at `start` of `file`. An error about another file names that.
    pub fn unpack(&mut self, file: &LinkFile, start: u64, out: &mut [u8]) -> Result<(), BaseError> {
        let (rejected, mut first) = (self.rejected.len(), None);
        let outcome = loop {
            let (descent, faults) = self.attempt(file, start, out).ok_or(BaseError::Scattered)?;
            let Some(failure) = self.blame(descent, faults) else {
                self.rejected[rejected..]
                    .iter()
                    .for_each(|it| it.is_passed_over.store(true, Relaxed));
                break Ok(());
            };
            let culprit = failure.file.clone();
            let first = first.get_or_insert(failure);
            if !self.has_stand_in(&culprit) || culprit.id() == file.id() {
                let path = first.file.bytes.path().filter(|_| first.file.id() != file.id());
                break Err(first.error.again().in_file(path));
            }
            self.rejected.push(culprit);
        };
        self.rejected.truncate(rejected);
        outcome
    }

    /// Whether a file of the same name is yet to be tried. The raw bytes of a `.huf` file do not count,
    /// since their size would have shown that they are meant.
    fn has_stand_in(&self, file: &LinkFile) -> bool {
        let mut others =
            file.link.named(&file.name).map(|number| LinkFile { number, ..file.clone() });
        !self.rejects(file)
            && others.any(|it| !Arc::ptr_eq(&it.bytes, &file.bytes) && !self.rejects(&it))
    }

    /// `None` if the unit needs too much memory.
    fn attempt(
        &mut self,
        file: &LinkFile,
        start: u64,
        out: &mut [u8],
    ) -> Option<(Descent, Faults)> {
        let (chain, mut descent) = (self.chain, self.descend(file, start)?);
        self.depth = self.depth.max(descent.levels.len());
        let _turn = (descent.widest > Self::LIGHT).then(|| chain.heavy.lock());
        let faults = self.ascend(&mut descent, out);
        Some((descent, faults))
    }

    /// The cause of a unit's `faults`, if it is not right. Where no block was damaged, some file is not
    /// the one that it should be. Checking whole units of the `descent` then shows at which depth.
    fn blame(&mut self, mut descent: Descent, mut faults: Faults) -> Option<Failure> {
        while faults.verdict.is_some() && faults.damage.is_none() {
            let (mut deepest, mut out) = (None, Vec::new());
            let mut fails = |job: &Job| {
                out.resize(job.unit().1.size(), 0);
                let attempt = self.attempt(&job.file, job.start, &mut out);
                attempt.filter(|(_, faults)| faults.verdict.is_some()).map(|it| deepest = Some(it))
            };
            _ = descent.levels[1..]
                .partition_point(|jobs| jobs.iter().find_map(&mut fails).is_some());
            let Some(deeper) = deepest else { break };
            (descent, faults) = deeper;
        }
        faults.verdict.map(|verdict| faults.damage.unwrap_or(verdict))
    }
}

/// Whether trying again may give another result.
fn may_pass(error: &BaseError) -> bool {
    match error {
        BaseError::File { error, .. } => may_pass(error),
        other => {
            matches!(other, BaseError::Read(_) | BaseError::NoSibling { .. } | BaseError::Scattered)
        }
    }
}
