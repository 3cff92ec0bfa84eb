//! The arguments: their definitions, how they are read, and the texts made from them.

pub mod completions;
pub mod explain;
mod flags;
mod hints;
mod level;
pub mod manual;
mod operands;
mod parse;
mod values;

pub use flags::{Command, Files, Info, Recover, Test};
pub use hints::Usage;
pub use operands::{Destination, Direction};
pub use parse::{Call, kernel, parse};
