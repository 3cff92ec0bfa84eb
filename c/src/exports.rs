//! The functions of `huff.h`. Each turns its pointers into references, and does nothing else.
//!
//! # Safety
//! For all of them, a pointer is null or points to as much as `huff.h` says, and no other thread uses
//! what the call writes to or writes to what it reads.

use crate::context::{self, Context};
use crate::status::{self, Failure, guarded};
use crate::stream::{Buffers, Mode, Streams};
use huff_reserve::Claim;
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::{ptr, slice};

/// As in numpy. It keeps a wrong count from becoming a huge allocation.
const MOST_AXES: usize = 64;

type Conversion = fn(&mut Context, &Claim, &[u8], &mut [u8]) -> Result<usize, Failure>;

/// `huff_input` and `huff_output`, which differ only in what C may do with `data`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Cursor {
    pub data: *mut c_void,
    pub size: usize,
    pub position: usize,
}

impl Cursor {
    /// The start and the length of what lies after the position.
    fn rest(self) -> Result<(*mut c_void, usize), Failure> {
        let len = self.size.checked_sub(self.position).ok_or(Failure::Argument)?;
        Ok((
            slice_start(self.data.cast::<u8>(), self.size)?.wrapping_add(self.position).cast(),
            len,
        ))
    }
}

fn code(result: Result<(), Failure>) -> c_int {
    result.map_or_else(|failure| failure as c_int, |()| 0)
}

/// `start` as the pointer of a slice of `len` items, which may not be null even if it is empty.
fn slice_start<T>(start: *const T, len: usize) -> Result<*mut T, Failure> {
    match len {
        0 => Ok(ptr::dangling_mut()),
        _ if start.is_null() || len > isize::MAX as usize / size_of::<T>() => {
            Err(Failure::Argument)
        }
        _ => Ok(start.cast_mut()),
    }
}

/// Both buffers as slices, unless they overlap.
unsafe fn buffers<'a>(
    (input, size): (*const c_void, usize),
    (output, capacity): (*mut c_void, usize),
) -> Result<Buffers<'a>, Failure> {
    let (input, output) =
        (slice_start(input.cast(), size)?, slice_start(output.cast::<u8>(), capacity)?);
    let ends = [(input, size), (output, capacity)].map(|(at, len)| at.addr().saturating_add(len));
    if input.addr().max(output.addr()) < ends[0].min(ends[1]) {
        return Err(Failure::Argument);
    }
    // SAFETY: the caller vouches for both buffers, which lie apart. The library reads no byte of the
    // output that it has not written, so that may be uninitialised.
    unsafe {
        let input = slice::from_raw_parts(input, size);
        Ok(Buffers { input, output: slice::from_raw_parts_mut(output, capacity) })
    }
}

/// Stores the result of `work` in `place`, or 0 after a failure.
unsafe fn answer<T: Default>(
    place: *mut T,
    work: impl FnOnce(&Claim) -> Result<T, Failure>,
) -> c_int {
    if place.is_null() {
        return code(Err(Failure::Argument));
    }
    let (value, result) = guarded(work).map_or_else(|e| (T::default(), Err(e)), |it| (it, Ok(())));
    // SAFETY: the caller gave this place for the result, and the work's references have ended.
    unsafe { place.write(value) };
    code(result)
}

unsafe fn set(
    context: *mut Context,
    change: impl FnOnce(&mut Context) -> Result<(), Failure>,
) -> c_int {
    // SAFETY: a context that is not null came from `huff_context_new`, and only this call uses it.
    let context = unsafe { context.as_mut() };
    code(guarded(|_| change(context.ok_or(Failure::Argument)?)))
}

unsafe fn convert(
    conversion: Conversion,
    context: *mut Context,
    (input, size): (*const c_void, usize),
    (output, capacity): (*mut c_void, usize),
    written: *mut usize,
) -> c_int {
    let work = |claim: &Claim| {
        // SAFETY: the caller vouches for the context and both buffers.
        let (context, Buffers { input, output }) =
            unsafe { (context.as_mut(), buffers((input, size), (output, capacity))?) };
        match context {
            Some(context) => conversion(context, claim, input, output),
            None => conversion(&mut Context::default(), claim, input, output),
        }
    };
    // SAFETY: the caller vouches for `written`.
    unsafe { answer(written, work) }
}

/// Lends `step` the rest of both buffers, and moves their positions, also after a failure.
unsafe fn stream(
    context: *mut Context,
    cursors: [*mut Cursor; 2],
    done: *mut c_int,
    step: impl FnOnce(&mut Context, &mut Buffers) -> Result<bool, Failure>,
) -> c_int {
    let work = |_: &Claim| {
        // SAFETY: the caller vouches for the context and both cursors, of which these are copies.
        let (Some(context), [Some(input), Some(output)]) =
            (unsafe { (context.as_mut(), cursors.map(|cursor| cursor.as_ref().copied())) })
        else {
            return Err(Failure::Argument);
        };
        let (start, size) = input.rest()?;
        // SAFETY: the caller vouches for the buffers that the cursors describe.
        let mut rest = unsafe { buffers((start, size), output.rest()?)? };
        let result = step(context, &mut rest);
        let positions = [input.size - rest.input.len(), output.size - rest.output.len()];
        for (cursor, position) in cursors.into_iter().zip(positions) {
            // SAFETY: the cursor is not null, and the buffers are used no more.
            unsafe { (*cursor).position = position };
        }
        result.map(c_int::from)
    };
    // SAFETY: the caller vouches for `done`.
    unsafe { answer(done, work) }
}

#[unsafe(no_mangle)]
pub extern "C" fn huff_context_new() -> *mut Context {
    guarded(|_| Ok::<_, Failure>(Box::into_raw(Box::default()))).unwrap_or(ptr::null_mut())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_context_free(context: *mut Context) {
    if !context.is_null() {
        // SAFETY: it came from `huff_context_new`, and the caller gives it up.
        drop(unsafe { Box::from_raw(context) });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_set_level(context: *mut Context, level: c_int) -> c_int {
    // SAFETY: the caller vouches for the context.
    unsafe { set(context, |context| context.set_level(level.into())) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_set_threads(context: *mut Context, threads: c_uint) -> c_int {
    let change = |context: &mut Context| {
        context.set_threads(threads as usize);
        Ok(())
    };
    // SAFETY: the caller vouches for the context.
    unsafe { set(context, change) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_set_hints(
    context: *mut Context,
    dtype: *const c_char,
    shape: *const u64,
    axes: usize,
    offset: u64,
) -> c_int {
    let change = |context: &mut Context| {
        if axes > MOST_AXES {
            return Err(Failure::Argument);
        }
        // SAFETY: the caller vouches for `axes` numbers at `shape`.
        let shape = unsafe { slice::from_raw_parts(slice_start(shape, axes)?, axes) };
        // SAFETY: the caller vouches that a type that is not null is a C string.
        let text = (!dtype.is_null()).then(|| unsafe { CStr::from_ptr(dtype) }.to_str());
        let dtype =
            text.map(|text| text.ok().and_then(|it| it.parse().ok()).ok_or(Failure::Argument));
        context.set_hints(dtype.transpose()?, shape, offset);
        Ok(())
    };
    // SAFETY: the caller vouches for the context.
    unsafe { set(context, change) }
}

#[unsafe(no_mangle)]
pub extern "C" fn huff_compress_bound(size: usize) -> usize {
    let fits = |size: &usize| isize::try_from(*size).is_ok();
    Some(size).filter(fits).map(huff::compress_bound).filter(fits).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_compress(
    context: *mut Context,
    input: *const c_void,
    size: usize,
    output: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> c_int {
    // SAFETY: the caller's promises are passed on.
    unsafe { convert(Context::compress, context, (input, size), (output, capacity), written) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_decompress(
    context: *mut Context,
    input: *const c_void,
    size: usize,
    output: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> c_int {
    // SAFETY: the caller's promises are passed on.
    unsafe { convert(Context::decompress, context, (input, size), (output, capacity), written) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_decompressed_size(
    input: *const c_void,
    size: usize,
    original_size: *mut u64,
) -> c_int {
    let work = |_: &Claim| {
        let start = slice_start(input.cast(), size)?;
        // SAFETY: the caller vouches for `size` bytes at `input`.
        context::original_size(unsafe { slice::from_raw_parts(start, size) })
    };
    // SAFETY: the caller vouches for `original_size`.
    unsafe { answer(original_size, work) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_compress_stream(
    context: *mut Context,
    input: *mut Cursor,
    output: *mut Cursor,
    mode: c_int,
    done: *mut c_int,
) -> c_int {
    let step = |context: &mut Context, buffers: &mut Buffers| {
        context.streams.compress(&context.options(), buffers, Mode::of(mode.into())?)
    };
    // SAFETY: the caller's promises are passed on.
    unsafe { stream(context, [input, output], done, step) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_decompress_stream(
    context: *mut Context,
    input: *mut Cursor,
    output: *mut Cursor,
    done: *mut c_int,
) -> c_int {
    // SAFETY: the caller's promises are passed on.
    unsafe { stream(context, [input, output], done, |it, buffers| it.streams.decompress(buffers)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn huff_reset_streams(context: *mut Context) -> c_int {
    let change = |context: &mut Context| {
        context.streams = Streams::default();
        Ok(())
    };
    // SAFETY: the caller vouches for the context.
    unsafe { set(context, change) }
}

#[unsafe(no_mangle)]
pub extern "C" fn huff_error_text(code: c_int) -> *const c_char {
    status::text(code).as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn huff_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
