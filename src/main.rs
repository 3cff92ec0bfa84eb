//! The `huff` command.

mod cli;

use anyhow::Result;
use cli::args::{self, Command, Task, Usage, completions, manual};
use cli::commands::{cat, convert, explain, info, rebase, recover, test};
use cli::system;
use cli::terminal::{print, print_help, report};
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
    let options = huff::Options::new().kernel(kernel);
    match args::parse(std::env::args_os().collect(), kernel)? {
        Command::Compress { files, encoding } => {
            convert::run(Task::compress(encoding, options), &files)
        }
        Command::Decompress { files, decoding } => {
            convert::run(Task::decompress(decoding, options), &files)
        }
        Command::Cat(arguments) => cat::run(&arguments, options),
        Command::Test(arguments) => test::run(&arguments, options),
        Command::Recover(arguments) => recover::run(&arguments, options),
        Command::Rebase(arguments) => rebase::run(&arguments, options),
        Command::Info(arguments) => info::run(&arguments),
        Command::Explain(arguments) => done(explain::run(&arguments, options)),
        Command::Completions { shell } => done(print(|out| completions::write(shell, out))),
        Command::Man => done(print(manual::write)),
        Command::Show(text) => done(print_help(&text)),
    }
}
