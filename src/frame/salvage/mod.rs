//! Walks through a damaged file, and finds every block that can be saved.
//!
//! While the chain of checks holds, this reads as the parser does. Where it breaks, the walk tries
//! to mend the header, then looks for the link that should come next, and at last takes up the first
//! other chain that is not stored inside a lost block. Each step takes constant time for each byte
//! of the file.

mod crc;
mod gap;
mod grid;
mod landmarks;
mod link;
mod mend;
mod window;

use super::{END_MARK, HEADER, Header, SPAN, START, end_mark};
use crate::block::Split;
use crate::error::{Cause, Error};
use grid::ChunkGrid;
use landmarks::{Landmarks, is_boundary, landmark};
use link::{Check, FIRST, Link};
use std::{io::Read, mem};
use window::FileWindow;

/// No shorter region can have held a byte of the original.
const SHORTEST_BLOCK: u64 = HEADER as u64 + 1;

/// What the walk came across, in the order of the original.
pub enum Find<'a> {
    /// A block whose payload passes its checksum. Unless the chain has checked its header too, only
    /// decoding shows that the kind and the size are right.
    Block { header: Header, payload: &'a [u8], is_checked: bool },
    /// Damage at this offset, and how many bytes of the original it cost if that is known.
    Damage(u64, Option<u64>),
    /// The same, where the size follows only from how the encoder cuts its input.
    Inferred(u64, u64),
}

type Visit<'a> = dyn FnMut(Find) -> Result<(), Error> + 'a;

/// Hands `visit` all that it finds, and returns the length of the input.
pub fn walk(reader: &mut dyn Read, visit: &mut Visit) -> Result<u64, Error> {
    let mut window = FileWindow::new(reader);
    window.move_to(0)?;
    let refusal = refusal(window.from(0));
    let mut walk = Walk {
        window,
        landmarks: Landmarks::default(),
        visit,
        offset: 0,
        trusted: 0,
        frame_end: 0,
        previous: None,
        has_links: false,
        is_chained: true,
        unsound: None,
        grid: ChunkGrid::START,
    };
    while walk.previous.is_some() || !walk.window.is_past_end(walk.offset) {
        walk.window.move_to(walk.trusted)?;
        walk.landmarks.forget_before(walk.trusted);
        match walk.previous {
            Some(previous) => walk.step_in_frame(previous)?,
            None => walk.step_between_frames()?,
        }
    }
    refusal.filter(|_| !walk.has_links).map_or(Ok(walk.window.end()), Err)
}

/// What is wrong with a file that starts like this, if it does not start a frame.
fn refusal(start: &[u8]) -> Option<Error> {
    let mut parser = super::Parser::default();
    let fed = parser.feed(&mut &start[..start.len().min(START.len())]);
    fed.err().or_else(|| parser.finish().err().filter(|_| start.len() < START.len()))
}

struct Walk<'a> {
    window: FileWindow<'a>,
    landmarks: Landmarks,
    visit: &'a mut Visit<'a>,
    /// Where the next link or frame should be.
    offset: u64,
    /// Where the checked bytes end. A bad payload lies between this and `offset`, and may be
    /// shorter than its header says.
    trusted: u64,
    /// Where the last frame ended, before any zeros.
    frame_end: u64,
    /// The last check, inside a frame.
    previous: Option<Check>,
    /// Whether anything so far has shown this to be huff data.
    has_links: bool,
    /// Whether the last link followed the one before it. If not, its check may be a guess that was
    /// made to fit the next link, and then proves nothing about that.
    is_chained: bool,
    /// The last link, if it is a header that the chain bears out and its payload is bad.
    unsound: Option<Link>,
    grid: ChunkGrid,
}

impl Walk<'_> {
    fn go_to(&mut self, offset: u64, previous: Option<Check>) {
        (self.offset, self.trusted, self.previous) = (offset, offset, previous);
        self.unsound = None;
    }

    fn end_frame(&mut self, offset: u64) {
        (self.frame_end, self.grid) = (offset, ChunkGrid::START);
        self.go_to(offset, None);
    }

    fn report(&mut self, lost: Option<u64>) -> Result<(), Error> {
        self.grid.pass(lost);
        (self.visit)(Find::Damage(self.offset.min(self.window.end()), lost))
    }

    fn step_between_frames(&mut self) -> Result<(), Error> {
        let body = self.offset + START.len() as u64;
        let rest = self.window.from(self.offset);
        if rest.starts_with(&START) || self.has_links && START.starts_with(rest) {
            self.go_to(body.min(self.window.end()), Some(FIRST));
            return Ok(());
        }
        // Zeros are padding, unless they are few enough to be a start that was wiped out.
        let zeros = if self.has_links { self.window.zeros(self.offset) } else { 0 };
        if zeros > (START.len() + HEADER) as u64
            || zeros > 0 && is_boundary(&self.window, self.offset)
        {
            self.go_to(self.offset + zeros, None);
            return Ok(());
        }
        match Link::after(FIRST, &self.window, body).or_else(|| self.mend(body, FIRST)) {
            Some(link) => self.report(Some(0)).and_then(|()| self.take(link)),
            None => self.search(),
        }
    }

    fn step_in_frame(&mut self, previous: Check) -> Result<(), Error> {
        let (window, offset) = (&self.window, self.offset);
        if let Some(link) = Link::after(previous, window, offset) {
            return self.take(link);
        }
        if let Some(end) = self.damaged_end_mark(previous) {
            self.report(Some(0))?;
            self.end_frame(end);
            return Ok(());
        }
        let is_repeat = |link: &Link| link.check() == previous && link.is_sound(window);
        if let Some(repeat) = Link::at(window, offset).filter(is_repeat) {
            self.report(Some(0))?;
            self.go_to(repeat.end(), Some(previous));
            return Ok(());
        }
        let found = self.mend(offset, previous).or_else(|| {
            let orphans = self.landmarks.orphans(&self.window, self.trusted, offset + SPAN);
            orphans.into_iter().find(|orphan| orphan.follows(previous))
        });
        match found {
            Some(link) => self.report(Some(0)).and_then(|()| self.take(link)),
            None => self.search(),
        }
    }

    /// Where the frame ends, if most of its end mark is here, or only that is missing. The latter is
    /// what remains when a writer was killed, and the next one has appended its frame.
    fn damaged_end_mark(&self, previous: Check) -> Option<u64> {
        let rest = self.window.from(self.offset);
        if rest.starts_with(&START) && self.trusted == self.offset {
            return Some(self.offset);
        }
        let same = end_mark(previous).iter().zip(rest).filter(|(a, b)| a == b).count();
        let end = self.window.end().min(self.offset + END_MARK as u64);
        (2 * same > END_MARK && is_boundary(&self.window, end)).then_some(end)
    }

    fn mend(&mut self, offset: u64, previous: Check) -> Option<Link> {
        let orphans = self.landmarks.orphans(&self.window, offset + SHORTEST_BLOCK, offset + SPAN);
        let link = mend::header(&self.window, offset, previous, &orphans)?;
        // A header that the chain does not bear out yields to the true one, if that has only moved.
        let has_moved = || (self.trusted..link.end()).any(|at| self.successor(at).is_some());
        (link.follows(previous) || !has_moved()).then_some(link)
    }

    /// Goes past a link that belongs to the file's chain.
    fn take(&mut self, link: Link) -> Result<(), Error> {
        self.has_links = true;
        let is_chained = link.follows(self.previous.unwrap_or(FIRST));
        let is_checked = mem::replace(&mut self.is_chained, is_chained) && is_chained;
        if link.is_end_mark() {
            self.end_frame(link.end());
            return Ok(());
        }
        if Split::of_kind(link.bytes[0]).is_none() {
            return Err(Cause::UnknownBlockKind(link.bytes[0]).at(link.offset, 0));
        }
        self.go_to(link.body(), Some(link.check()));
        let Some(header) = link.header() else {
            self.grid.pass(None);
            return (self.visit)(Find::Damage(link.offset, None));
        };
        if link.follows(FIRST) {
            self.grid = ChunkGrid::START;
        }
        self.grid.pass_block(header);
        self.offset = link.end();
        if link.is_sound(&self.window) {
            self.trusted = link.end();
            let payload = &self.window.from(link.body())[..header.payload_len];
            (self.visit)(Find::Block { header, payload, is_checked })
        } else {
            self.unsound = is_chained.then_some(link);
            (self.visit)(Find::Damage(link.offset, Some(header.size as u64)))
        }
    }

    /// Goes on at the first place where a chain can be taken up, or at the end of the file.
    fn search(&mut self) -> Result<(), Error> {
        // If the lost block was a full stored one, all that lies in it can be passed over.
        let behind = self.start_of_gap() + SPAN;
        let (wiped, mut may_be_junk) = (self.wiped(), self.may_start_junk());
        let orphan = self.landmarks.orphans(&self.window, behind, behind).pop();
        let mut offset = orphan.map_or(self.trusted, |orphan| orphan.offset);
        loop {
            self.window.move_to(offset)?;
            self.landmarks.forget_before(offset);
            if self.window.is_past_end(offset) {
                // A file with no trace of a frame gets an error, and no list of losses.
                if self.has_links || self.previous.is_some() {
                    let is_junk = may_be_junk && !self.follows_end_mark(offset);
                    self.report(self.lost_before(offset, None).or(is_junk.then_some(0)))?;
                }
                self.go_to(offset, None);
                return Ok(());
            }
            if let Some(link) = self.successor(offset) {
                return self.report(Some(0)).and_then(|()| self.take(link));
            }
            let Some(link) = landmark(&self.window, offset) else {
                offset += 1;
                continue;
            };
            let is_first = !self.has_links;
            self.has_links |= !link.is_end_mark();
            let lost = self.lost_before(offset, Some(link));
            // Nothing vouches for an end mark, so it counts only where it settles a size.
            let resume = match (lost, link.is_end_mark()) {
                (Some(1..), _) => None,
                (_, true) => Some(offset + 1),
                _ => {
                    let is_in_frame = self.previous.is_some();
                    self.landmarks.end_of_stored(&self.window, link, is_in_frame, self.unsound)
                }
            };
            if let Some(resume) = resume {
                may_be_junk &= link.is_end_mark();
                offset = resume;
                continue;
            }
            // Between two frames, junk has more likely taken the place of a third.
            let is_junk = may_be_junk
                && is_first
                && link.follows_magic(&self.window)
                && !self.follows_end_mark(offset - START.len() as u64);
            let gap = offset.saturating_sub(self.start_of_gap());
            let may_infer = lost.is_none() && wiped > 0 && gap > 0 && !link.follows(FIRST);
            match may_infer.then(|| self.grid.infer(gap, wiped, &self.window, link)).flatten() {
                Some(size) => {
                    self.grid.pass(Some(size));
                    (self.visit)(Find::Inferred(self.offset, size))?;
                }
                None => self.report(lost.or(is_junk.then_some(0)))?,
            }
            return self.take(link);
        }
    }

    /// The link at `offset`, if it is the very one that the chain is waiting for. The first links of
    /// all frames follow the same check, so that one proves nothing.
    fn successor(&self, offset: u64) -> Option<Link> {
        let previous = self.previous.filter(|&previous| previous != FIRST)?;
        let link = Link::of_known_kind(&self.window, offset)?;
        ((link.is_end_mark() || link.header().is_some()) && link.follows(previous)).then_some(link)
    }
}
