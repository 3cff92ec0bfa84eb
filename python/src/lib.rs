//! `huff_codec._native`, the compiled part of the Python package.
//!
//! All coding is done without the GIL, so other Python threads may change a buffer meanwhile.
//!
//! - The encoders look at their input several times, and rely on finding the same. So they get the
//!   caller's own memory only if it is a `bytes` or a `memoryview` of one. Anything else is
//!   copied, a block at a time.
//! - The decoders work in place on both sides. They trust no content anyway: the kernels bound
//!   their unchecked accesses by the lengths of slices alone. A change can spoil the result, or at
//!   worst cause a panic, which becomes an exception.

#[cfg(panic = "abort")]
compile_error!("a panic must reach Python as an exception, so build with `panic = \"unwind\"`");

mod base;
#[expect(unsafe_code, reason = "Python lends memory through its C interface")]
mod buffer;
mod decoder;
mod error;
mod hints;
mod in_memory;
mod interrupt;
mod layout;
#[expect(unsafe_code, reason = "Python allocates memory through its C interface")]
mod new_memory;
mod outbox;
mod plain;
mod reader;
mod settings;
mod source;
mod targets;
mod workspace;
mod writer;

#[global_allocator]
static ALLOCATOR: huff_reserve::Allocator = huff_reserve::Allocator;

// The guards against resized buffers and forks rest on the GIL.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    /// Sets memory aside while there is some, which also covers what is allocated between calls.
    #[pymodule_init]
    fn init(_module: &Bound<PyModule>) -> PyResult<()> {
        let _claim = huff_reserve::Claim::new();
        // The first call finds out what the processor can do. A fork must not cut that short.
        _ = huff::Context::new().compress_into(&huff::Options::new(), b"", &mut [0; 16]);
        Ok(())
    }

    #[pymodule_export]
    use crate::{
        base::base_paths,
        decoder::Decoder,
        error::HuffError,
        in_memory::{
            compress, compress_bound, compress_into, compress_parts, decompress, decompress_into,
            decompressed_size,
        },
        plain::PlainReader,
        reader::{Reader, with_output},
        settings::level_number,
        writer::{Writer, missing_end, send_parts},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
