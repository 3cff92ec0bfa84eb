//! Prints reports and help.

use anyhow::{Context, Result};
use clap::builder::StyledStr;
use std::io::{self, BufWriter, Write};

const CANNOT_PRINT: &str = "stdout: cannot write";

/// Writes to stdout through a buffer, and reports a failure of even the last write.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).context(CANNOT_PRINT)
}

/// Prints in colour where clap would.
pub fn print_help(help: &StyledStr) -> Result<()> {
    match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => print(|out| write!(out, "{help}")),
        _ => print(|out| write!(out, "{}", help.ansi())),
    }
}
