//! The filter as a codec for NCZarr, netCDF's own way to write zarr, after `netcdf_filter_build.h`.
//!
//! netCDF runs HDF5's plugins there too, and needs each to translate between its parameters and the
//! JSON of numcodecs. It means to skip a plugin that cannot, but `NCZ_load_all_plugins` overlooks the
//! one with the highest id, and `NCZ_filter_setup` then follows a null pointer.

use super::{FILTER_ID, parameters::Parameters, plugin::lent};
use crate::status::{Failure, guarded};
use huff::Level;
use serde_json::{Value, json};
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};

const NC_NOERR: c_int = 0;
const NC_EFILTER: c_int = -132;

/// `NCZ_codec_t`.
#[repr(C)]
struct Codec {
    version: c_int,
    sort: c_int,
    name: &'static c_char,
    id: c_int,
    initialize: Option<extern "C" fn()>,
    finalize: Option<extern "C" fn()>,
    from_json: unsafe extern "C" fn(*const c_char, &mut usize, &mut *mut c_uint) -> c_int,
    to_json: unsafe extern "C" fn(usize, *const c_uint, &mut *mut c_char) -> c_int,
    modify_parameters: Option<extern "C" fn()>,
}

static CODEC: Codec = Codec {
    version: 1,
    sort: 1,
    // SAFETY: a literal lives for ever.
    name: unsafe { &*c"huff".as_ptr() },
    id: FILTER_ID,
    initialize: None,
    finalize: None,
    from_json,
    to_json,
    modify_parameters: None,
};

#[unsafe(no_mangle)]
extern "C" fn NCZ_get_codec_info() -> *const c_void {
    (&raw const CODEC).cast()
}

unsafe extern "C" fn from_json(
    text: *const c_char,
    count: &mut usize,
    values: &mut *mut c_uint,
) -> c_int {
    answer(values, || {
        // SAFETY: netCDF passes a C string.
        let text = unsafe { CStr::from_ptr(text) }.to_bytes();
        let codec: Value = serde_json::from_slice(text).map_err(|_| Failure::Argument)?;
        let named = || Level::from_name(codec["level"].as_str()?)?.number();
        let level = codec["level"].as_u64().map_or_else(named, |number| number.try_into().ok());
        *count = 1;
        Ok(vec![level.unwrap_or(0)])
    })
}

unsafe extern "C" fn to_json(count: usize, values: *const c_uint, text: &mut *mut c_char) -> c_int {
    answer(text, || {
        // SAFETY: netCDF passes `count` parameters.
        let codec = match Parameters::read(unsafe { lent(values, count) }).level {
            0 => json!({"id": "huff"}),
            level => json!({"id": "huff", "level": level}),
        };
        Ok(format!("{codec}\0").bytes().map(|byte| byte as c_char).collect())
    })
}

/// Points `place` to the items that `work` gives, in memory that netCDF can free.
fn answer<T: Copy>(place: &mut *mut T, work: impl FnOnce() -> Result<Vec<T>, Failure>) -> c_int {
    let result = guarded(|_| {
        let items = work()?;
        // SAFETY: `malloc` takes any size.
        *place = unsafe { libc::malloc(size_of_val(&items[..])) }.cast();
        if place.is_null() {
            return Err(Failure::NoMemory);
        }
        // SAFETY: the memory is new, has room for the items, and is aligned for any number.
        unsafe { place.copy_from_nonoverlapping(items.as_ptr(), items.len()) };
        Ok(())
    });
    result.map_or(NC_EFILTER, |()| NC_NOERR)
}
