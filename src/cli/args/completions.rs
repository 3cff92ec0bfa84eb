//! `huff completions`: a script that completes huff's commands and flags in a shell.

use super::flags::Cli;
use clap::CommandFactory;
use clap_complete::Shell;
use std::io::{self, Write};

pub fn write(shell: Shell, out: &mut dyn Write) -> io::Result<()> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "huff", &mut script);
    out.write_all(&script)
}
