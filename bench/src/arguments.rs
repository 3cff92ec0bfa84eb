//! The benchmark's command line.

use clap::Parser;
use std::path::PathBuf;

/// Prints size and speed for huff and its peers, interleaved in one run
#[derive(Parser)]
pub struct Arguments {
    /// The files to measure on
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// Measure only in memory
    #[arg(long, conflicts_with_all = ["process", "chart"])]
    pub memory: bool,
    /// Measure only whole processes
    #[arg(long)]
    pub process: bool,
    /// Measure only the coders and programs of these names; a final * matches any ending
    #[arg(long, value_delimiter = ',', value_name = "NAME,...")]
    pub only: Vec<String>,
    /// How often each is timed
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u16).range(1..))]
    pub rounds: u16,
    /// Draw the whole processes' size against their speed
    #[arg(long, value_name = "SVG")]
    pub chart: Option<PathBuf>,
    /// Where whole processes read and write [default: /dev/shm, or the temporary directory]
    #[arg(long)]
    pub dir: Option<PathBuf>,
}

impl Arguments {
    pub fn wants(&self, name: &str) -> bool {
        let matches = |wanted: &String| {
            wanted.strip_suffix('*').map_or(wanted == name, |start| name.starts_with(start))
        };
        self.only.is_empty() || self.only.iter().any(matches)
    }
}
