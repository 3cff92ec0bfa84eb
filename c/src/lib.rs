// huff as a C library and a filter plugin for HDF5. `include/huff.h` describes the interface.
// `static/` includes this file, which can therefore have no inner attributes or doc comments.

#[cfg(panic = "abort")]
compile_error!("a panic must reach C as an error code, so build with `panic = \"unwind\"`");

mod context;
#[expect(unsafe_code, reason = "C passes raw pointers")]
mod exports;
// The plugin finds its host through an interface for unwinding that Windows and 32-bit ARM lack.
#[cfg(all(unix, not(target_arch = "arm")))]
mod hdf5;
mod status;
mod stream;

#[global_allocator]
static ALLOCATOR: huff_reserve::Allocator = huff_reserve::Allocator;
