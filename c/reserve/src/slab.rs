//! Memory that is set aside. Nothing here takes a lock until the system has refused memory, so a
//! process may fork while its other threads are in a call.

use linked_list_allocator::LockedHeap;
use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering};
use std::{iter, ptr};

/// Enough for two threads at the best level, or four at the default one. Each asks for room for the
/// worst block, which is 25 MiB to sort one, 25 to cut it into columns and 20 to undo a plan, and touches
/// far less. The rest is for the gaps that are left when one finder's memory gives way to another's.
const SIZE: usize = 192 << 20;
/// Small things, such as an error's text, may outlive their call without spoiling the slab.
const LEFTOVERS: usize = 256 << 10;

static NEWEST: AtomicPtr<Slab> = AtomicPtr::new(ptr::null_mut());

/// It lies at the start of the memory that it manages, and is never freed.
pub struct Slab {
    heap: LockedHeap,
    addresses: Range<usize>,
    lent: AtomicUsize,
    is_claimed: AtomicBool,
    older: AtomicPtr<Slab>,
}

impl Slab {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        // SAFETY: a link is null, or points to a slab that was complete before it was linked.
        let follow = |link: &AtomicPtr<Self>| unsafe { link.load(Ordering::Acquire).as_ref() };
        iter::successors(follow(&NEWEST), move |slab| follow(&slab.older))
    }

    pub fn add_claimed() -> Option<&'static Self> {
        let layout = Layout::from_size_align(SIZE, align_of::<Self>()).ok()?;
        // SAFETY: the size is not 0.
        let start = ptr::NonNull::new(unsafe { System.alloc(layout) })?.as_ptr();
        // SAFETY: the memory is new, aligned for a slab and never freed. The heap gets the part of
        // it that follows the slab.
        let slab = unsafe {
            start.cast::<Self>().write(Self {
                heap: LockedHeap::new(start.add(size_of::<Self>()), SIZE - size_of::<Self>()),
                addresses: start.addr()..start.addr() + SIZE,
                lent: AtomicUsize::new(0),
                is_claimed: AtomicBool::new(true),
                older: AtomicPtr::default(),
            });
            &*start.cast::<Self>()
        };
        _ = NEWEST.fetch_update(Ordering::AcqRel, Ordering::Acquire, |older| {
            slab.older.store(older, Ordering::Release);
            Some(start.cast())
        });
        Some(slab)
    }

    pub fn try_claim(&self) -> bool {
        !self.is_drawn_on() && !self.is_claimed.swap(true, Ordering::Acquire)
    }

    pub fn release(&self) {
        self.is_claimed.store(false, Ordering::Release);
    }

    pub fn is_drawn_on(&self) -> bool {
        self.lent.load(Ordering::Relaxed) > LEFTOVERS
    }

    pub fn holds(&self, memory: *mut u8) -> bool {
        self.addresses.contains(&memory.addr())
    }

    pub fn lend(&self, layout: Layout) -> Option<*mut u8> {
        let memory = self.heap.lock().allocate_first_fit(layout).ok()?;
        self.lent.fetch_add(layout.size(), Ordering::Relaxed);
        Some(memory.as_ptr())
    }

    /// # Safety
    /// This slab lent `memory` for `layout`, and it is no longer used.
    pub unsafe fn take_back(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise is the one that the heap asks for.
        unsafe { self.heap.dealloc(memory, layout) };
        self.lent.fetch_sub(layout.size(), Ordering::Relaxed);
    }
}
