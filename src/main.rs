//! The `huff` command.

mod cli;

use anyhow::Result;
use cli::args::{self, Call, Command, Direction, Usage, completions, manual};
use cli::commands::{convert, explain, info, recover, test};
use cli::system;
use cli::terminal::{print, report};
use std::process::ExitCode;

fn main() -> ExitCode {
    system::prepare();
    run().unwrap_or_else(|error| {
        report::failure(&error);
        ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
    })
}

fn run() -> Result<ExitCode> {
    let kernel = args::kernel()?;
    let done = |result: Result<()>| result.map(|()| ExitCode::SUCCESS);
    let command = match args::parse(std::env::args_os().collect(), kernel)? {
        Call::Command(command) => *command,
        Call::Help(help) => return done(cli::terminal::print_help(&help)),
    };
    match command {
        Command::Compress { files, encoding } => {
            convert::run(Direction::Compress(encoding), &files, kernel)
        }
        Command::Decompress { files, decoding } => {
            convert::run(Direction::Decompress(decoding), &files, kernel)
        }
        Command::Test(arguments) => test::run(&arguments, kernel),
        Command::Recover(arguments) => recover::run(&arguments, kernel),
        Command::Info(arguments) => info::run(&arguments),
        Command::Explain(arguments) => done(explain::run(&arguments, kernel)),
        Command::Completions { shell } => done(print(|out| completions::write(shell, out))),
        Command::Man => done(print(manual::write)),
    }
}
