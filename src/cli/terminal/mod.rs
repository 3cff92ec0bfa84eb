//! What huff shows: messages, tables and the progress bar.

pub mod progress;
pub mod report;
mod stdout;
pub mod text;

pub use stdout::{print, print_help};
