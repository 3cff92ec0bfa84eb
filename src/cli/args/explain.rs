//! The flags of `huff explain`.

use super::usage;
use crate::cli::terminal::text;
use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};
use std::{ffi::OsString, path::PathBuf};

pub const EXAMPLES: &str = "Examples:
  huff explain --freq 'a=5 b=9 c=12 d=13 e=16 f=45' --steps --tree
  huff explain --freq '0.4, 0.2, 0.2, 0.1, 0.1' --ties min-variance
  huff explain --freq '0.9 0.1' --blocks 2
  huff explain --freq table.csv --format json
  huff explain --codes 'a=0 b=10 c=110 d=111' --decode 010110
  huff explain --text abracadabra --encode cab
  huff explain novel.txt --format svg > tree.svg";

const INPUT: &str = "What to code";
const RULES: &str = "How to build the code";
const OUTPUT: &str = "What to print";

#[derive(Args)]
pub struct Arguments {
    /// Count the bytes of this file. With - or with no other input, count those of stdin
    pub file: Option<PathBuf>,
    /// The words of a list or a text that was not put in quotes.
    #[arg(hide = true)]
    stray: Vec<PathBuf>,
    /// Count the characters of this text
    #[arg(long, help_heading = INPUT, allow_hyphen_values = true, conflicts_with = "freq")]
    pub text: Option<String>,
    /// Take counts or probabilities: pairs such as 'a=5 b=9', a pasted table, or bare numbers.
    /// LIST may also name a file that holds them, or be - for stdin
    #[arg(long, help_heading = INPUT, value_name = "LIST", allow_hyphen_values = true)]
    pub freq: Vec<OsString>,
    /// Use a given code, such as 'a=0 b=10 c=11', in place of building one. LIST has the same
    /// forms as for --freq
    #[arg(long, help_heading = RULES, value_name = "LIST", allow_hyphen_values = true, conflicts_with_all = ["steps", "ties", "blocks"])]
    pub codes: Vec<OsString>,
    /// Which node to merge first when two have the same count or probability
    #[arg(long, help_heading = RULES, value_name = "RULE", value_enum, default_value_t = Ties::MergedFirst)]
    pub ties: Ties,
    /// Code N symbols at a time. The probability of such a block is the product of theirs
    #[arg(long, help_heading = RULES, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
    pub blocks: u8,
    /// The bit, 0 or 1, for the left branch, which leads to the rarer of two merged nodes
    #[arg(long, help_heading = RULES, value_name = "BIT", default_value_t = 0, value_parser = clap::value_parser!(u8).range(0..=1))]
    pub left: u8,
    /// Also show each round of the algorithm
    #[arg(long, help_heading = OUTPUT)]
    pub steps: bool,
    /// Also draw the tree
    #[arg(long, help_heading = OUTPUT)]
    pub tree: bool,
    /// Print the table of codes (text, json), or the tree as a picture (svg) or for Graphviz (dot)
    #[arg(long, help_heading = OUTPUT, value_enum, default_value_t = OutputFormat::Text)]
    pub format: OutputFormat,
    /// Print only the bits of this message
    #[arg(long, help_heading = OUTPUT, value_name = "TEXT", allow_hyphen_values = true, conflicts_with_all = ["steps", "tree", "format"])]
    pub encode: Option<OsString>,
    /// Print only the message that these bits spell
    #[arg(long, help_heading = OUTPUT, value_name = "BITS", conflicts_with_all = ["steps", "tree", "format", "encode"])]
    pub decode: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum OutputFormat {
    Text,
    Json,
    Svg,
    Dot,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Ties {
    /// Take a node that an earlier round made before a single symbol
    MergedFirst,
    /// Take the single symbol first, which makes the codes' lengths as even as they can be
    MinVariance,
}

impl Arguments {
    /// Refuses what clap's own rules cannot express.
    pub fn check(&self) -> Result<()> {
        ensure!(
            !(self.format != OutputFormat::Text && self.steps
                || self.format == OutputFormat::Json && self.tree),
            usage("--steps and --tree are drawn as text, and do not go with that --format")
        );
        let Some(file) = &self.file else {
            return Ok(());
        };
        // A code may go with a file, which it is then measured on.
        let is_rest_of_codes =
            !self.stray.is_empty() || !file.exists() && file.to_string_lossy().contains(['=', ':']);
        let (flag, value) = match (&self.text, self.freq.last(), self.codes.last()) {
            (Some(value), ..) => ("--text", text::name(value)),
            (_, Some(value), _) => ("--freq", text::name(value)),
            (.., Some(value)) if is_rest_of_codes => ("--codes", text::name(value)),
            _ if self.stray.is_empty() => return Ok(()),
            _ => bail!(usage(
                "explain takes one FILE; for a text use --text, and for counts --freq, with quotes"
            )),
        };
        ensure!(
            !file.exists(),
            usage(format!("{flag} does not go with a FILE; give only one of them"))
        );
        let rest: Vec<_> = [file].into_iter().chain(&self.stray).map(text::name).collect();
        let quoted = format!("{flag} \"{value} {}\"", rest.join(" "));
        bail!(usage(format!("{flag} takes one argument, so put it in quotes: {quoted}")))
    }
}
