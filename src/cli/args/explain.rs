//! The flags of `huff explain`.

use clap::{Args, ValueEnum};
use std::{ffi::OsString, path::PathBuf};

pub const EXAMPLES: &str = "Examples:
  huff explain --freq 'a=5,b=9,c=12,d=13,e=16,f=45' --steps --tree
  huff explain --freq 'sun 50%; rain 25%; fog 25%' --format json
  huff explain --text abracadabra --encode cab
  huff explain novel.txt --format svg > tree.svg";

#[derive(Args)]
pub struct Arguments {
    /// A file whose bytes are the symbols; none, or -, is stdin
    #[arg(group = "input")]
    pub file: Option<PathBuf>,
    /// A text whose characters are the symbols
    #[arg(long, group = "input", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// Symbols with counts or probabilities, such as 'a=5,b=9'; - reads them from stdin
    #[arg(long, group = "input", value_name = "LIST", allow_hyphen_values = true)]
    pub freq: Vec<String>,
    /// Also show each round of the algorithm
    #[arg(long)]
    pub steps: bool,
    /// Also draw the tree
    #[arg(long)]
    pub tree: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Print only the bits of this message
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with_all = ["steps", "tree", "format"])]
    pub encode: Option<OsString>,
    /// Print only the message that these bits spell
    #[arg(long, value_name = "BITS", conflicts_with_all = ["steps", "tree", "format", "encode"])]
    pub decode: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Svg,
    Dot,
}
