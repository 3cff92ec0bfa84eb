//! The blocks of compressed bases that were decoded last, and the memory for decoding more.
//!
//! A block mostly needs parts of two blocks of the next link. Without this cache, each link would
//! double the work. Every depth in the chain has a shelf of its own, so a thread that decodes a block
//! waits only for deeper ones, and no two threads can wait for each other.

use crate::frame::{BLOCK, BlockDecoder};
use crate::{buffer::Buffer, error::BaseError, lock::ProcessLock, simd::Kernel};
use std::collections::VecDeque;
use std::sync::Arc;

/// A shelf is searched from end to end, so it holds no more blocks than this, however short.
const MOST_BLOCKS: usize = 64;

/// A file, by the address of its entry in a link.
pub type FileId = usize;

/// A file, an offset in its content, and whether the entry has the blocks of a group from there on.
/// Otherwise it has one block.
pub type Key = (FileId, u64, bool);

/// It is locked while a block is decoded into it.
type Slot = Arc<ProcessLock<Option<Buffer>>>;

#[derive(Default)]
pub struct Cache {
    shelves: ProcessLock<Vec<Shelf>>,
    decoders: ProcessLock<Vec<(&'static str, Box<BlockDecoder>)>>,
    /// Memory that held a full block, which saves asking the system for more.
    spare: ProcessLock<Vec<Buffer>>,
}

#[derive(Default)]
struct Shelf {
    /// The latest first.
    entries: VecDeque<CachedBlock>,
    /// How many threads are using it now, and the most that ever were.
    users: usize,
    most_users: usize,
}

struct CachedBlock {
    key: Key,
    size: usize,
    bytes: Slot,
}

impl Cache {
    /// Lends `work` what the shelf at `depth` has for `key`, which it may add to. That is nothing at
    /// first. It counts for `size` bytes.
    pub fn with_entry(
        &self,
        depth: usize,
        key: Key,
        size: usize,
        work: impl FnOnce(&mut Buffer) -> Result<(), BaseError>,
    ) -> Result<(), BaseError> {
        let entry = self.enter(depth, key, size);
        let mut slot = entry.lock();
        let spare = || if size == BLOCK { self.spare.lock().pop() } else { None };
        let result = work(slot.get_or_insert_with(|| spare().unwrap_or_default()));
        drop(slot);
        self.shelves.lock()[depth].users -= 1;
        result
    }

    fn enter(&self, depth: usize, key: Key, size: usize) -> Slot {
        let mut shelves = self.shelves.lock();
        if shelves.len() <= depth {
            shelves.resize_with(depth + 1, Shelf::default);
        }
        let Shelf { entries, users, most_users } = &mut shelves[depth];
        *users += 1;
        *most_users = (*users).max(*most_users);
        let found = entries.iter().position(|entry| entry.key == key);
        let entry = found.and_then(|at| entries.remove(at));
        let entry = entry.unwrap_or_else(|| CachedBlock { key, size, bytes: Arc::default() });
        let bytes = entry.bytes.clone();
        entries.push_front(entry);
        // Each thread moves on to a block of its own. The one that lags may still need three, where
        // the numbers of the base are twice as wide.
        let capacity = (*most_users + 3) * BLOCK;
        while entries.len() > MOST_BLOCKS
            || entries.iter().map(|it| it.size).sum::<usize>() > capacity
        {
            let oldest = entries.pop_back().and_then(|entry| Arc::into_inner(entry.bytes));
            if let Some(mut buffer) = oldest.and_then(|slot| slot.lock().take())
                && buffer.len() == BLOCK
                && let mut spare = self.spare.lock()
                && spare.len() < *most_users
            {
                buffer.clear();
                spare.push(buffer);
            }
        }
        bytes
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

/// Making a decoder takes much stack, which must not be taken once for each link of a chain.
#[inline(never)]
fn new_decoder(kernel: Kernel) -> Box<BlockDecoder> {
    Box::new(BlockDecoder::new(kernel, false, None))
}
