//! `huff explain`: how a Huffman code is built, shown with the compressor's own tree builder.

mod code;
mod columns;
mod distribution;
mod dot;
mod file;
mod json;
mod list;
mod merges;
mod message;
mod number;
mod operand;
mod outline;
mod steps;
mod svg;
mod table;
mod totals;

use crate::cli::args::explain::{Arguments, OutputFormat};
use crate::cli::args::usage;
use crate::cli::files::input::{Input, STANDARD, refuse_stdout_among};
use crate::cli::terminal::{print, text};
use anyhow::{Context, Result, anyhow, bail, ensure};
use code::{Code, EMPTY};
use distribution::Distribution;
use file::Survey;
use huff::Options;
use std::io::{self, IsTerminal};
use std::path::Path;

pub fn run(arguments: &Arguments, options: Options) -> Result<()> {
    arguments.check()?;
    let has_message = arguments.encode.is_some() || arguments.decode.is_some();
    let mut survey = None;
    let source = if let Some(text) = &arguments.text {
        Some(Distribution::of_text(text))
    } else if !arguments.freq.is_empty() {
        let (symbols, unit) = operand::read("--freq", &arguments.freq, list::weights::parse)?;
        Some(Distribution::of_list(symbols, unit))
    } else if arguments.file.is_some() || arguments.codes.is_empty() {
        let shows_table = arguments.format == OutputFormat::Text && !has_message;
        survey = (shows_table && arguments.blocks == 1).then(|| Survey::new(options));
        Some(count_bytes(arguments.file.as_deref(), survey.as_mut())?)
    } else {
        None
    };
    let left_bit = arguments.left.into();
    let code = match source {
        Some(source) if arguments.codes.is_empty() => {
            let source = source.in_blocks(arguments.blocks.into()).context("--blocks")?;
            Code::build(source, arguments.ties, left_bit)
        }
        _ => {
            let codes = operand::read("--codes", &arguments.codes, list::codes::parse)?;
            Code::given(codes, source, left_bit).context("--codes")?
        }
    };

    ensure!(!has_message || !code.symbols.is_empty(), "the input is empty, so there is no code");
    if let Some(message) = &arguments.encode {
        let bits = message::encode(&code, message.as_encoded_bytes()).context("--encode")?;
        return print(|out| writeln!(out, "{bits}"));
    }
    if let Some(bits) = &arguments.decode {
        let message = message::decode(&code, bits).context("--decode")?;
        let line =
            if io::stdout().is_terminal() { text::escape(&message).into_bytes() } else { message };
        return print(|out| out.write_all(&line).and_then(|()| writeln!(out)));
    }
    print(|out| match arguments.format {
        OutputFormat::Json => json::write(&code, out),
        OutputFormat::Svg => svg::write(&code, out),
        OutputFormat::Dot => dot::write(&code, out),
        OutputFormat::Text if code.symbols.is_empty() => writeln!(out, "{EMPTY}"),
        OutputFormat::Text => {
            if arguments.steps {
                steps::write(&code, arguments.ties, out)?;
            }
            if arguments.tree {
                outline::write(&code, out)?;
            }
            table::write(&code, out)?;
            survey.map_or(Ok(()), |survey| survey.write(&code, out))
        }
    })
}

fn count_bytes(file: Option<&Path>, survey: Option<&mut Survey>) -> Result<Distribution> {
    let path = file.unwrap_or(Path::new(STANDARD));
    let input = Input::open(path).map_err(|error| match path.extension() {
        None if file.is_some() && !path.exists() => {
            anyhow!("{error:#}; for a text use --text, and for counts --freq")
        }
        _ => error,
    })?;
    if file.is_none() && input.file.is_terminal() {
        bail!(usage("name a FILE, or give --text or --freq; see `huff explain --help`"));
    }
    refuse_stdout_among(&[path.to_owned()])?;
    let counts =
        file::count(&input, survey).with_context(|| format!("{}: cannot read", input.name))?;
    Ok(Distribution::of_bytes(&counts))
}
