//! Finds the places at which a chain can be taken up again, and tells those of the damaged file
//! from those of a `.huf` file that is stored inside it.
//!
//! A *landmark* is a header that its payload or the next link vouches for, or an end mark before
//! the next frame or the end of the file. An *orphan* is a landmark that neither starts a frame nor
//! has its predecessor in front of it. The first link after damage is one.

use super::link::{FIRST, Link};
use super::window::FileWindow;
use crate::block::Split;
use crate::frame::{BLOCK, HEADER, SPAN, START};
use std::collections::{BTreeSet, VecDeque};

/// No question is put to more orphans than this, so that the time for each damage is bounded.
const MOST_ORPHANS: usize = 16;

/// Looks at each place in the file at most once, and only near damage.
#[derive(Default)]
pub struct Landmarks {
    /// Where the search for orphans goes on.
    searched: u64,
    orphans: VecDeque<Link>,
    /// The places ahead that a link in front of them leads to.
    expected: BTreeSet<u64>,
}

/// The landmark at `offset`, if there is one.
pub fn landmark(window: &FileWindow, offset: u64) -> Option<Link> {
    let link = Link::of_known_kind(window, offset)?;
    let is_landmark = if link.is_end_mark() {
        link.check() != FIRST && is_boundary(window, link.end())
    } else {
        link.header().is_some() && (next(window, &link).is_some() || link.is_sound(window))
    };
    is_landmark.then_some(link)
}

/// Whether `offset` is followed by a frame or by nothing, after any zeros.
pub fn is_boundary(window: &FileWindow, offset: u64) -> bool {
    let after = offset + window.zeros(offset);
    window.is_past_end(after) || window.from(after).starts_with(&START)
}

fn next(window: &FileWindow, header: &Link) -> Option<Link> {
    Link::after(header.check(), window, header.end())
}

impl Landmarks {
    /// No question will be about a place before `offset`.
    pub fn forget_before(&mut self, offset: u64) {
        self.searched = self.searched.max(offset);
        while self.orphans.front().is_some_and(|orphan| orphan.offset < offset) {
            self.orphans.pop_front();
        }
    }

    /// The first few orphans from `start` to `last`, which is at most two spans past the window's
    /// place.
    pub fn orphans(&mut self, window: &FileWindow, start: u64, last: u64) -> Vec<Link> {
        let end = window.end().min(last + 1);
        for link in (self.searched..end).filter_map(|offset| landmark(window, offset)) {
            while self.expected.first().is_some_and(|&offset| offset < link.offset) {
                self.expected.pop_first();
            }
            if !self.expected.contains(&link.offset) && !link.follows(FIRST) {
                self.orphans.push_back(link);
            }
            if !link.is_end_mark() && next(window, &link).is_some() {
                self.expected.insert(link.end());
            }
        }
        self.searched = self.searched.max(end);
        let first = self.orphans.partition_point(|orphan| orphan.offset < start);
        let within = self.orphans.range(first..).take_while(|orphan| orphan.offset <= last);
        within.take(MOST_ORPHANS).copied().collect()
    }

    /// Follows the chain from the header `first`. If it seems to lie in the payload of a lost block,
    /// returns where to search on. `is_in_frame` says whether the damage began inside a frame,
    /// and `unsound` is the header before it, if that is intact and its payload is not.
    ///
    /// A chain that holds for longer than any payload, or to the end of the file, is the file's
    /// own. One that breaks sooner has either met more damage or was stored, and only the way in
    /// which it breaks can tell.
    pub fn end_of_stored(
        &mut self,
        window: &FileWindow,
        first: Link,
        is_in_frame: bool,
        unsound: Option<Link>,
    ) -> Option<u64> {
        let horizon = first.offset + BLOCK as u64;
        let (mut last, mut frames) = (first, 1);
        let stop = loop {
            let (offset, found) = if last.is_end_mark() {
                let offset = last.end() + window.zeros(last.end());
                let has_magic = window.from(offset).starts_with(&START);
                let found = Link::after(FIRST, window, offset + START.len() as u64);
                frames += u64::from(has_magic);
                (offset, found.filter(|_| has_magic))
            } else {
                (last.end(), next(window, &last))
            };
            match found.filter(|link| link.is_end_mark() || link.header().is_some()) {
                Some(link) if link.offset > horizon => return None,
                Some(link) => last = link,
                None => break offset,
            }
        };
        let is_whole = last.is_end_mark() || last.is_sound(window);
        let resume = if is_whole { last.end() } else { last.body() };
        // What lies wholly in the space of a known payload is a part of that, as in a file that was
        // cut. The exception is a chain that ends the file as it should, unless it is a whole
        // frame in a stored block.
        if let Some(outer) = unsound.filter(|outer| resume <= outer.end()) {
            let is_stored = outer.header().is_some_and(|header| header.split == Split::Stored);
            let ends_file = last.is_end_mark() && window.is_past_end(resume);
            if !ends_file || is_stored && first.follows(FIRST) {
                return Some(resume);
            }
        }
        if is_whole && (stop > horizon || window.is_past_end(stop)) {
            return None;
        }
        let mut orphans = self.orphans(window, resume, first.offset + SPAN).into_iter();
        let is_stored = if last.is_end_mark() {
            // It has ended properly, and then an unfinished frame goes on.
            // Junk around a file is often padded with zeros, and then seems to have an end mark.
            let is_padded = |link: &Link| link.is_end_mark() && window.zeros(link.end()) > 0;
            orphans
                .find(|orphan| is_in_frame || !is_padded(orphan))
                .is_some_and(|orphan| frames == 1 || orphan.offset <= stop)
        } else {
            // The header of a block of another chain has cut into it.
            orphans.any(|orphan| {
                orphan.offset != stop
                    && orphan.offset < stop + HEADER as u64
                    && orphan.end() >= stop
                    && !orphan.follows(last.check())
            })
        };
        // A frame that starts inside another and breaks off at once is hardly one joined to it.
        let is_lone = is_in_frame && frames == 1 && first.follows(FIRST) && stop < window.end();
        (is_stored || is_lone).then_some(resume)
    }
}
