//! A hash table that numbers its entries in the order in which they first come.

/// A search gives up after so many slots, and makes a second entry. No input can thus make it slow.
const PROBES: usize = 8;
const MOST_SLOTS: usize = 1 << 17;

pub struct Interner<T> {
    /// One more than the number of an entry, or 0.
    slots: Vec<u32>,
    pub entries: Vec<T>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), entries: Vec::new() }
    }
}

impl<T> Interner<T> {
    /// Empties it, for up to about `count` entries.
    pub fn clear(&mut self, count: usize) {
        self.slots.clear();
        self.slots.resize((2 * count).min(MOST_SLOTS) + PROBES, 0);
        self.entries.clear();
    }

    /// The entry that `is_wanted` with its number, or else the slot for it. The top bits of `hash` count.
    #[inline(always)]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(&T) -> bool) -> Result<(usize, &T), Slot> {
        let first = (((hash >> 32) * (self.slots.len() - PROBES) as u64) >> 32) as usize;
        for slot in first..first + PROBES {
            let index = (self.slots[slot] as usize).wrapping_sub(1);
            match self.entries.get(index) {
                Some(entry) if is_wanted(entry) => return Ok((index, entry)),
                Some(_) => {}
                None => return Err(Slot(slot)),
            }
        }
        Err(Slot(first))
    }

    #[inline(always)]
    pub fn insert(&mut self, Slot(slot): Slot, entry: T) -> (usize, &T) {
        let index = self.entries.len();
        self.entries.push(entry);
        self.slots[slot] = index as u32 + 1;
        (index, &self.entries[index])
    }
}

pub struct Slot(usize);
