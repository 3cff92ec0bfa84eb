//! The system's allocator, with the slabs behind it.

#[cfg(unix)]
use crate::pages::Pages;
use crate::slab::Slab;
#[cfg(not(unix))]
use std::alloc::System as Pages;
use std::alloc::{GlobalAlloc, Layout, System};
use std::hint;
use std::ptr::{self, NonNull};

/// The `#[global_allocator]` of a library that makes a [`Claim`](crate::Claim) for each call.
pub struct Allocator;

pub fn system_has_room() -> bool {
    let layout = Layout::new::<[u8; 2048]>();
    // SAFETY: the size is not 0, and the memory goes straight back. The compiler would drop both
    // calls if it could see that nothing uses it.
    unsafe {
        let memory = NonNull::new(hint::black_box(System.alloc(layout)));
        memory.inspect(|memory| System.dealloc(memory.as_ptr(), layout)).is_some()
    }
}

fn from_a_slab(layout: Layout) -> *mut u8 {
    Slab::all().find_map(|slab| slab.lend(layout)).unwrap_or(ptr::null_mut())
}

fn slab_of(memory: *mut u8) -> Option<&'static Slab> {
    Slab::all().find(|slab| slab.holds(memory))
}

// SAFETY: all memory comes from the system or from a slab, for the layout that was asked for, and
// its address tells which of them it goes back to. Nothing here panics.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let memory = unsafe { Pages.alloc(layout) };
        if memory.is_null() { from_a_slab(layout) } else { memory }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let memory = unsafe { Pages.alloc_zeroed(layout) };
        if !memory.is_null() {
            return memory;
        }
        let memory = from_a_slab(layout);
        if !memory.is_null() {
            // SAFETY: the slab has just lent this many bytes.
            unsafe { memory.write_bytes(0, layout.size()) };
        }
        memory
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on, to whichever gave the memory.
        unsafe {
            match slab_of(memory) {
                Some(slab) => slab.take_back(memory, layout),
                None => Pages.dealloc(memory, layout),
            }
        }
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if slab_of(old).is_none() {
            // SAFETY: the caller's promises are passed on, and the system gave the memory.
            let new = unsafe { Pages.realloc(old, layout, size) };
            if !new.is_null() {
                return new;
            }
        }
        // SAFETY: the caller promises that `size` suits the alignment. The old memory is intact, the
        // new is apart from it, and both have the bytes that are copied.
        unsafe {
            let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                new.copy_from_nonoverlapping(old, size.min(layout.size()));
                self.dealloc(old, layout);
            }
            new
        }
    }
}
