//! What the bytes between two chains tell: whether they are junk, and what was lost in them.

use super::link::{CHECKSUM, FIRST, Link};
use super::{SHORTEST_BLOCK, Walk};
use crate::frame::{BLOCK, END_MARK, HEADER, SPAN, START};

impl Walk<'_> {
    /// How far the missing link and what follows it are replaced by one byte, as a disk leaves a
    /// sector that it has lost. It is 0 for other damage, in which bytes may be missing as well.
    pub(super) fn wiped(&self) -> u64 {
        let padding = if self.previous.is_none() { self.offset - self.frame_end } else { 0 };
        if padding > 0 {
            return padding;
        }
        // Where the sizes are intact, the header was mended.
        let rest = self.window.from(self.start_of_gap() + CHECKSUM as u64);
        let len = CHECKSUM + rest.iter().take(BLOCK).take_while(|&&byte| byte == rest[0]).count();
        if len >= HEADER { len as u64 } else { 0 }
    }

    /// Whether the walk is outside a frame, at bytes that are not most of a magic.
    pub(super) fn may_start_junk(&self) -> bool {
        let same = START.iter().zip(self.window.from(self.offset)).filter(|(a, b)| a == b).count();
        self.previous.is_none() && 2 * same < START.len()
    }

    /// Whether the bytes since the last frame end at `offset` as a frame does. A check is as good as
    /// random, so it seldom has two zeros, as padding and small numbers do.
    pub(super) fn follows_end_mark(&self, offset: u64) -> bool {
        let start = offset.checked_sub(END_MARK as u64).filter(|&start| start >= self.offset);
        start.and_then(|start| Link::at(&self.window, start)).is_some_and(|link| {
            link.is_end_mark() && link.check().iter().filter(|&&byte| byte == 0).count() < 2
        })
    }

    /// Where the first link that is missing should be.
    pub(super) fn start_of_gap(&self) -> u64 {
        if self.previous.is_some() { self.offset } else { self.frame_end + START.len() as u64 }
    }

    /// How much of the original was between the last link and `offset`, if that can be told. `next`
    /// is the link there, unless the file ends.
    pub(super) fn lost_before(&self, offset: u64, next: Option<Link>) -> Option<u64> {
        let gap = offset.saturating_sub(self.start_of_gap());
        if next.is_some_and(|next| !next.follows(FIRST)) {
            // Only full stored blocks fill a gap so exactly.
            return (gap > 0 && gap.is_multiple_of(SPAN)).then_some(gap / SPAN * BLOCK as u64);
        }
        // What lies before an intact magic may be the remains of a whole frame.
        let has_magic = next.is_some_and(|next| next.follows_magic(&self.window));
        let is_at_start = self.previous.is_none_or(|previous| previous == FIRST && next.is_some());
        (is_at_start && !has_magic && gap < SHORTEST_BLOCK).then_some(0)
    }
}
