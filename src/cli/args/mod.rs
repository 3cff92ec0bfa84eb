//! The arguments: their definitions, how they are read, and the texts made from them.

pub mod completions;
pub mod explain;
mod flags;
mod hints;
mod level;
pub mod manual;
mod parse;
mod task;
mod values;

pub use flags::{BaseFlag, Cat, Command, FileFlags, Info, Rebase, Recover, Test};
pub use hints::{Usage, usage};
pub use parse::{kernel, parse};
pub use task::{Destination, Task};
