//! Prints reports and help.

use crate::cli::system::{self, Blocking};
use anyhow::{Context, Result};
use clap::builder::StyledStr;
use std::io::{self, BufWriter, Write};

/// Writes to stdout through a buffer, and reports a failure of even the last write.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let stdout = system::stdout().context("stdout: cannot open")?;
    let mut out = BufWriter::new(Blocking(stdout));
    write(&mut out).and_then(|()| out.flush()).context("stdout: cannot write")
}

/// Prints in colour where clap would.
pub fn print_help(help: &StyledStr) -> Result<()> {
    match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => print(|out| write!(out, "{help}")),
        _ => print(|out| write!(out, "{}", help.ansi())),
    }
}
