//! Memory for results, which is filled in place.

use pyo3::exceptions::PyMemoryError;
use pyo3::{ffi, intern, prelude::*, types::PyBytes};
use std::slice;

/// A new `bytes` that `fill` writes in place. It gets `room` zeros, and returns how many to keep.
pub fn new_bytes<'py>(
    py: Python<'py>,
    room: u64,
    fill: impl FnOnce(&mut [u8]) -> PyResult<usize>,
) -> PyResult<Bound<'py, PyBytes>> {
    // Python shares its shortest `bytes`, and a small copy costs less than shrinking does.
    const MOST_TO_COPY: u64 = 16 << 10;
    if room <= MOST_TO_COPY {
        let mut bytes = vec![0; room as usize];
        let len = fill(&mut bytes)?;
        return copy_to_bytes(py, &bytes[..len]);
    }
    // Unlike `PyBytes::new_with`, this touches no page, so the threads share that cost.
    let bytes = py.get_type::<PyBytes>().call1((room,)).map_err(|_| {
        PyMemoryError::new_err(format!("an output of {room} bytes does not fit in memory"))
    })?;
    // SAFETY: the object is a `bytes` of this length, and no other code has seen it yet.
    let memory = unsafe {
        slice::from_raw_parts_mut(ffi::PyBytes_AsString(bytes.as_ptr()).cast(), room as usize)
    };
    prefer_huge_pages(memory);
    let len = fill(memory)?;
    if len as u64 == room {
        return Ok(bytes.cast_into()?);
    }
    // The stable interface cannot shrink a `bytes`. A `BytesIO` that is its only owner can, in place.
    let stream = py.import(intern!(py, "io"))?.call_method1(intern!(py, "BytesIO"), (bytes,))?;
    stream.call_method1(intern!(py, "truncate"), (len,))?;
    Ok(stream.call_method0(intern!(py, "getvalue"))?.cast_into()?)
}

/// Unlike `PyBytes::new`, this raises `MemoryError` where that would panic.
pub fn copy_to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    // SAFETY: the GIL is held, the pointer and the length are a slice's, and the result is a new
    // reference to a `bytes`, or null with an exception set.
    unsafe {
        let object = ffi::PyBytes_FromStringAndSize(bytes.as_ptr().cast(), bytes.len() as isize);
        Ok(Bound::from_owned_ptr_or_err(py, object)?.cast_into_unchecked())
    }
}

/// For new memory that is about to be filled: taking it in small pages costs more than decoding.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(memory: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skip = memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let len = memory.len().saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `memory`, and this advice changes no byte of it.
        unsafe { libc::madvise(memory[skip..].as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &mut [u8]) {}
