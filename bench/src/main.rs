//! Measures huff beside release 1.2 and its peers, and prints the figures as Markdown.

mod arguments;
mod builds;
mod figures;
mod gate;
mod inputs;
mod memory;
mod process;
mod report;
mod sections;
mod setup;

use anyhow::Result;
use arguments::{Arguments, Section};
use clap::Parser;
use setup::Setup;
use std::time::Instant;

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if let Some(other) = &arguments.against {
        return gate::run(&arguments.sizes, &builds::current()?, &builds::other(other)?);
    }
    let setup = Setup::new(arguments)?;
    println!("{}\n", report::machine::describe());
    if !setup.arguments.files.is_empty() {
        return sections::files::run(&setup);
    }
    let mut targets = Vec::new();
    for section in setup.arguments.sections() {
        let run = match section {
            Section::Process => sections::process::run,
            Section::Base => sections::base::run,
            Section::Chains => sections::chains::run,
            Section::Patches => sections::patches::run,
            Section::Threads => sections::threads::run,
            Section::Fields => sections::fields::run,
            Section::Sizes => sections::sizes::run,
            Section::General => sections::general::run,
            Section::Records => sections::records::run,
            Section::Pieces => sections::pieces::run,
            Section::Best => sections::best::run,
            Section::Arrays => sections::arrays::run,
            Section::Columns => sections::columns::run,
            Section::Chunks => sections::chunks::run,
            Section::Worst => sections::worst::run,
            Section::Kernels => sections::kernels::run,
        };
        let start = Instant::now();
        targets.extend(run(&setup)?);
        eprintln!("{section:?} took {:.0} s", start.elapsed().as_secs_f64());
    }
    report::target::print(&targets);
    Ok(())
}
