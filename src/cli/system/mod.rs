//! Everything that differs between operating systems.

mod temporary;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use temporary::Temporary;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
