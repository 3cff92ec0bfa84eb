//! Carries out steps, one list at a time.

use super::step::{Step, repeats};
use super::{Allowance, Leaf, Leaves, List, Record, Room};
use crate::simd::Kernel;

/// What steps need to split lists. It keeps its memory from one block to the next.
pub struct Splitter {
    pub kernel: Kernel,
    pub leaves: Leaves,
    pub allowance: Allowance,
    /// What is known of the planes of the next list.
    pub planes: Leaf,
    pub(super) recent: repeats::Recent,
}

impl Splitter {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            leaves: Leaves::default(),
            allowance: Allowance::for_block(0),
            planes: Leaf::Varied,
            recent: repeats::Recent::default(),
        }
    }

    /// Starts on a block, and returns the lists that `record` hands on.
    pub fn start<'a>(
        &mut self,
        record: &Record,
        bytes: &'a [u8],
        room: &mut Room<'a>,
    ) -> Vec<List<'a>> {
        self.allowance = Allowance::for_block(bytes.len());
        let lists = record.split(self.kernel, bytes, room);
        self.spend(&lists);
        lists
    }

    fn spend(&mut self, lists: &[List]) {
        let bytes = lists.iter().map(|list| list.bytes().len()).sum();
        self.allowance.spend(bytes).expect("no step hands on more than it says");
    }

    /// Adds the leaves of `step`, and returns the lists that it hands on. `channels` are the
    /// lists before this one, if it is a channel. Nothing happens if the step cannot take the list.
    pub fn split<'a>(
        &mut self,
        step: &Step,
        list: List,
        channels: &[List],
        room: &mut Room<'a>,
    ) -> Option<Vec<List<'a>>> {
        let (most, count) = (step.most_handed_on(list), step.widths(list.width).len());
        let margins = (count + 1) * 2 * Room::taken_by(1);
        if count > 0 && (most > self.allowance.bytes() || most + margins > room.len()) {
            return None;
        }
        let lists = step.split(list, channels, self, room)?;
        self.spend(&lists);
        Some(lists)
    }
}
