//! Keeps a host program's floating-point mode away from huff's arithmetic.
//!
//! Audio programs and `-ffast-math` libraries set a thread to flush tiny floats to zero, and some
//! change its rounding. Either would change what a plan decodes to.

#![allow(unsafe_code)]

/// Runs `work` in IEEE 754's default mode, and then gives the thread its own mode back.
pub fn with_default_floats<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(mode::Mode);

    impl Drop for Restore {
        fn drop(&mut self) {
            mode::set(self.0);
        }
    }

    /// The compiler may move arithmetic past a change of mode, but not out of this call.
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        std::hint::black_box(std::hint::black_box(work)())
    }

    let _restore = Restore(mode::get());
    mode::set(mode::DEFAULT);
    apart(work)
}

#[cfg(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2")))]
mod mode {
    use std::arch::asm;

    pub type Mode = u32;
    /// MXCSR with every exception masked, rounding to nearest, and no flushing.
    pub const DEFAULT: Mode = 0x1f80;
    #[cfg(test)]
    pub const UPWARD_AND_FLUSHING: Mode = DEFAULT | 0xc040;

    pub fn get() -> Mode {
        let mut mode = 0;
        // SAFETY: This writes four bytes to `mode`, and nothing else.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        mode
    }

    pub fn set(mode: Mode) {
        // SAFETY: `mode` is the one that Rust assumes, or the one that the caller had set.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod mode {
    use std::arch::asm;

    pub type Mode = u64;
    /// FPCR with no traps, rounding to nearest, and no flushing.
    pub const DEFAULT: Mode = 0;
    #[cfg(test)]
    pub const UPWARD_AND_FLUSHING: Mode = 1 << 22 | 1 << 24;

    pub fn get() -> Mode {
        let mode;
        // SAFETY: This only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode
    }

    pub fn set(mode: Mode) {
        // SAFETY: `mode` is the one that Rust assumes, or the one that the caller had set.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

/// On other processors huff relies on the default mode, as all Rust code does. If a host has
/// changed it, a block's checksum of its content turns a wrong result into an error.
#[cfg(not(any(
    target_arch = "x86_64",
    target_arch = "aarch64",
    all(target_arch = "x86", target_feature = "sse2")
)))]
mod mode {
    pub type Mode = u8;
    pub const DEFAULT: Mode = 0;

    pub fn get() -> Mode {
        DEFAULT
    }

    pub fn set(_: Mode) {}
}

/// Runs `work` in a mode that an audio program might have set.
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
pub fn with_odd_floats<R>(work: impl FnOnce() -> R) -> R {
    with_default_floats(|| {
        mode::set(mode::UPWARD_AND_FLUSHING);
        let result = std::hint::black_box(work)();
        assert_eq!(mode::get() & mode::UPWARD_AND_FLUSHING, mode::UPWARD_AND_FLUSHING);
        result
    })
}
