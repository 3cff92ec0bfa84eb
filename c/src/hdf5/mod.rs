//! A filter for HDF5, which stores each chunk as one frame. It is linked against no HDF5, and works
//! with whichever one calls it.

mod caller;
mod filter;
#[expect(unsafe_code, reason = "HDF5's functions are found and called through raw pointers")]
mod host;
#[cfg(shared)]
#[expect(unsafe_code, reason = "netCDF passes raw pointers")]
mod nczarr;
mod parameters;
#[expect(unsafe_code, reason = "HDF5 passes raw pointers")]
mod plugin;
#[expect(unsafe_code, reason = "the system tells which library is calling")]
mod stack;

/// From the range that HDF5 leaves for private use: 32,768, plus "HF" in ASCII.
const FILTER_ID: std::ffi::c_int = 51_270;
