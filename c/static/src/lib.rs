//! The source of the shared library once more, without its `cfg(shared)`.

include!("../../src/lib.rs");
