//! Everything that differs between operating systems.

mod blocking;
mod temporary;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use blocking::Blocking;
pub use temporary::Temporary;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
