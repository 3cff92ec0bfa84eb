//! Measures huff beside its peers: in memory on one thread, and as whole processes.

mod arguments;
mod chart;
mod coder;
mod figures;
mod memory;
mod peers;
mod process;

use anyhow::{Context, Result};
use arguments::Arguments;
use clap::Parser;

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    for path in &arguments.files {
        let len = path.metadata().with_context(|| path.display().to_string())?.len();
        anyhow::ensure!(len > 0, "{}: an empty file has no speed", path.display());
    }
    // Processes come first: a child's peak memory starts at its parent's, which is small till then.
    if !arguments.memory {
        let results = process::run(&arguments)?;
        if let Some(path) = &arguments.chart {
            std::fs::write(path, chart::draw(&results))
                .with_context(|| path.display().to_string())?;
        }
    }
    if !arguments.process {
        memory::run(&arguments)?;
    }
    Ok(())
}
