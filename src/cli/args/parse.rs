//! Turns the words of the command line into one command.

use super::flags::{Cli, Command, Filter};
use super::hints::{self, Usage};
use crate::cli::files::input::STANDARD;
use crate::cli::terminal::text;
use anyhow::{Result, anyhow};
use clap::{CommandFactory, FromArgMatches, Subcommand, builder::StyledStr, error::ErrorKind};
use huff::Kernel;
use std::io::{self, IsTerminal};
use std::{env, ffi::OsString, path::Path};

/// What the arguments ask for.
pub enum Call {
    Command(Box<Command>),
    /// The help or the version, to be printed.
    Help(StyledStr),
}

/// The kernel that `HUFF_KERNEL` names, or the best one for this processor.
pub fn kernel() -> Result<Kernel> {
    let Some(name) = env::var_os("HUFF_KERNEL").filter(|name| !name.is_empty()) else {
        return Ok(Kernel::default());
    };
    name.to_string_lossy().parse().map_err(|cause| {
        let names: Vec<_> = Kernel::available().map(Kernel::name).collect();
        anyhow!("HUFF_KERNEL={}: {cause} (available: {})", text::name(&name), names.join(", "))
    })
}

fn command(kernel: Kernel) -> clap::Command {
    Cli::command().version(format!("{} (kernel: {})", env!("CARGO_PKG_VERSION"), kernel.name()))
}

/// `words` begin with the program's name.
pub fn parse(words: Vec<OsString>, kernel: Kernel) -> Result<Call> {
    if words.len() <= 1 && io::stdin().is_terminal() {
        // A redirected stdout expects compressed data, and must not pass for having got it.
        if !io::stdout().is_terminal() {
            return Err(Usage("stdin is a terminal; see `huff --help`".into()).into());
        }
        return Ok(Call::Help(command(kernel).render_help()));
    }
    if let Some(hint) = hints::for_level(&words) {
        return Err(hint.into());
    }
    let command = match read(words.clone(), kernel) {
        Ok(Cli { command: Some(command), .. }) => command,
        Ok(Cli { filter, .. }) => command_for(filter, words.get(1..).unwrap_or_default())?,
        Err(error) if error.use_stderr() => {
            return Err(hints::for_flag(&error).unwrap_or_else(|| error.exit()).into());
        }
        Err(help) => return Ok(Call::Help(help.render())),
    };
    Ok(Call::Command(Box::new(command)))
}

fn read(mut words: Vec<OsString>, kernel: Kernel) -> Result<Cli, clap::Error> {
    let matches = command(kernel).try_get_matches_from(&words).map_err(text::escape_arguments)?;
    let cli = Cli::from_arg_matches(&matches)?;
    // In `huff -v compress FILE`, the command has been taken for the first of the filter's files.
    let is_command = |first: &&std::path::PathBuf| {
        first.to_str().is_some_and(Command::has_subcommand) && !first.is_file()
    };
    let misplaced = cli.filter.files.operands.first().filter(is_command);
    match misplaced.and_then(|name| {
        words.iter().take_while(|word| *word != "--").position(|word| word == name)
    }) {
        Some(position @ 2..)
            if Path::new(&words[position]).is_dir() && cli.filter.files.recursive =>
        {
            let name = text::name(&words[position]);
            let message = format!(
                "'{name}' is both a command and a directory; put the command first, or write ./{name}\n"
            );
            Err(clap::Error::raw(ErrorKind::ArgumentConflict, message))
        }
        Some(position @ 2..) => {
            words[1..=position].rotate_right(1);
            read(words, kernel)
        }
        _ => Ok(cli),
    }
}

/// huff without a command, as gzip's users and `tar -I` call it. Every operand is an input.
fn command_for(filter: Filter, words: &[OsString]) -> Result<Command, Usage> {
    let Filter { decompress, encoding, decoding, mut files } = filter;
    files.multiple |= files.output_dir.is_some();
    let is_explicit =
        decompress || files.stdout || files.multiple || files.recursive || files.output.is_some();
    if !is_explicit && files.operands.iter().any(|file| file.as_os_str() != STANDARD) {
        return Err(hints::for_operands(&files.operands, words));
    }
    if !decompress && (decoding.reference || decoding.range.is_some()) {
        return Err(Usage("--range and --reference are for decompressing: add -d".into()));
    }
    if !decompress && decoding.limit.bytes.is_some() {
        return Err(Usage("--limit is for decompressing: add -d".into()));
    }
    files.multiple |= files.output.is_none();
    Ok(match decompress {
        true => Command::Decompress { files, decoding },
        false => Command::Compress { files, encoding },
    })
}
