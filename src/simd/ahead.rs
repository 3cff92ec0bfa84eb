//! Fetches memory that is needed soon, while a loop keeps the processor busy with other work.
//!
//! Counting and the last merge pass through memory faster than it can follow, and the loops deep
//! in the tree do not touch it at all. So those loops each fetch a cache line a step for the others.
#![allow(unsafe_code)]

use super::GROUP;
use std::ops::Range;

/// Addresses that are worth fetching. They are never read, so they need not be valid.
#[derive(Default)]
pub struct Ahead(Range<usize>);

impl Ahead {
    pub fn over(bytes: &[u8]) -> Self {
        Self(bytes.as_ptr().addr()..bytes.as_ptr_range().end.addr())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// As many bytes as `bytes` has, right after it: where the next piece of a buffer lies.
    pub fn after(bytes: &[u8]) -> Self {
        let end = bytes.as_ptr_range().end.addr();
        Self(end..end.saturating_add(bytes.len()))
    }

    /// The lines for a loop of `steps` steps. When none are left, it gets `cached`, which is free.
    #[inline]
    pub fn take(&mut self, steps: usize, cached: &[u8]) -> Lines {
        if self.0.is_empty() {
            return Lines::over(cached);
        }
        let lines = Lines(self.0.start);
        self.0.start = self.0.start.saturating_add(steps * GROUP);
        lines
    }
}

/// Consecutive cache lines.
#[derive(Clone, Copy, Default)]
pub struct Lines(usize);

impl Lines {
    pub fn over(bytes: &[u8]) -> Self {
        Self(bytes.as_ptr().addr())
    }

    #[inline(always)]
    #[allow(dead_code, reason = "the portable kernel is too slow to wait for memory")]
    pub fn fetch(self, step: usize) {
        hint::<SECOND_LEVEL>(self.0.wrapping_add(step * GROUP));
    }
}

/// Asks for what is needed in a moment. Any address will do.
#[inline(always)]
pub fn prefetch<T>(place: *const T) {
    hint::<FIRST_LEVEL>(place.addr());
}

// The cache that a line is to reach, as x86 numbers them.
const FIRST_LEVEL: i32 = 3;
const SECOND_LEVEL: i32 = 2;

/// Does nothing but on x86, the only processor for which stable Rust has a prefetch.
#[inline(always)]
fn hint<const CACHE: i32>(_address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and every x86-64 has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<CACHE>(std::ptr::without_provenance(_address));
    }
}
