//! Measures huff beside its peers: in memory on one thread, and as whole processes.

mod chart;
mod memory;
mod peers;
mod process;

use anyhow::{Context, Result};
use clap::Parser;
use std::path::{Path, PathBuf};

/// Prints size and speed for huff and its peers, interleaved in one run
#[derive(Parser)]
struct Arguments {
    /// The files to measure on
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Measure only in memory
    #[arg(long, conflicts_with_all = ["process", "chart"])]
    memory: bool,
    /// Measure only whole processes
    #[arg(long)]
    process: bool,
    /// Measure only the coders and programs of these names; a final * matches any ending
    #[arg(long, value_delimiter = ',', value_name = "NAME,...")]
    only: Vec<String>,
    /// How often each is timed
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Draw the whole processes' size against their speed
    #[arg(long, value_name = "SVG")]
    chart: Option<PathBuf>,
    /// Where whole processes read and write [default: /dev/shm, or the temporary directory]
    #[arg(long)]
    dir: Option<PathBuf>,
}

impl Arguments {
    fn wants(&self, name: &str) -> bool {
        let matches = |wanted: &String| {
            wanted.strip_suffix('*').map_or(wanted == name, |start| name.starts_with(start))
        };
        self.only.is_empty() || self.only.iter().any(matches)
    }
}

/// One coder's or program's figures on one file.
#[derive(Clone)]
struct Figures {
    name: String,
    /// Per cent of the input.
    size: f64,
    /// Compressing and decompressing, in MB of the original a second.
    speeds: [f64; 2],
}

impl Figures {
    fn new(name: &str, original: u64, compressed: u64, seconds: [f64; 2]) -> Self {
        Self {
            name: name.to_owned(),
            size: 100.0 * compressed as f64 / original as f64,
            speeds: seconds.map(|seconds| original as f64 / seconds / 1e6),
        }
    }
}

fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().escape_debug().collect()
}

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
