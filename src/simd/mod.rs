//! The inner loops. A *kernel* is their version for one kind of processor, and every kernel computes
//! the same bytes.
//!
//! The Huffman coder's loops are the [`Primitives`], which each kernel writes for itself. Any other
//! loop is written once, and `vectorized!` compiles it for them all.
#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(unused, reason = "other processors have no vector kernel")
)]

mod ahead;
pub mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod cast;
pub mod copy;
pub mod crc;
mod floats;
pub mod guess;
mod kernel;
pub mod likeness;
pub mod mismatch;
pub mod missing;
pub mod mtf;
#[cfg(target_arch = "aarch64")]
mod neon;
mod number;
mod portable;
mod primitives;
mod profile;
pub mod records;
mod shuffle;
pub mod square;
pub mod stride;
pub mod sums;
#[cfg(all(test, unix))]
mod tests;
pub mod transpose;
mod unchecked;
pub mod window;

pub use ahead::{Ahead, Lines, prefetch};
pub use cast::{Cast, Float};
pub use floats::with_default_floats;
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use floats::with_odd_floats;
pub use kernel::{Cpu, Kernel, KernelError};
pub(crate) use kernel::{on, vectorized};
pub use number::{MAX_WIDTH, Number};
pub(crate) use number::{with_number, with_width};
pub use primitives::{GROUP, Group, Histogram, Left, Mask, Primitives, packed_len};
pub use profile::{BIT, BYTE, Cost, Profile, log, n_log_n, small_n_log_n};
pub use shuffle::Shuffling;
pub use square::SIDE;
