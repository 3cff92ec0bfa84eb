//! Memory that is cleared once and then reused, because fresh pages cost more than coding them.

use crate::simd::GROUP;
use std::io::{self, Read};

/// A growing byte string that lends out the space past its end without clearing it again.
///
/// It starts on a cache line. A large `Vec` starts 16 bytes into a page, and on AMD's Zen 3 the
/// system takes four times as long to read a file into such a place.
#[derive(Default)]
pub struct Buffer {
    storage: Vec<u8>,
    start: usize,
    len: usize,
    /// Whether `storage` goes back to the caller, so that the content must stay at its front.
    is_lent: bool,
}

impl Buffer {
    /// An empty buffer that will overwrite `storage`, wherever that starts.
    pub fn reusing(storage: Vec<u8>) -> Self {
        Self { storage, start: 0, len: 0, is_lent: true }
    }

    pub fn into_vec(mut self) -> Vec<u8> {
        self.storage.truncate(self.start + self.len);
        self.storage.drain(..self.start);
        self.storage
    }

    /// Makes sure that `spare(len)` will not abort for lack of memory.
    pub fn try_reserve(&mut self, len: usize) -> bool {
        let needed = self.len.saturating_add(len).saturating_add(self.margin());
        self.storage.try_reserve(needed.saturating_sub(self.storage.len())).is_ok()
    }

    /// The `len` bytes past the end, with arbitrary content. [`Self::advance`] keeps some.
    #[inline]
    pub fn spare(&mut self, len: usize) -> &mut [u8] {
        if self.storage.len() < self.start + self.len + len {
            self.grow(self.len + len);
        }
        &mut self.storage[self.start + self.len..][..len]
    }

    /// The most that `start` can be.
    fn margin(&self) -> usize {
        if self.is_lent { 0 } else { GROUP - 1 }
    }

    fn grow(&mut self, len: usize) {
        self.storage.resize(len + self.margin(), 0);
        let start = self.storage.as_ptr().addr().wrapping_neg() & self.margin();
        if start != self.start {
            self.storage.copy_within(self.start..self.start + len, start);
            self.start = start;
        }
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

    /// Gives back the memory past the end, if the buffer has more than `most` bytes in all.
    pub fn trim(&mut self, most: usize) {
        if self.storage.len() > most {
            self.storage.truncate(self.len + self.margin());
            self.storage.shrink_to_fit();
            self.grow(self.len);
        }
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    /// Lends `fill` the content with `len` more bytes at its end, and keeps those unless it fails.
    pub fn try_append<E>(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.spare(len);
        fill(&mut self.storage[self.start..][..self.len + len]).map(|()| self.advance(len))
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
            let at_hand = self.storage.len() - self.start;
            let end = at_hand.max(4 * self.len).max(FIRST_READ).min(target);
            match reader.read(self.spare(end - self.len)) {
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
        &self.storage[self.start..][..self.len]
    }
}

impl std::ops::DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.start..][..self.len]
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

    /// `len` arbitrary bytes. Their pages cost nothing until they are touched.
    pub fn take_afresh(&mut self, len: usize) -> &mut [u8] {
        if self.storage.len() < self.start + len {
            *self = Self::default();
        }
        self.take(len)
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

/// The first `len` items, for which `items` grows if it must. What they hold is arbitrary.
pub fn at_least<T: Default + Clone>(items: &mut Vec<T>, len: usize) -> &mut [T] {
    items.resize(items.len().max(len), T::default());
    &mut items[..len]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_keeps_its_content_on_a_cache_line_as_it_grows() {
        let (mut buffer, mut obstacles) = (Buffer::default(), Vec::new());
        let mut expected: Vec<u8> = Vec::new();
        for step in 1..=200u8 {
            let piece = vec![step; usize::from(step).pow(2)];
            buffer.put(&piece);
            expected.extend(&piece);
            // Other allocations make the storage move when it grows.
            obstacles.push(piece);
            assert_eq!(buffer.as_ptr().addr() % GROUP, 0);
        }
        assert!(*buffer == expected);
        assert!(buffer.into_vec() == expected);
    }

    #[test]
    fn only_a_swollen_buffer_is_trimmed() {
        let (mut buffer, content) = (Buffer::default(), b"abracadabra".repeat(100));
        buffer.put(&content);
        buffer.spare(1 << 20);
        buffer.trim(2 << 20);
        assert!(buffer.storage.len() > 1 << 20);
        buffer.trim(1 << 20);
        assert!(buffer.storage.capacity() < 2 * content.len());
        assert_eq!((&*buffer, buffer.as_ptr().addr() % GROUP), (&*content, 0));
    }

    #[test]
    fn a_lent_vector_is_used_in_place() {
        let storage = vec![0; 100];
        let place = storage.as_ptr();
        let mut buffer = Buffer::reusing(storage);
        assert!(buffer.try_reserve(100));
        buffer.put(&[7; 100]);
        let storage = buffer.into_vec();
        assert_eq!((storage.as_ptr(), storage), (place, vec![7; 100]));
    }
}
