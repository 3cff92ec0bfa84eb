//! Carries out a descent, from the end of the chain back to its start.
//!
//! Only the wanted bytes of two links are held at a time. A block on the way is decoded with the rest
//! of its reference left arbitrary, so its checksums cannot be checked. Those of the unit at the top
//! vouch for all. For the same reason the work goes on after damage, which costs only the bytes that
//! stem from it.

use super::descent::{Descent, Job, Pull};
use super::link::{FileId, LinkFile};
use super::packed::{Packed, Unit, of_base};
use super::unpack::{Failure, Unpacker};
use crate::buffer::{Buffer, Scratch};
use crate::delta::Head;
use crate::frame::{BlockDecoder, Header};
use crate::{block::Split, error::BaseError};

/// Decoding the shortest block takes about as long as so many bytes do.
const LEAST_WORK: usize = 16 << 10;

/// The wanted bytes of one level, joined.
#[derive(Default)]
struct Parts {
    bytes: Buffer,
    /// For each range, ascending: its file, its offset in the content, and its place in `bytes`.
    starts: Vec<(FileId, u64, usize)>,
}

impl Parts {
    /// The `len` bytes of `file` from `offset` on, if one range has them.
    fn get(&self, file: FileId, offset: u64, len: usize) -> Option<&[u8]> {
        let after = self.starts.partition_point(|it| (it.0, it.1) <= (file, offset));
        let &(_, start, place) = self.starts[..after].last().filter(|it| it.0 == file)?;
        self.bytes.get(place + usize::try_from(offset - start).ok()?..)?.get(..len)
    }
}

/// The memory of an ascent.
#[derive(Default)]
pub struct Ascent {
    parts: [Parts; 2],
    window: Scratch,
    payload: Buffer,
}

/// Why a unit is not right.
pub struct Faults {
    /// The first damage that was met, which may lie outside the wanted bytes.
    pub damage: Option<Failure>,
    /// What the checks of the unit itself have found. If that is `None`, it is right.
    pub verdict: Option<Failure>,
}

impl Unpacker<'_> {
    /// Fills `out` with the unit at the top of `descent`.
    pub(super) fn ascend(&mut self, descent: &mut Descent, out: &mut [u8]) -> Faults {
        let mut faults = Faults { damage: descent.failure.take(), verdict: None };
        let mut ascent = self.chain.ascents.lock().pop().unwrap_or_default();
        let Ascent { parts: [below, above], window, payload } = &mut ascent;
        let (top, levels) = descent.levels.split_first().expect("a descent has its first job");
        below.starts.clear();
        for level in levels.iter().rev() {
            above.bytes.clear();
            above.starts.clear();
            for job in level {
                let window = window.take_afresh(job.unit().1.size());
                self.run(job, (below, payload), window, false, &mut faults);
                for range in &job.wanted {
                    above.starts.push((
                        job.file.id(),
                        job.start + range.start as u64,
                        above.bytes.len(),
                    ));
                    above.bytes.put(&window[range.clone()]);
                }
            }
            std::mem::swap(below, above);
        }
        self.run(&top[0], (below, payload), out, true, &mut faults);
        if descent.widest <= Self::LIGHT {
            self.chain.ascents.lock().push(ascent);
        }
        faults
    }

    /// Fills `window` with the unit of `job`, as far as that is wanted.
    fn run(
        &mut self,
        job: &Job,
        (below, payload): (&Parts, &mut Buffer),
        window: &mut [u8],
        is_checked: bool,
        faults: &mut Faults,
    ) {
        let ((packed, unit), mut pulls, chain) = (job.unit(), job.pulls.iter(), self.chain);
        for header in unit.0 {
            let window = &mut window[..(header.original_end() - unit.start()) as usize];
            let pull = (header.split == Split::Base).then(|| pulls.next()).flatten();
            let (start, mut wrong_file) = (window.len() - header.size, None);
            let decoded = match pull {
                None => self.decode_alone(packed, header, payload, window),
                Some(None) => Err(BaseError::Different { original_offset: header.original_offset }),
                Some(Some(pull)) => packed.payload(header, payload).and_then(|()| {
                    self.work += header.size.max(LEAST_WORK) as u64;
                    let kernel = self.kernel;
                    let fetch = |head: &Head, reference: &mut [u8]| {
                        self.fetch(head, pull, below, reference, &mut faults.damage);
                        let wrong = is_checked.then(|| head.wrong_file(reference)).flatten();
                        wrong_file = wrong.and_then(|number| pull.files.get(number));
                        Ok(is_checked && wrong.is_none())
                    };
                    let decode = |decoder: &mut BlockDecoder| {
                        decoder.decode_against(header, payload, &mut window[start..], fetch)
                    };
                    chain.cache.with_decoder(kernel, decode).map_err(of_base)
                }),
            };
            let different = BaseError::Different { original_offset: header.original_offset };
            let failure = match (wrong_file, decoded) {
                (Some(file), _) => Failure::of(file, different),
                (None, Err(error)) => Failure::of(&job.file, error),
                (None, Ok(())) => continue,
            };
            // Further down, a block may fail only because its reference or its history is wrong.
            if is_checked {
                faults.verdict.get_or_insert(failure);
            } else if pull.is_none() && !header.is_linked() {
                faults.damage.get_or_insert(failure);
            }
        }
    }

    /// Fills the ranges of `reference` that are needed.
    fn fetch(
        &mut self,
        head: &Head,
        pull: &Pull,
        below: &Parts,
        reference: &mut [u8],
        damage: &mut Option<Failure>,
    ) {
        for (file, place, range) in pull.pieces(head) {
            place.fill(self.kernel, &mut reference[range], |offset, out| {
                let read = match (&file.packed, self.flat(file)) {
                    (None, _) => file.bytes.read(offset, out),
                    (_, Some(flat)) => flat.read(file, offset, out),
                    (Some(packed), None) => self.read_below(file, packed, below, offset, out),
                };
                if let Err(error) = read {
                    damage.get_or_insert_with(|| Failure::of(file, error));
                }
            });
        }
    }

    fn read_below(
        &mut self,
        file: &LinkFile,
        packed: &Packed,
        below: &Parts,
        offset: u64,
        out: &mut [u8],
    ) -> Result<(), BaseError> {
        packed.read_parts(offset, out, |unit: Unit, start, out| {
            if !unit.needs_base() {
                return self.read_unit(file, unit, start, out);
            }
            let part = below.get(file.id(), unit.start() + start as u64, out.len());
            part.map(|part| out.copy_from_slice(part)).ok_or(BaseError::Changed)
        })
    }

    /// Fills the end of `window` with a block that needs no base.
    fn decode_alone(
        &mut self,
        packed: &Packed,
        header: &Header,
        payload: &mut Buffer,
        window: &mut [u8],
    ) -> Result<(), BaseError> {
        self.work += header.size.max(LEAST_WORK) as u64;
        packed.payload(header, payload)?;
        let decode = |decoder: &mut BlockDecoder| decoder.decode_into(header, payload, window);
        self.chain.cache.with_decoder(self.kernel, decode).map_err(of_base)
    }
}
