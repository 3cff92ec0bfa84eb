//! The start of the process on Linux with glibc, without what Rust's own start would spend.
//!
//! That reads the process's memory map, only to word a stack overflow nicely, and loads the unwinder
//! as a library. Each takes a tenth of the time that huff needs for a small file.

use super::descriptors::fill_closed;
use std::{ffi::c_int, process::ExitCode};

#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

// SAFETY: `main.rs` has `no_main` under the same condition as this module, so the name is free.
// glibc hands std the arguments by itself.
#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    fill_closed();
    // glibc reserves 64 MiB of addresses for each thread's heap, which `ulimit -v` counts. The
    // threads hardly allocate, so they can share one.
    // SAFETY: this only sets a parameter, and no other thread runs yet.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    let status = crate::main();
    // Unlike a return, this flushes std's stdout.
    std::process::exit(
        (0..=u8::MAX).find(|&code| ExitCode::from(code) == status).map_or(1, c_int::from),
    )
}
