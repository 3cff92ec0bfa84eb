//! Buffers that touch a page which cannot be read or written, so that one byte too far is a crash.
#![allow(unsafe_code)]

use std::{ops, ptr, slice};

/// Which end of a buffer touches its guard page.
#[derive(Clone, Copy, Debug)]
pub enum Edge {
    Start,
    End,
}

/// A multiple of every system's page size.
const PAGE: usize = 64 << 10;

pub struct Guarded {
    mapping: *mut libc::c_void,
    mapped: usize,
    range: ops::Range<usize>,
}

impl Edge {
    pub fn copy(self, bytes: &[u8]) -> Guarded {
        let open = bytes.len().next_multiple_of(PAGE);
        let (mapped, flags) = (open + 2 * PAGE, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: this makes a new mapping, and opens up a part within it.
        let mapping = unsafe {
            let mapping = libc::mmap(ptr::null_mut(), mapped, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            // qemu refuses a length of 0.
            assert!(
                open == 0
                    || libc::mprotect(mapping.add(PAGE), open, libc::PROT_READ | libc::PROT_WRITE)
                        == 0
            );
            mapping
        };
        let start = match self {
            Self::Start => PAGE,
            Self::End => PAGE + open - bytes.len(),
        };
        let mut guarded = Guarded { mapping, mapped, range: start..start + bytes.len() };
        guarded.copy_from_slice(bytes);
        guarded
    }

    /// Space for an output. It is not zeroed, so that a kernel cannot rely on that.
    pub fn room(self, len: usize) -> Guarded {
        self.copy(&vec![0xa5; len])
    }
}

impl ops::Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: `range` lies in the open part of the mapping, which lives as long as `self`.
        unsafe {
            slice::from_raw_parts(self.mapping.add(self.range.start).cast(), self.range.len())
        }
    }
}

impl ops::DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`, and `self` is borrowed exclusively.
        unsafe {
            slice::from_raw_parts_mut(self.mapping.add(self.range.start).cast(), self.range.len())
        }
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: the mapping is this value's own, and nothing borrows it any more.
        unsafe { libc::munmap(self.mapping, self.mapped) };
    }
}

#[test]
fn the_next_byte_is_out_of_bounds() {
    let (_reader, writer) = std::io::pipe().unwrap();
    let is_readable = |buffer: &Guarded, offset: isize| {
        let address = buffer.as_ptr().wrapping_offset(offset).cast();
        // SAFETY: the system checks the address, and reports a bad one as an error.
        unsafe { libc::write(std::os::fd::AsRawFd::as_raw_fd(&writer), address, 1) == 1 }
    };
    let (start, end) = (Edge::Start.room(100), Edge::End.room(100));
    assert_eq!([-1, 0].map(|offset| is_readable(&start, offset)), [false, true]);
    assert_eq!([99, 100].map(|offset| is_readable(&end, offset)), [true, false]);
}
