//! What the steps above a column say about it, and so which steps are worth a try.

use crate::transform::step::{Content, Step, Tag};

/// The channels of one sound or picture, which share their kind of values.
pub const FEW: usize = 4;

/// What the numbers of a column are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Anything, in the order of the records, so that they may have rows.
    Values,
    /// Numbers that are close to those of a base.
    Edited,
    /// Their differences from the base, which say nothing about their neighbours.
    Edits,
    /// Anything, but picked from here and there.
    Picked,
    /// Small numbers whose scale may drift, in rows of this many or in none.
    Residuals(usize),
    /// Small numbers of one scale.
    Small,
    /// The contexts of tiles, in rows of this many.
    Tiles(usize),
    /// What tokens could not hold.
    Escapes,
    /// What stands for the indices of a column of text. The least are the commonest.
    Symbols,
    /// Bytes that need no step, such as a bitmask.
    Bytes,
}

/// What the steps above a column say about it.
#[derive(Clone, Copy)]
pub struct About {
    pub role: Role,
    /// How many channels take turns in it.
    pub channels: usize,
    /// Whether it is one of a few channels.
    pub is_channel: bool,
    /// Whether it is one of several fields, as they come.
    pub is_field: bool,
    pub depth: usize,
    /// A bit for the tag of each step that is ruled out. None helps a second time.
    pub ruled_out: u64,
}

impl About {
    /// For a column that the root of a plan hands on.
    pub fn top(role: Role, channels: usize) -> Self {
        Self { role, channels, is_channel: false, is_field: false, depth: 1, ruled_out: 0 }
    }

    pub fn may(self, step: Tag) -> bool {
        self.ruled_out >> step as u8 & 1 == 0
    }

    /// About a column with this `content` that `step` hands on.
    pub fn child(self, step: &Step, content: Content) -> Self {
        use Content::*;
        let is_small = matches!(self.role, Role::Small | Role::Residuals(_));
        let (role, channels, ruled_out): (_, _, &[Tag]) = match content {
            Converted | Indices | Picked { .. } | Exceptions if is_small => {
                (Role::Small, 1, &[Tag::Common])
            }
            Picked { .. } if self.role == Role::Edits => (Role::Edits, 1, &[]),
            Edits => (Role::Edits, 1, &[]),
            Converted | Cast => (self.role, self.channels, &[]),
            Indices => (self.role, self.channels, &[Tag::Integers]),
            Channel => (self.role, 1, &[]),
            Picked { channels } => (Role::Picked, channels, &[]),
            Exceptions => (Role::Picked, 1, &[]),
            Dictionary => (Role::Picked, 1, &[Tag::Repeats, Tag::Common, Tag::Lpc]),
            Residuals { .. } if matches!(self.role, Role::Tiles(_)) => (Role::Bytes, 1, &[]),
            Residuals { row } => (Role::Residuals(row), 1, &[]),
            Offsets => (Role::Residuals(0), 1, &[]),
            Small => (Role::Small, 1, &[]),
            Tiles { row } => (Role::Tiles(row), 1, &[]),
            Escapes => (Role::Escapes, 1, &[Tag::Lpc]),
            Flags => (Role::Bytes, 1, &[]),
        };
        let bit = |tag: &Tag| 1 << *tag as u8;
        let mut ruled_out =
            self.ruled_out | bit(&step.tag()) | ruled_out.iter().map(bit).sum::<u64>();
        // Each channel may have a multiplier of its own, and a narrower float may be a decimal.
        if content == Cast || step.tag() == Tag::Channels {
            ruled_out &= !bit(&Tag::Integers);
        }
        let is_channel = matches!(step, Step::Channels(it) if it.count <= FEW);
        Self { role, channels, is_channel, is_field: false, depth: self.depth + 1, ruled_out }
    }
}
