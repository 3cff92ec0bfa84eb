//! The units of compressed bases that were decoded last, and the memory for decoding more.
//!
//! Reading in order needs only a few. The cache grows when it is asked for one that it has just let
//! go of.

use super::link::FileId;
use crate::frame::{BLOCK, BlockDecoder};
use crate::{buffer::Buffer, error::BaseError, lock::ProcessLock, simd::Kernel};
use std::collections::VecDeque;
use std::sync::Arc;

/// The most bytes by which it grows.
const MOST_GROWTH: usize = 48 << 20;
/// The entries are searched from end to end, so none counts for less.
const LEAST_SIZE: usize = 64 << 10;
/// So many entries are kept whatever their size, since a read may span two.
const FEWEST: usize = 3;

/// A file, and where the unit starts in its content.
pub type Key = (FileId, u64);

/// A unit's bytes. With a `fault`, only those are right that do not stem from the damage.
#[derive(Default)]
pub struct Decoded {
    pub bytes: Buffer,
    pub fault: Option<BaseError>,
}

#[derive(Default)]
pub struct Cache {
    shelf: ProcessLock<Shelf>,
    decoders: ProcessLock<Vec<(&'static str, Box<BlockDecoder>)>>,
}

#[derive(Default)]
struct Shelf {
    /// The latest first, in both lists.
    entries: VecDeque<Entry>,
    evicted: VecDeque<(Key, usize)>,
    growth: usize,
    /// How many entries are in use now, and the most that ever were.
    users: usize,
    most_users: usize,
}

struct Entry {
    key: Key,
    size: usize,
    /// It is locked while the unit is decoded into it.
    slot: Arc<ProcessLock<Decoded>>,
}

impl Cache {
    /// Lends `work` the entry for a unit of `size` bytes. At first that has none.
    pub fn with_entry<T>(&self, key: Key, size: usize, work: impl FnOnce(&mut Decoded) -> T) -> T {
        let slot = self.shelf.lock().enter(key, size.max(LEAST_SIZE));
        let result = work(&mut slot.lock());
        let mut shelf = self.shelf.lock();
        shelf.users = shelf.users.saturating_sub(1);
        result
    }

    /// Gives back all memory.
    pub fn clear(&self) {
        let Shelf { entries, evicted, growth, .. } = &mut *self.shelf.lock();
        (*entries, *evicted, *growth) = Default::default();
        self.decoders.lock().clear();
    }

    /// Lends `work` a decoder that has no base.
    pub fn with_decoder<T>(&self, kernel: Kernel, work: impl FnOnce(&mut BlockDecoder) -> T) -> T {
        let kept = self.decoders.lock().pop().filter(|(name, _)| *name == kernel.name());
        let mut decoder = kept.map_or_else(|| new_decoder(kernel), |(_, decoder)| decoder);
        let result = work(&mut decoder);
        self.decoders.lock().push((kernel.name(), decoder));
        result
    }
}

impl Shelf {
    fn enter(&mut self, key: Key, size: usize) -> Arc<ProcessLock<Decoded>> {
        self.users += 1;
        self.most_users = self.most_users.max(self.users);
        let found = self.entries.iter().position(|entry| entry.key == key);
        let entry = found.and_then(|at| self.entries.remove(at));
        let entry = entry.unwrap_or_else(|| self.new_entry(key, size));
        let slot = entry.slot.clone();
        self.entries.push_front(entry);
        slot
    }

    fn new_entry(&mut self, key: Key, size: usize) -> Entry {
        if self.evicted.iter().any(|&(other, _)| other == key) {
            self.growth = MOST_GROWTH.min(self.growth + size);
        }
        // Each thread moves on to a block of its own. The one that lags may still need three, where
        // the numbers of the base are twice as wide.
        let capacity = (2 * self.most_users + 3) * BLOCK + self.growth;
        let mut total = self.entries.iter().fold(size, |total, entry| total + entry.size);
        let mut bytes = Buffer::default();
        while total > capacity
            && self.entries.len() >= FEWEST
            && let Some(oldest) = self.entries.pop_back()
        {
            total -= oldest.size;
            self.evicted.push_front((oldest.key, oldest.size));
            // Memory that held as much saves asking the system for more.
            if let Some(slot) = Arc::into_inner(oldest.slot).filter(|_| oldest.size == size) {
                bytes = std::mem::take(&mut slot.lock().bytes);
            }
        }
        let mut room = MOST_GROWTH as i64;
        self.evicted.retain(|&(_, size)| {
            room -= size as i64;
            room >= 0
        });
        bytes.clear();
        let slot = Arc::<ProcessLock<Decoded>>::default();
        slot.lock().bytes = bytes;
        Entry { key, size, slot }
    }
}

/// Making a decoder takes much stack, which the callers need for decoding.
#[inline(never)]
fn new_decoder(kernel: Kernel) -> Box<BlockDecoder> {
    Box::new(BlockDecoder::new(kernel, false, None))
}
