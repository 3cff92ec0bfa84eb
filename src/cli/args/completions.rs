//! `huff completions`: a script that completes huff's commands and flags in a shell.

use super::flags::{Cli, Command};
use clap::{Arg, CommandFactory, Subcommand, ValueEnum};
use clap_complete::Shell;
use std::io::{self, Write};

pub fn write(shell: Shell, out: &mut dyn Write) -> io::Result<()> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut outline(), "huff", &mut script);
    let script = String::from_utf8_lossy(&script);
    match shell {
        Shell::Zsh => out.write_all(with_filter_files(&script).as_bytes()),
        Shell::Fish => {
            // The generator for fish leaves out the values of operands.
            let shells: Vec<_> = Shell::value_variants().iter().map(Shell::to_string).collect();
            let condition = "__fish_huff_using_subcommand completions";
            writeln!(
                out,
                "{script}complete -c huff -n '{condition}' -f -a '{}'",
                shells.join(" ")
            )?;
            // After a flag, the filter's files can come in the place of a command.
            let condition = "__fish_huff_needs_command; and test (count (commandline -opc)) -gt 1";
            writeln!(out, "complete -c huff -n '{condition}' -F")
        }
        _ => out.write_all(script.as_bytes()),
    }
}

/// The commands and flags, without two things that the generator for zsh gets wrong. It takes the
/// filter's operands to come before a command, and what follows a colon in the name of a value for
/// a program to run.
fn outline() -> clap::Command {
    let without_colons = |flag: Arg| match flag.get_value_names() {
        Some([name]) if name.contains(':') => {
            let name = name.replace(':', "_");
            flag.value_name(name)
        }
        _ => flag,
    };
    let full = Cli::command();
    let flags = full.get_arguments().filter(|flag| !flag.is_positional()).cloned();
    Command::augment_subcommands(clap::Command::new("huff"))
        .version(env!("CARGO_PKG_VERSION"))
        .args(flags.map(without_colons))
        .mut_subcommands(|command| command.mut_args(without_colons))
}

/// Gives the filter its operands back in a script for zsh: files are offered after a flag, and
/// after a first operand that is no command.
fn with_filter_files(script: &str) -> String {
    let full = Cli::command();
    let commands: Vec<_> = full.get_subcommands().map(clap::Command::get_name).collect();
    let dispatch = "case $line[1] in";
    let files = format!("{dispatch}\n(^(help|{})) _files && ret=0 ;;", commands.join("|"));
    script
        .replacen(":_huff_commands\"", ":{_huff_commands; (( CURRENT == 2 )) || _files}\"", 1)
        .replacen(dispatch, &files, 1)
}
