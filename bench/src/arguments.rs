//! The benchmark's command line.

use clap::{Parser, ValueEnum};
use huff::Kernel;
use std::path::PathBuf;

/// Prints size, speed and memory for huff, release 1.2 and their peers, interleaved in one run
#[derive(Parser)]
pub struct Arguments {
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// The directory that holds silesia/, small/, folders/, records/, arrays/, weights/ and pairs/
    #[arg(long, value_name = "DIR", required_unless_present_any = ["files", "sizes"])]
    pub corpus: Option<PathBuf>,
    /// The table of other coders' sizes on arrays/ [default: arrays.tsv in the corpus]
    #[arg(long, value_name = "TSV")]
    pub arrays_table: Option<PathBuf>,
    /// Measure these files in place of the corpus, as whole processes and in memory
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["corpus", "sections"])]
    pub files: Vec<PathBuf>,
    /// Only list the files in these folders whose output differs from that of another build
    #[arg(long, value_name = "DIR", num_args = 1.., requires = "against")]
    #[arg(conflicts_with_all = ["corpus", "sections", "files"])]
    pub sizes: Vec<PathBuf>,
    /// The other build for --sizes: the path of a huff command, or a commit to build one from
    #[arg(long, value_name = "BUILD", requires = "sizes")]
    pub against: Option<String>,
    /// The most times that anything is timed; slow programs and coders get fewer
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u16).range(1..))]
    pub rounds: u16,
    /// The length of each input of the section `process`
    #[arg(long, default_value_t = 250, value_parser = clap::value_parser!(u32).range(1..))]
    pub megabytes: u32,
    /// The kernel for the sections `general`, `records`, `pieces`, `arrays`, `chunks` and `worst` [default: avx2, or the fastest]
    #[arg(long)]
    kernel: Option<Kernel>,
    /// Draw the section `arrays` into this file
    #[arg(long, value_name = "SVG")]
    pub chart: Option<PathBuf>,
    /// Where whole processes read and write [default: /dev/shm, or the temporary directory]
    #[arg(long)]
    pub dir: Option<PathBuf>,
}

/// The sections, in the order in which they run. Those that report memory come first, because a
/// child's peak starts at its parent's, which is small until the benchmark loads a file.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Section {
    /// Time and peak memory on long inputs, against cat
    Process,
    /// --base on pairs/, against cat and zstd --patch-from
    Base,
    /// Long chains of checkpoints, and folders of many files
    Chains,
    /// --base on edited files, against zstd --patch-from and zstd -D
    Patches,
    /// Two threads against one, and a small file beside zstd
    Threads,
    /// Sound beside flac, and pictures beside cjxl
    Fields,
    /// The size of every file, at both levels
    Sizes,
    /// Text, programs and folders beside zstd, and numbers beside release 1.2
    General,
    /// CSV, logs and JSON beside zstd and xz
    Records,
    /// Short pieces of text beside gzip and zstd, and a flushed log
    Pieces,
    /// --best beside gzip, bzip2, zstd and xz
    Best,
    /// Each kind of array beside its tools and zstd -1: the README's table and chart
    Arrays,
    /// Made-up columns of ids, decimals and repeats
    Columns,
    /// The cost of chunks of 4 to 64 KiB
    Chunks,
    /// The slowest inputs that are known, at both levels
    Worst,
    /// Each kernel in memory, against huff0 and PivCo
    Kernels,
}

impl Arguments {
    /// The targets are set for AVX2, which most processors have.
    pub fn kernel(&self) -> Kernel {
        self.kernel.or("avx2".parse().ok()).unwrap_or_default()
    }

    pub fn sections(&self) -> impl Iterator<Item = Section> {
        let is_wanted =
            |section: &Section| self.sections.is_empty() || self.sections.contains(section);
        Section::value_variants().iter().copied().filter(is_wanted)
    }
}
