//! The system's allocator, except that large buffers are mapped on their own.
//!
//! glibc has a heap for each thread, up to eight for each core, and each keeps what was freed in it.
//! So a pool of threads would leave a working set behind for every one of them. Here all threads
//! share one list of spare buffers, which has a bound, and the rest goes back to the system.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::Mutex;

/// The smallest buffer that is mapped.
const LARGE: usize = 128 << 10;
/// Only the room for undoing a plan is larger. So little of that is touched that fresh pages cost less
/// than clearing it would.
const LARGEST_SPARE: usize = 12 << 20;
/// Enough for the next call to find the buffers of eight threads, since fresh pages are slow.
const MOST_SPARE_BYTES: usize = 64 << 20;
/// No system has smaller pages.
const PAGE: usize = 4 << 10;

/// Nobody waits for this lock. So if a fork copies it locked, the child only does without spares.
static SPARES: Mutex<Spares> =
    Mutex::new(Spares { list: [Mapping::NONE; MOST_SPARE_BYTES / LARGE], len: 0, bytes: 0 });

pub struct Pages;

#[derive(Clone, Copy)]
struct Mapping {
    start: *mut u8,
    size: usize,
}

// SAFETY: a mapping belongs to the process, and any thread may use or remove it.
unsafe impl Send for Mapping {}

impl Mapping {
    const NONE: Self = Self { start: ptr::null_mut(), size: 0 };

    /// The size of the mapping for `layout`, if it gets one. There are eight sizes from one power of
    /// two to the next, so that a spare one is likely to fit.
    fn size_for(layout: Layout) -> Option<usize> {
        let size = layout.size();
        (size >= LARGE && layout.align() <= PAGE)
            .then(|| size.next_multiple_of(1 << (size.ilog2() - 3)))
    }

    /// `size` zeros, or null.
    fn map(size: usize) -> *mut u8 {
        let (access, kind) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: the system picks an address that nothing else has.
        let start = unsafe { libc::mmap(ptr::null_mut(), size, access, kind, -1, 0) };
        if start == libc::MAP_FAILED { ptr::null_mut() } else { start.cast() }
    }

    /// # Safety
    /// It came from [`Self::map`], and is no longer used.
    unsafe fn unmap(self) {
        // SAFETY: that is the caller's promise.
        unsafe { libc::munmap(self.start.cast(), self.size) };
    }
}

/// Mappings that nothing uses, the oldest first.
struct Spares {
    list: [Mapping; MOST_SPARE_BYTES / LARGE],
    len: usize,
    bytes: usize,
}

impl Spares {
    fn take(size: usize) -> Option<*mut u8> {
        let mut spares = SPARES.try_lock().ok()?;
        let place = spares.list[..spares.len].iter().rposition(|spare| spare.size == size)?;
        Some(spares.remove(place).start)
    }

    /// # Safety
    /// As for [`Mapping::unmap`].
    unsafe fn keep(mapping: Mapping) {
        let Some(mut spares) = SPARES.try_lock().ok().filter(|_| mapping.size <= LARGEST_SPARE)
        else {
            // SAFETY: that is the caller's promise.
            return unsafe { mapping.unmap() };
        };
        spares.shrink_to(MOST_SPARE_BYTES - mapping.size);
        let len = spares.len;
        (spares.list[len], spares.len) = (mapping, len + 1);
        spares.bytes += mapping.size;
    }

    fn shrink_to(&mut self, bytes: usize) {
        while self.bytes > bytes {
            // SAFETY: nothing uses a spare, and this one has just left the list.
            unsafe { self.remove(0).unmap() };
        }
    }

    fn remove(&mut self, place: usize) -> Mapping {
        let mapping = self.list[place];
        self.list.copy_within(place + 1..self.len, place);
        (self.len, self.bytes) = (self.len - 1, self.bytes - mapping.size);
        mapping
    }
}

/// Fresh pages, for which the spares make way if memory is short.
fn fresh(size: usize) -> *mut u8 {
    let start = Mapping::map(size);
    if !start.is_null() {
        return start;
    }
    _ = SPARES.try_lock().map(|mut spares| spares.shrink_to(0));
    Mapping::map(size)
}

// SAFETY: the layout alone decides whether memory is the system allocator's or a mapping, and how
// large that is. A mapping is aligned to a page, and a spare is in the list only while it is unused.
// The list cannot overflow, since each entry has at least `LARGE` bytes, so nothing here panics.
unsafe impl GlobalAlloc for Pages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Mapping::size_for(layout) {
            Some(size) => Spares::take(size).unwrap_or_else(|| fresh(size)),
            // SAFETY: the caller's promises are passed on.
            None => unsafe { System.alloc(layout) },
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match Mapping::size_for(layout) {
            Some(size) => Spares::take(size)
                // SAFETY: the spare has at least this many bytes.
                .inspect(|start| unsafe { start.write_bytes(0, layout.size()) })
                .unwrap_or_else(|| fresh(size)),
            // SAFETY: the caller's promises are passed on.
            None => unsafe { System.alloc_zeroed(layout) },
        }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on, to whichever gave the memory.
        unsafe {
            match Mapping::size_for(layout) {
                Some(size) => Spares::keep(Mapping { start, size }),
                None => System.dealloc(start, layout),
            }
        }
    }

    /// Gives null for a mapping that would have to move, and leaves the copying to the caller.
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` suits the alignment.
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match [layout, wanted].map(Mapping::size_for) {
            // SAFETY: the caller's promises are passed on, and the system gave the memory.
            [None, None] => unsafe { System.realloc(start, layout, size) },
            [old, new] if old == new => start,
            _ => ptr::null_mut(),
        }
    }
}
