//! The command line, over the library's public API. Each folder imports only from those after it:
//!
//! - [`commands`] does what was asked.
//! - [`args`] reads the arguments, and makes the help, the manual page and the completions.
//! - [`files`] opens inputs and writes outputs so that no data is lost.
//! - [`terminal`] shows messages, tables and the progress bar.
//! - [`system`] has all that differs between operating systems.

pub mod args;
pub mod commands;
pub mod files;
pub mod system;
pub mod terminal;
