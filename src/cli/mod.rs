//! The command line: one file a command, over the library's public API.

mod args;
mod convert;
mod coupling;
mod explain;
mod hints;
mod info;
mod input;
mod jobs;
mod level;
mod manual;
mod output;
mod progress;
mod range;
mod removal;
mod report;
mod system;
mod test;
mod text;
mod walk;

use anyhow::{Context, Result, anyhow};
use args::{Call, Cli, Command, Filter};
use clap::{CommandFactory, FromArgMatches};
use huff::Kernel;
use jobs::Direction;
use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::{env, path::Path, process::ExitCode};

/// A wrong use of the command line, which exits with 2 where other failures exit with 1.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

pub fn run() -> ExitCode {
    system::prepare();
    dispatch().unwrap_or_else(|error| {
        report::failure(&error);
        ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
    })
}

fn dispatch() -> Result<ExitCode> {
    let kernel = kernel()?;
    let words: Vec<OsString> = env::args_os().collect();
    let is_bare = words.len() <= 1;
    if let Some(hint) = hints::for_level(&words) {
        return Err(hint.into());
    }
    let call = match parse(words.clone(), kernel) {
        Ok(call) => call,
        Err(error) if error.use_stderr() => {
            return Err(hints::for_flag(&error).unwrap_or_else(|| error.exit()).into());
        }
        Err(help) => return help.print().context(CANNOT_PRINT).map(|()| ExitCode::SUCCESS),
    };
    match call {
        Call::Filter(_) if is_bare && io::stdin().is_terminal() => {
            // A redirected stdout expects compressed data, and must not pass for having got it.
            if !io::stdout().is_terminal() {
                return Err(Usage("stdin is a terminal; see `huff --help`".into()).into());
            }
            command(kernel).print_help().context(CANNOT_PRINT)?;
        }
        Call::Filter(arguments) => return filter(arguments, &words[words.len().min(1)..], kernel),
        Call::Command(Command::Compress { files, level }) => {
            return convert::run(Direction::Compress(level.0), &files, kernel);
        }
        Call::Command(Command::Decompress { files, decoding }) => {
            return convert::run(Direction::Decompress(decoding), &files, kernel);
        }
        Call::Command(Command::Test(arguments)) => return Ok(test::run(&arguments, kernel)),
        Call::Command(Command::Info(arguments)) => return info::run(&arguments),
        Call::Command(Command::Explain(arguments)) => explain::run(&arguments, kernel)?,
        Call::Command(Command::Completions { shell }) => {
            // The generator panics on a failed write, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "huff", &mut script);
            print(|out| out.write_all(&script))?;
        }
        Call::Command(Command::Man) => print(manual::write)?,
    }
    Ok(ExitCode::SUCCESS)
}

const CANNOT_PRINT: &str = "stdout: cannot write";

/// Writes to stdout through a buffer, and reports a failure of even the last write.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).context(CANNOT_PRINT)
}

fn kernel() -> Result<Kernel> {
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

fn parse(mut words: Vec<OsString>, kernel: Kernel) -> Result<Call, clap::Error> {
    let matches = |command: clap::Command, words: &[OsString]| {
        command.try_get_matches_from(words).map_err(text::escape_arguments)
    };
    // With a command in front, setting up the filter's flags would only cost a small file time.
    let commands = args::commands();
    if words.get(1).is_some_and(|word| commands.find_subcommand(word).is_some()) {
        return Command::from_arg_matches(&matches(commands, &words)?).map(Call::Command);
    }
    let cli = Cli::from_arg_matches(&matches(command(kernel), &words)?)?;
    // In `huff -v compress FILE`, the command has been taken for the first of the filter's files.
    let is_command =
        |first: &&std::path::PathBuf| commands.find_subcommand(first).is_some() && !first.is_file();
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
            Err(clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message))
        }
        Some(position @ 2..) => {
            words[1..=position].rotate_right(1);
            parse(words, kernel)
        }
        _ => Ok(cli.command.map_or(Call::Filter(cli.filter), Call::Command)),
    }
}

/// huff without a command, as gzip's users and `tar -I` call it. Every operand is an input.
fn filter(
    Filter { decompress, level, decoding, mut files }: Filter,
    words: &[OsString],
    kernel: Kernel,
) -> Result<ExitCode> {
    let is_explicit =
        decompress || files.stdout || files.multiple || files.recursive || files.output.is_some();
    if !is_explicit && files.operands.iter().any(|file| file.as_os_str() != input::STANDARD) {
        return Err(hints::for_operands(&files.operands, words).into());
    }
    if !decompress && (decoding.reference || decoding.range.is_some()) {
        return Err(Usage("--range and --reference are for decompressing: add -d".into()).into());
    }
    files.multiple |= files.output.is_none();
    let direction =
        if decompress { Direction::Decompress(decoding) } else { Direction::Compress(level.0) };
    convert::run(direction, &files, kernel)
}
