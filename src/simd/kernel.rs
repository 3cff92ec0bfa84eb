//! Which vector instructions this processor has, and how a loop gets to use them.

use super::{Primitives, portable::Portable};
use std::{fmt, str::FromStr};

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
pub struct Kernel(pub(crate) Cpu);

/// `fearless_simd` hands out each token only on a processor that has its instructions.
#[derive(Clone, Copy)]
pub enum Cpu {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(super::shuffle::Shuffling<fearless_simd::Avx2>),
    #[cfg(target_arch = "aarch64")]
    Neon(super::shuffle::Shuffling<fearless_simd::Neon>),
    Portable,
}

/// Compiles a loop once for each kernel, and runs the version for the one given. Every function
/// that the loop calls must be `#[inline(always)]`.
///
/// | form | the loop |
/// |---|---|
/// | `(kernel, body)` | is plain Rust, which the compiler turns into vector code. |
/// | `(kernel, \|cpu\| body)` | names its vectors, which the portable kernel emulates. |
/// | `(kernel, \|cpu\| body, plain)` | is too slow to emulate, so that kernel evaluates `plain`. |
macro_rules! vectorized {
    ($kernel:expr, |$cpu:ident| $body:expr, $plain:expr) => {
        match $kernel.0 {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512($cpu) => $crate::simd::on!($cpu, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2($crate::simd::Shuffling($cpu)) => {
                $crate::simd::on!($cpu, $body)
            }
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Cpu::Neon($crate::simd::Shuffling($cpu)) => {
                $crate::simd::on!($cpu, $body)
            }
            // This never runs. It gives the loop's variables their types where no arm above does.
            #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
            _ if false => {
                let $cpu = fearless_simd::Fallback::new();
                $body
            }
            $crate::simd::Cpu::Portable => $plain,
        }
    };
    ($kernel:expr, |$cpu:ident| $body:expr) => {
        vectorized!($kernel, |$cpu| $body, {
            let $cpu = fearless_simd::Fallback::new();
            $body
        })
    };
    ($kernel:expr, $body:expr) => {
        $kernel.vectorize(
            #[inline(always)]
            move || $body,
        )
    };
}

/// Evaluates an expression with the instructions of `$cpu` enabled.
macro_rules! on {
    ($cpu:expr, $body:expr) => {
        fearless_simd::Simd::vectorize(
            $cpu,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use {on, vectorized};

const NAMES: [&str; 4] = ["avx512", "avx2", "neon", "portable"];

impl Kernel {
    pub(crate) const PORTABLE: Self = Self(Cpu::Portable);

    /// The kernels that this processor can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let level = fearless_simd::Level::new();
        let found = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Cpu::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(super::Shuffling).map(Cpu::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(super::Shuffling).map(Cpu::Neon),
            Some(Cpu::Portable),
        ];
        found.into_iter().flatten().map(Self)
    }

    /// `"avx512"`, `"avx2"`, `"neon"` or `"portable"`. More may follow.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Cpu::Neon(_) => "neon",
            Cpu::Portable => "portable",
        }
    }

    #[inline]
    pub(crate) fn primitives(&self) -> &dyn Primitives {
        match &self.0 {
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(cpu) => cpu,
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(cpu) => cpu,
            #[cfg(target_arch = "aarch64")]
            Cpu::Neon(cpu) => cpu,
            Cpu::Portable => &Portable,
        }
    }

    /// See [`vectorized`].
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        vectorized!(self, |cpu| work(), work())
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self::available().next().unwrap_or(Self::PORTABLE)
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Kernel {
    type Err = KernelError;

    fn from_str(name: &str) -> Result<Self, KernelError> {
        let found = Self::available().find(|kernel| kernel.name() == name);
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
