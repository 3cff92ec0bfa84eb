//! Sets up the heap, and makes a lack of memory, as under `ulimit -v`, an ordinary failure.
#![allow(unsafe_code)]

use super::signals;
use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, except that a failure ends huff with an error. Rust would abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to `System` unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        or_exit(unsafe { System.realloc(memory, layout, new_size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Nothing in here may allocate.
fn or_exit(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        signals::remove_watched();
        _ = rustix::io::write(std::io::stderr(), b"huff: out of memory\n");
        // SAFETY: the call takes no pointer, and runs no more code of this process.
        unsafe { libc::_exit(1) }
    }
    memory
}

/// Keeps glibc from holding more memory than huff uses.
pub fn tune_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (parameter, value) in [
        // Each thread's heap would reserve 64 MiB of addresses, which `ulimit -v` counts. The
        // threads allocate seldom, so they can share one.
        (libc::M_ARENA_MAX, 1),
        // Buffers for whole blocks stay out of the heap, where they would leave holes as they grow.
        (libc::M_MMAP_THRESHOLD, 512 << 10),
        // What one block has freed is kept for the next, since fresh pages are slow.
        (libc::M_TRIM_THRESHOLD, 8 << 20),
    ] {
        // SAFETY: this only sets a parameter, and no other thread runs yet.
        unsafe { libc::mallopt(parameter, value) };
    }
}
