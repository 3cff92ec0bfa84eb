//! Memory that is cleared once and then reused, because fresh pages cost more than coding them.

use crate::kernel::GROUP;
use std::io::{self, Read};

/// A growing byte string that lends out the room past its end without clearing it again.
#[derive(Default)]
pub struct Buffer {
    storage: Vec<u8>,
    len: usize,
}

impl Buffer {
    /// An empty buffer that will overwrite `storage`.
    pub fn reusing(storage: Vec<u8>) -> Self {
        Self { storage, len: 0 }
    }

    pub fn into_vec(mut self) -> Vec<u8> {
        self.storage.truncate(self.len);
        self.storage
    }

    /// Makes sure that `room(len)` will not abort for lack of memory.
    pub fn try_reserve(&mut self, len: usize) -> bool {
        let missing = self.len.saturating_add(len).saturating_sub(self.storage.len());
        self.storage.try_reserve(missing).is_ok()
    }

    /// The `len` bytes past the end, with arbitrary content. [`Self::advance`] keeps some.
    #[inline]
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        let end = self.len + len;
        if self.storage.len() < end {
            self.storage.resize(end, 0);
        }
        &mut self.storage[self.len..end]
    }

    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.len += len;
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    /// Appends a second version of everything from `start` on, and keeps the shorter of the two.
    /// Returns what `rival` returned if its version won.
    pub fn keep_shorter<T>(
        &mut self,
        start: usize,
        rival: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let middle = self.len;
        let result = rival(self);
        self.keep_shorter_of(start, middle).then_some(result)
    }

    /// Keeps the shorter of the versions at `start` and at `middle`. Returns whether it is the second.
    pub fn keep_shorter_of(&mut self, start: usize, middle: usize) -> bool {
        let won = self.len - middle < middle - start;
        if won {
            self.copy_within(middle.., start);
        }
        self.len = if won { start + self.len - middle } else { middle };
        won
    }

    /// Reads until the buffer holds `target` bytes or the input ends. After an error it holds what
    /// was read so far. It grows with what arrives, so a short input touches little memory.
    pub fn fill(&mut self, reader: &mut impl Read, target: usize) -> io::Result<()> {
        const FIRST_READ: usize = 4 << 10;
        while self.len < target {
            let end = self.storage.len().max(4 * self.len).max(FIRST_READ).min(target);
            match reader.read(self.room(end - self.len)) {
                Ok(0) => break,
                Ok(len) => self.advance(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl std::ops::Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.storage[..self.len]
    }
}

impl std::ops::DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.len]
    }
}

/// Working memory that starts on a cache line.
#[derive(Default)]
pub struct Scratch {
    storage: Vec<u8>,
    start: usize,
}

impl Scratch {
    /// `len` bytes: what the last call left in them, and then arbitrary ones.
    #[inline]
    pub fn take(&mut self, len: usize) -> &mut [u8] {
        if self.storage.len() < self.start + len {
            self.grow(len);
        }
        &mut self.storage[self.start..][..len]
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        let mut storage = vec![0; len.max(2 * self.storage.len()) + GROUP];
        let start = storage.as_ptr().addr().wrapping_neg() % GROUP;
        let kept = &self.storage[self.start..];
        storage[start..][..kept.len()].copy_from_slice(kept);
        *self = Self { storage, start };
    }
}
