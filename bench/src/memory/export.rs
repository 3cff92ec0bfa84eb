//! The two calls that the benchmark times, as a shared library. `builds.rs` compiles this file
//! against release 1.2, which Cargo cannot name as a dependency without a URL.
#![allow(unsafe_code, reason = "1.2 denies it, and an exported name counts as unsafe")]

use huff::Options;

fn options(kernel: &str) -> Options {
    Options::new().kernel(kernel.parse().expect("the caller found this kernel"))
}

/// Replaces `output` with `input` compressed.
#[unsafe(no_mangle)]
pub extern "C" fn export_compress(kernel: &&str, input: &&[u8], output: &mut Vec<u8>) {
    options(kernel).compress(input, output);
}

/// Replaces `output` with the original of `input`.
#[unsafe(no_mangle)]
pub extern "C" fn export_decompress(kernel: &&str, input: &&[u8], output: &mut Vec<u8>) {
    options(kernel).decompress(input, output).expect("huff reads what it wrote");
}
