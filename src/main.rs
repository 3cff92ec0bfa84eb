//! The `huff` command.

// There `cli::system` calls `main` itself, and sooner.
#![cfg_attr(all(target_os = "linux", target_env = "gnu", not(test)), no_main)]

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}
