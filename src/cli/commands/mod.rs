//! The commands, each in a file or folder of its own.

pub mod cat;
pub mod convert;
pub mod explain;
pub mod info;
pub mod rebase;
mod recode;
pub mod recover;
pub mod test;
