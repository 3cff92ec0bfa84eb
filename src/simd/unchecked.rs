//! Slice access without bounds checks, for cursors whose steps depend on the data.
//!
//! The compiler cannot see that such a cursor stays in range, and a check on every step costs the
//! merge a fifth of its speed. So each loop checks its slices once, against the furthest that a
//! cursor can get. Builds with debug assertions check every access as well.
#![allow(unsafe_code)]

/// The `N` bytes at `start`.
///
/// # Safety
/// `start + N` must not exceed `bytes.len()`.
#[inline(always)]
pub unsafe fn at<const N: usize>(bytes: &[u8], start: usize) -> &[u8; N] {
    debug_assert!(start + N <= bytes.len());
    // SAFETY: in range by the caller's promise, and byte arrays need no alignment.
    unsafe { &*bytes.as_ptr().add(start).cast() }
}

/// The bytes from `start` on.
///
/// # Safety
/// `start` must not exceed `bytes.len()`.
#[inline(always)]
pub unsafe fn from(bytes: &[u8], start: usize) -> &[u8] {
    debug_assert!(start <= bytes.len());
    // SAFETY: in range by the caller's promise.
    unsafe { bytes.get_unchecked(start..) }
}

/// The `N` bytes at `start`, to write to.
///
/// # Safety
/// `start + N` must not exceed `bytes.len()`.
#[inline(always)]
pub unsafe fn at_mut<const N: usize>(bytes: &mut [u8], start: usize) -> &mut [u8; N] {
    debug_assert!(start + N <= bytes.len());
    // SAFETY: in range by the caller's promise, and byte arrays need no alignment.
    unsafe { &mut *bytes.as_mut_ptr().add(start).cast() }
}
