//! The entry points that HDF5 looks for in a plugin, as `H5PLextern.h` and `H5Zdevelop.h` give them.

use super::filter::{self, Direction, Problem};
use super::host::{Host, Id};
use super::{FILTER_ID, parameters::Parameters};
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

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_type() -> c_int {
    const FILTER: c_int = 0;
    FILTER
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_info() -> *const c_void {
    (&raw const CLASS).cast()
}

/// Runs `work` for the HDF5 that is calling, and tells it why if that fails.
fn serve<T>(work: impl FnOnce(&Claim, Option<&Host>) -> Result<T, Problem>) -> Option<T> {
    let mut host = None;
    let result = guarded(|claim| {
        host = Host::calling();
        work(claim, host)
    });
    result.map_err(|Problem(text)| host.inspect(|host| host.report(text))).ok()
}

/// Where the host cannot be asked, the dataset does without hints.
extern "C" fn set_local(properties: Id, datatype: Id, _space: Id) -> c_int {
    serve(|_, host| host.map_or(Ok(()), |host| filter::prepare(host, properties, datatype)))
        .map_or(-1, |()| 0)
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
    let converted = serve(|claim, host| {
        // SAFETY: HDF5 passes `count` parameters and `size` bytes, and leaves both alone meanwhile.
        let (values, chunk) = unsafe { (lent(values, count), lent(memory.cast::<u8>(), size)) };
        let parameters = Parameters::read(values);
        let room = filter::room(direction, &parameters, chunk)?;
        let mut output = Memory::new(host, room).ok_or(Failure::NoMemory)?;
        // SAFETY: the memory is new and has `room` bytes, of which none is read before it is written.
        let bytes = unsafe { slice::from_raw_parts_mut(output.start.cast(), room) };
        let len = filter::apply(claim, direction, &parameters, chunk, bytes)?;
        // From here on `output` holds the old chunk, and frees it.
        mem::swap(memory, &mut output.start);
        *capacity = room;
        Ok(len)
    });
    converted.unwrap_or(0)
}

/// # Safety
/// `start` is null, or points to `len` items that do not change for as long as the result is used.
unsafe fn lent<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: that is the caller's promise.
    if start.is_null() { &[] } else { unsafe { slice::from_raw_parts(start, len) } }
}

/// Memory that HDF5 can free. Unless it was built for debugging, it uses the C library's.
struct Memory<'a> {
    host: Option<&'a Host>,
    start: *mut c_void,
}

impl<'a> Memory<'a> {
    fn new(host: Option<&'a Host>, size: usize) -> Option<Self> {
        // SAFETY: `malloc` takes any size.
        let start = host.map_or_else(|| unsafe { libc::malloc(size) }, |host| host.allocate(size));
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
