//! The filter as HDF5 calls it, after `H5PLextern.h` and `H5Zdevelop.h`.

use super::filter::{self, Direction, Problem};
use super::host::{Host, Id};
use super::{FILTER_ID, caller::Caller, parameters::Parameters};
use crate::status::{Failure, guarded};
use huff_reserve::Claim;
use std::ffi::{c_char, c_int, c_uint, c_void};
use std::{mem, slice};

/// `H5Z_class2_t`.
#[repr(C)]
struct FilterClass {
    version: c_int,
    id: c_int,
    has_encoder: c_uint,
    has_decoder: c_uint,
    name: &'static c_char,
    can_apply: Option<extern "C" fn(Id, Id, Id) -> c_int>,
    set_local: extern "C" fn(Id, Id, Id) -> c_int,
    filter: unsafe extern "C" fn(
        c_uint,
        usize,
        *const c_uint,
        usize,
        &mut usize,
        &mut *mut c_void,
    ) -> usize,
}

static CLASS: FilterClass = FilterClass {
    version: 1,
    id: FILTER_ID,
    has_encoder: 1,
    has_decoder: 1,
    // SAFETY: a literal lives for ever.
    name: unsafe { &*c"huff".as_ptr() },
    can_apply: None,
    set_local,
    filter,
};

#[cfg_attr(any(shared, target_vendor = "apple"), unsafe(export_name = "H5PLget_plugin_type"))]
extern "C" fn plugin_type() -> c_int {
    const FILTER: c_int = 0;
    FILTER
}

#[cfg_attr(any(shared, target_vendor = "apple"), unsafe(export_name = "H5PLget_plugin_info"))]
extern "C" fn plugin_info() -> *const c_void {
    (&raw const CLASS).cast()
}

// The static library may become part of another plugin, whose own functions must take these names.
// Apple's object files have no weak aliases.
#[cfg(not(any(shared, target_vendor = "apple")))]
std::arch::global_asm!(
    ".weak H5PLget_plugin_type, H5PLget_plugin_info",
    ".set H5PLget_plugin_type, {}",
    ".set H5PLget_plugin_info, {}",
    sym plugin_type,
    sym plugin_info,
);

/// Runs `work` for the HDF5 that is calling, and tells it why if that fails.
fn serve<T>(work: impl FnOnce(&Claim, &Caller) -> Result<T, Problem>) -> Option<T> {
    let mut host = None;
    let result = guarded(|claim| {
        let caller = Caller::find();
        host = caller.host.as_ref();
        work(claim, caller)
    });
    result.map_err(|Problem(text)| host.inspect(|host| host.report(text))).ok()
}

/// A dataset does without hints where the host cannot be asked. So does a group, for whose list of
/// links HDF5 passes -1 as every id.
extern "C" fn set_local(properties: Id, datatype: Id, _space: Id) -> c_int {
    let prepared = serve(|_, caller| match &caller.host {
        Some(host) if properties >= 0 => filter::prepare(host, properties, datatype),
        _ => Ok(()),
    });
    prepared.map_or(-1, |()| 0)
}

/// Replaces the `size` bytes at `memory` with their conversion, and returns its size. After a
/// failure it returns 0, and has changed nothing.
unsafe extern "C" fn filter(
    flags: c_uint,
    count: usize,
    values: *const c_uint,
    size: usize,
    capacity: &mut usize,
    memory: &mut *mut c_void,
) -> usize {
    const REVERSE: c_uint = 0x100;
    let direction = if flags & REVERSE == 0 { Direction::Compress } else { Direction::Decompress };
    let converted = serve(|claim, caller| {
        // SAFETY: HDF5 passes `count` parameters and `size` bytes, and leaves both alone meanwhile.
        let (values, chunk) = unsafe { (lent(values, count), lent(memory.cast::<u8>(), size)) };
        let (parameters, host) = (Parameters::read(values), caller.host.as_ref());
        let needed = filter::room(direction, chunk)?;
        // When HDF5 copies a dataset, it uses the buffer again and trusts it not to have shrunk.
        let room = needed.max(*capacity);
        // Before 2.2, it reads a whole chunk from the buffer however short the result is. If the
        // stated size is out of date instead, the zeros are never touched.
        let stated = parameters.size as usize;
        let is_short = direction == Direction::Decompress && needed < stated;
        let padded = is_short.then(|| Memory::new(host, room.max(stated), true)).flatten();
        let output = padded.or_else(|| Memory::new(host, room, false));
        let mut output = output.ok_or(Failure::NoMemory)?;
        // SAFETY: the memory is new and has `room` bytes, of which none is read before it is written.
        let bytes = unsafe { slice::from_raw_parts_mut(output.start.cast(), room) };
        let len = filter::apply(claim, direction, parameters, chunk, bytes)?;
        if len > *capacity && (direction == Direction::Decompress || caller.takes_larger_buffers())
        {
            *capacity = len;
        }
        // From here on `output` holds the old chunk, and frees it.
        mem::swap(memory, &mut output.start);
        Ok(len)
    });
    converted.unwrap_or(0)
}

/// # Safety
/// `start` is null, or points to `len` items that do not change for as long as the result is used.
pub unsafe fn lent<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: that is the caller's promise.
    if start.is_null() { &[] } else { unsafe { slice::from_raw_parts(start, len) } }
}

/// Memory that HDF5 can free. Unless it was built for debugging, it uses the C library's.
struct Memory<'a> {
    host: Option<&'a Host>,
    start: *mut c_void,
}

impl<'a> Memory<'a> {
    fn new(host: Option<&'a Host>, size: usize, is_zeroed: bool) -> Option<Self> {
        let start = match host {
            Some(host) => host.allocate(size, is_zeroed),
            // SAFETY: both functions take any size.
            None => unsafe { if is_zeroed { libc::calloc(size, 1) } else { libc::malloc(size) } },
        };
        (!start.is_null()).then(|| Self { host, start })
    }
}

impl Drop for Memory<'_> {
    fn drop(&mut self) {
        // SAFETY: this owns the memory, which came from `new` or from HDF5's own allocator.
        unsafe {
            match self.host {
                Some(host) => host.free(self.start),
                None => libc::free(self.start),
            }
        }
    }
}
