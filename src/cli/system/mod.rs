//! Everything that differs between operating systems.

mod blocking;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use blocking::Blocking;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
