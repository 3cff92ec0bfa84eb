//! Keeps a lack of memory from ending the program that huff runs in.
//!
//! Rust aborts when an allocation fails, and a library must not do that to its host. So each call
//! first makes a [`Claim`] on a slab that is large enough for its work, and reports an error if it
//! gets none. Whatever the system refuses after that, [`Allocator`] takes from the slabs.
//!
//! A slab is only address space until that happens. There is one for each call that has run at the
//! same time as the others, and they are kept for later calls.
//!
//! The allocator also bounds how much of the memory that calls have freed stays with the process.

#[expect(unsafe_code, reason = "Rust's interface to the system's allocator is unsafe")]
mod allocator;
#[cfg(unix)]
#[expect(unsafe_code, reason = "the system maps raw memory")]
mod pages;
#[expect(unsafe_code, reason = "the system's allocator gives raw memory")]
mod slab;

pub use allocator::Allocator;
use slab::Slab;

/// The right to draw on a slab, for the length of one call.
pub struct Claim(&'static Slab);

impl Claim {
    /// `None` if memory is too short to start a call.
    pub fn new() -> Option<Self> {
        Slab::all().find(|slab| slab.try_claim()).or_else(Slab::add_claimed).map(Self)
    }

    /// Whether work has had to draw on the slabs. Working memory should then not be kept for the
    /// next call, which would find its slab taken.
    pub fn memory_is_short(&self) -> bool {
        Slab::all().any(Slab::is_drawn_on)
    }

    /// Whether the system still gives a little memory. Rust takes the few bytes of a thread's handle
    /// straight from there, so work that may use threads must not start without.
    pub fn allows_threads(&self) -> bool {
        allocator::system_has_room()
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.release();
    }
}
