//! Turns the words of the command line into one command.

use super::flags::{Cli, Command};
use super::hints::{self, usage};
use crate::cli::files::input::STANDARD;
use crate::cli::terminal::text;
use anyhow::{Result, anyhow, bail, ensure};
use clap::{CommandFactory, FromArgMatches, Subcommand, error::ErrorKind};
use huff::Kernel;
use std::io::{self, IsTerminal};
use std::{env, ffi::OsString, path::Path};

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
pub fn parse(mut words: Vec<OsString>, kernel: Kernel) -> Result<Command> {
    let program = words.first().and_then(|word| Path::new(word).file_stem());
    let wants_version = words.get(1).is_some_and(|word| word == "--version" || word == "-V");
    if program.is_some_and(|name| name == "huffcat") && !wants_version {
        words.splice(..1, ["huff".into(), "cat".into()]);
    }
    if words.len() <= 1 && io::stdin().is_terminal() {
        // A redirected stdout expects compressed data, and must not pass for having got it.
        ensure!(io::stdout().is_terminal(), usage("stdin is a terminal; see `huff --help`"));
        return Ok(Command::Show(command(kernel).render_help()));
    }
    if let Some(hint) = hints::for_text_tool(&words).or_else(|| hints::for_level(&words)) {
        bail!(hint);
    }
    match read(words.clone(), kernel) {
        Ok(Cli { command: Some(command), .. }) => Ok(command),
        Ok(filter) => command_for(filter, words.get(1..).unwrap_or_default()),
        Err(help) if !help.use_stderr() => Ok(Command::Show(help.render())),
        Err(error) => bail!(hints::for_flag(&error).unwrap_or_else(|| error.exit())),
    }
}

fn read(mut words: Vec<OsString>, kernel: Kernel) -> Result<Cli, clap::Error> {
    let matches = command(kernel).try_get_matches_from(&words).map_err(text::escape_arguments)?;
    let cli = Cli::from_arg_matches(&matches)?;
    // In `huff -v compress FILE`, the command has been taken for the first of the filter's files.
    let is_command = |first: &&std::path::PathBuf| {
        first.to_str().is_some_and(Command::has_subcommand) && !first.is_file()
    };
    let misplaced = cli.files.operands.first().filter(is_command);
    let mut before_dashes = words.iter().take_while(|word| *word != "--");
    let Some(at @ 2..) = misplaced.and_then(|name| before_dashes.position(|word| word == name))
    else {
        return Ok(cli);
    };
    if Path::new(&words[at]).is_dir() && cli.files.recursive {
        let name = text::name(&words[at]);
        let message = format!(
            "'{name}' is both a command and a directory; put the command first, or write ./{name}\n"
        );
        return Err(clap::Error::raw(ErrorKind::ArgumentConflict, message));
    }
    words[1..=at].rotate_right(1);
    read(words, kernel)
}

/// huff without a command, as gzip's users and `tar -I` call it. Every operand is an input.
fn command_for(filter: Cli, words: &[OsString]) -> Result<Command> {
    let Cli { decompress, encoding, decoding, mut files, .. } = filter;
    let has_output = files.stdout || files.output.is_some() || files.output_dir.is_some();
    let is_explicit = decompress || has_output || files.multiple || files.recursive;
    if !is_explicit && files.operands.iter().any(|file| file.as_os_str() != STANDARD) {
        bail!(hints::for_operands(&files.operands, words));
    }
    files.multiple |= files.output.is_none();
    if decompress {
        return Ok(Command::Decompress { files, decoding });
    }
    let has_decoder_flag = decoding.reference || decoding.range.part.is_some();
    ensure!(!has_decoder_flag, usage("--range and --reference are for decompressing: add -d"));
    ensure!(decoding.limit.bytes.is_none(), usage("--limit is for decompressing: add -d"));
    ensure!(!decoding.find.find_base, usage("--find-base is for decompressing: add -d"));
    Ok(Command::Compress { files, encoding })
}
