//! The parts of a base that blocks have relied on, to be read again if its files are touched.
//!
//! A new link, mode or owner moves a file's time of change, and so does a write whose author has put
//! the time of modification back. Only the content tells the two apart.

use super::disk::ChangeTime;
use super::link::FileId;
use crate::delta::Extent;
use std::collections::HashMap;

/// About 10 MiB, enough for some 60 GB of weights. With more, a touch counts as a change.
const MOST_EXTENTS: usize = 64 << 10;

/// What one block needs of one file.
#[derive(PartialEq, Eq, Hash)]
pub struct Need {
    pub file: usize,
    pub extents: Vec<Extent>,
    pub checksum: u32,
}

#[derive(Default)]
pub struct Needs {
    /// With each, whether it was read again since `touches`.
    list: HashMap<Need, bool>,
    extents: usize,
    touches: Vec<(FileId, ChangeTime)>,
}

impl Needs {
    pub fn add(&mut self, need: Need) {
        if self.extents <= MOST_EXTENTS && !self.list.contains_key(&need) {
            self.extents += need.extents.len();
            self.list.insert(need, false);
        }
    }

    /// Whether each need `is_met` after these `touches`. None is asked for twice without a new touch.
    pub fn are_met(
        &mut self,
        touches: Vec<(FileId, ChangeTime)>,
        mut is_met: impl FnMut(&Need) -> bool,
    ) -> bool {
        if touches != self.touches {
            self.touches = touches;
            self.list.values_mut().for_each(|was_met| *was_met = false);
        }
        let mut open: Vec<_> = self.list.iter_mut().filter(|(_, was_met)| !**was_met).collect();
        // In the order of the files, a compressed base is decoded only once.
        open.sort_unstable_by_key(|(need, _)| {
            (need.file, need.extents.first().map(|it| it.place.offset))
        });
        self.extents <= MOST_EXTENTS
            && open.into_iter().all(|(need, was_met)| {
                *was_met = is_met(need);
                *was_met
            })
    }
}
