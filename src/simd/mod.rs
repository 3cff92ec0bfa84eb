//! The inner loops, once for each kind of processor. Every kernel computes the same bytes.
//!
//! The tree walks in `stream` are written once, over [`Primitives`]. Those work on whole
//! [`Group`]s, so that no kernel has a tail loop: the caller rounds up, and ignores the surplus.

mod ahead;
pub mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod base;
mod cast;
mod column;
pub mod crc;
mod floats;
mod front;
mod guess;
pub mod mismatch;
#[cfg(target_arch = "aarch64")]
mod neon;
mod number;
pub mod numbers;
mod portable;
mod profile;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffle;
#[cfg(all(test, unix))]
mod tests;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod unchecked;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

pub use ahead::{Ahead, Lines};
pub use base::Needle;
pub use cast::{Cast, Float};
pub use column::{Column, Step};
pub use floats::with_default_floats;
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use floats::with_odd_floats;
pub use guess::Guess;
pub use number::Number;
pub(crate) use number::with_number;
pub use profile::{LOG_ONE, Profile, log, n_log_n, small_n_log_n};

use numbers::Numbers;
use std::{fmt, str::FromStr, sync::LazyLock};

/// How many symbols the kernels handle in one step.
pub const GROUP: usize = 64;
/// A group of symbols.
pub type Group = [u8; GROUP];
/// One bit for each symbol of a group, the first in the low bit of the first byte.
pub type Mask = [u8; GROUP / 8];
/// The rows and the columns of a square that [`Transforms::mirror`] takes.
pub const SIDE: usize = 32;
/// How often each byte value occurs.
pub type Counts = [u32; 256];

/// The bytes that `pack` may write, and `unpack` may read, for `groups` groups of `width`-bit
/// fields: the fields, and a margin for a whole vector at the last of them.
pub const fn packed_room(groups: usize, width: u32) -> usize {
    groups * (GROUP / 8) * width as usize + GROUP
}

/// Where a merge finds the symbols for the zero bits.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    Leaf(u8),
    Symbols(&'a [u8]),
}

/// What a kernel provides. Each method panics if a slice is shorter than it asks for.
pub trait Primitives: Transforms + Send + Sync {
    /// Counts the bytes.
    fn count(&self, bytes: &[u8]) -> Counts;

    /// [`Profile::of`].
    fn profile(&self, counts: &Counts) -> Profile;

    /// Replaces each byte, of which none exceeds `highest`, by its entry in `table`.
    fn translate(&self, bytes: &[Group], table: &[u8; 256], highest: u8, out: &mut [Group]);

    /// Sets a bit in `masks` for each rank of at least `pivot`, moves those ranks to the front of
    /// `right` in order, and returns how many they are. With `keep_left`, the others move to the
    /// front of `ranks`. `right` must be as long as `ranks`.
    fn partition(
        &self,
        ranks: &mut [Group],
        pivot: u8,
        keep_left: bool,
        right: &mut [u8],
        masks: &mut [Mask],
        ahead: Lines,
    ) -> usize;

    /// Sets the bit in `masks` of each byte that is not `common`, and leaves the other bits.
    fn mark_others(&self, bytes: &[Group], common: u8, masks: &mut [Mask]);

    /// Copies the bytes whose bit is set to the front of `out` in order, and returns how many they
    /// are. `out` must be as long as `bytes`.
    fn select(&self, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize;

    /// Writes the low `width` bits (1 to 7) of each `rank - first` to `out`, which must have
    /// [`packed_room`].
    fn pack(&self, ranks: &[Group], first: u8, width: u32, out: &mut [u8]);

    /// Counts the ones among the first `len` bits. `masks` must cover them.
    fn ones(&self, masks: &[Mask], len: usize) -> usize;

    /// Undoes `partition`: takes the next symbol of `left` for a zero bit, and of `right` for a
    /// one. Each side must be as long as `out`, however few of its symbols count.
    fn merge(&self, masks: &[Mask], left: Left, right: &[u8], out: &mut [Group], ahead: Lines);

    /// Undoes `pack`, and looks each field up in `symbols`. `fields` must have [`packed_room`].
    fn unpack(&self, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]);

    /// Transforms each number in `bytes`, and writes its byte k to `planes[k]`. There must be a
    /// plane for each byte of a number, with a byte for each number.
    fn transpose(&self, numbers: Numbers, bytes: &[u8], planes: &mut [&mut [u8]]);

    /// Undoes `transpose`.
    fn untranspose(&self, numbers: Numbers, planes: &[&[u8]], out: &mut [u8]);

    /// Subtracts the number in `base` from each number of `width` bytes in `bytes`, and writes the
    /// differences to `out`, zigzagged.
    fn subtract_base(&self, width: usize, bytes: &[u8], base: &[u8], out: &mut [u8]);

    /// Undoes `subtract_base`, in the place of `base`.
    fn add_to_base(&self, width: usize, differences: &[u8], base: &mut [u8]);

    /// Counts, for each place of `scores`, the bytes of `needle` that agree with `haystack` from
    /// that place on. `haystack` must hold a whole needle at the last place.
    fn likeness(&self, needle: &Needle, haystack: &[u8], scores: &mut [Group]);
}

/// The part of a kernel that rearranges bytes for the splits. The vector kernels share its code.
pub trait Transforms {
    /// Only the blocks of records that release 1.1 wrote need this.
    fn undo(&self, step: Step, column: &mut Column);

    /// Writes byte k of each record to `planes[k]`. There must be a plane for each byte of a
    /// record, with a byte for each record.
    fn split_records(&self, records: &[u8], planes: &mut [&mut [u8]]);

    /// Undoes `split_records`.
    fn join_records(&self, planes: &[&[u8]], records: &mut [u8]);

    /// Makes the rows of a square of numbers of `width` bytes the columns of `out`.
    fn mirror(&self, width: usize, square: &[u8], out: &mut [u8]);

    /// Counts those of `bytes` whose entry in `counts` is 0 to begin with.
    fn count_missing(&self, bytes: &[u8], counts: &mut Counts);

    /// [`mismatch::add`].
    fn add_mismatches(&self, bytes: &[u8], sites: &[usize], first_lag: usize, sums: &mut [u16]);

    /// Sums how far `guess` misses each of the [`SIDE`] bytes from each of the `starts` on.
    fn misses(&self, guess: Guess, bytes: &[u8], starts: &[usize], sums: &mut [u16]);

    /// Adds to each number of `width` bytes all those before it.
    fn add_up(&self, width: usize, numbers: &mut [u8]);

    /// [`front::move_to_front`].
    fn move_to_front(&self, bytes: &mut [u8]);

    /// Undoes `move_to_front`.
    fn undo_move_to_front(&self, bytes: &mut [u8]);
}

/// A set of inner loops that this processor can run. All kernels write the same bytes.
///
/// The default is the fastest. Parse a name to get another:
///
/// ```
/// let kernel: huff::Kernel = "portable".parse()?;
/// assert_eq!(kernel.name(), "portable");
/// # Ok::<(), huff::KernelError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Kernel {
    name: &'static str,
    primitives: &'static dyn Primitives,
    cpu: Cpu,
}

/// Proof that this processor has a kernel's instructions.
#[derive(Clone, Copy)]
enum Cpu {
    Any,
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
}

/// Compiles a plain loop once for each kernel, and runs the version for the one given. Every
/// function that the loop calls must be `#[inline(always)]`.
macro_rules! vectorized {
    ($kernel:expr, $body:expr) => {
        $kernel.vectorize(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(crate) use vectorized;

const NAMES: [&str; 4] = ["avx512", "avx2", "neon", "portable"];

impl Kernel {
    pub(crate) const PORTABLE: Self =
        Self { name: "portable", primitives: &portable::Portable, cpu: Cpu::Any };

    /// The kernels that this processor can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        static DETECTED: LazyLock<Vec<Detected>> = LazyLock::new(detect);
        let vector = DETECTED.iter().map(|(name, primitives, cpu)| Self {
            name,
            primitives: &**primitives,
            cpu: *cpu,
        });
        vector.chain([Self::PORTABLE])
    }

    /// `"avx512"`, `"avx2"`, `"neon"` or `"portable"`. More may follow.
    pub fn name(self) -> &'static str {
        self.name
    }

    pub(crate) fn primitives(self) -> &'static dyn Primitives {
        self.primitives
    }

    /// See [`vectorized`]. All code for 64-bit ARM may use NEON, so that needs no version.
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        match self.cpu {
            Cpu::Any => work(),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(cpu) => fearless_simd::Simd::vectorize(cpu, work),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(cpu) => fearless_simd::Simd::vectorize(cpu, work),
        }
    }
}

type Detected = (&'static str, Box<dyn Primitives>, Cpu);

/// The vector kernels. Each holds a token that `fearless_simd` hands out only on a capable CPU.
fn detect() -> Vec<Detected> {
    #[allow(unused_variables, reason = "other processors have no vector kernel")]
    let level = fearless_simd::Level::new();
    let found: [Option<Detected>; _] = [
        #[cfg(target_arch = "x86_64")]
        level.as_avx512().map(|cpu| ("avx512", Box::new(cpu) as _, Cpu::Avx512(cpu))),
        #[cfg(target_arch = "x86_64")]
        level.as_avx2().map(|cpu| ("avx2", Box::new(shuffle::Shuffling(cpu)) as _, Cpu::Avx2(cpu))),
        #[cfg(target_arch = "aarch64")]
        level.as_neon().map(|cpu| ("neon", Box::new(shuffle::Shuffling(cpu)) as _, Cpu::Any)),
    ];
    found.into_iter().flatten().collect()
}

impl Default for Kernel {
    fn default() -> Self {
        Self::available().next().unwrap_or(Self::PORTABLE)
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl FromStr for Kernel {
    type Err = KernelError;

    fn from_str(name: &str) -> Result<Self, KernelError> {
        let found = Self::available().find(|kernel| kernel.name == name);
        found.ok_or(if NAMES.contains(&name) {
            KernelError::Unsupported
        } else {
            KernelError::Unknown
        })
    }
}

/// Why a name gave no [`Kernel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KernelError {
    /// No kernel has this name.
    #[error("there is no such kernel")]
    Unknown,
    /// The kernel needs instructions that this processor lacks.
    #[error("this CPU cannot run that kernel")]
    Unsupported,
}
