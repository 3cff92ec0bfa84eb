//! `huff_codec._native`, the compiled part of the Python package.
//!
//! All coding is done without the GIL, so other Python threads may change a buffer meanwhile.
//!
//! - The encoders look at their input several times, and rely on finding the same. So they get the
//!   caller's own memory only if it belongs to a `bytes`. Anything else reaches them through a
//!   `Read`, a block at a time.
//! - The decoders work in place on both sides. They trust no content anyway: the kernels bound
//!   their unchecked accesses by the lengths of slices alone. A change can spoil the result, or at
//!   worst cause a panic, which becomes an exception.

#[cfg(panic = "abort")]
compile_error!("a panic must reach Python as an exception, so build with `panic = \"unwind\"`");

mod base;
#[expect(unsafe_code, reason = "Python lends memory through its C interface")]
mod buffer;
mod error;
mod in_memory;
mod interrupt;
mod layout;
#[expect(unsafe_code, reason = "Python allocates memory through its C interface")]
mod new_memory;
mod reader;
mod settings;
mod source;
mod writer;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        error::HuffError,
        in_memory::{
            compress, compress_bound, compress_into, decompress, decompress_into, decompressed_size,
        },
        reader::{Reader, with_output},
        writer::{Writer, compress_to_file},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
