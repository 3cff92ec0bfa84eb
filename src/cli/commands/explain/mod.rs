//! `huff explain`: how a Huffman code is built, shown with the compressor's own tree builder.

mod code;
mod dot;
mod file;
mod freq;
mod json;
mod message;
mod number;
mod outline;
mod steps;
mod svg;
mod table;

use crate::cli::args::Usage;
use crate::cli::args::explain::{Arguments, Format};
use crate::cli::files::input::{Input, STANDARD};
use crate::cli::terminal::{print, text};
use anyhow::{Context, Result, anyhow, ensure};
use code::Code;
use huff::Kernel;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

const EMPTY: &str = "The input is empty, so there is no code to build.";
/// The longest list of frequencies that is read from stdin.
const LONGEST_LIST: u64 = 16 << 20;

pub fn run(arguments: &Arguments, kernel: Kernel) -> Result<()> {
    if arguments.format != Format::Text && arguments.steps
        || arguments.format == Format::Json && arguments.tree
    {
        return Err(Usage(
            "--steps and --tree are drawn as text, and do not go with that --format".into(),
        )
        .into());
    }
    let has_message = arguments.encode.is_some() || arguments.decode.is_some();
    let mut survey = None;
    let code = if let Some(text) = &arguments.text {
        Code::of_text(text)
    } else if !arguments.freq.is_empty() {
        let lists = arguments
            .freq
            .iter()
            .map(|list| if list == STANDARD { read_list() } else { Ok(list.clone()) });
        let list = freq::parse(&lists.collect::<Result<Vec<_>>>()?.join("\n"));
        Code::of_list(list.map_err(|cause| anyhow!("--freq: {}", text::name(cause)))?)
    } else {
        let path = arguments.file.as_deref().unwrap_or(Path::new(STANDARD));
        let input = Input::open(path).map_err(|error| match path.extension() {
            None if arguments.file.is_some() && !path.exists() => {
                anyhow!("{error:#}; for a text use --text, and for counts --freq")
            }
            _ => error,
        })?;
        if arguments.file.is_none() && input.file.is_terminal() {
            return Err(Usage(
                "name a FILE, or give --text or --freq; see `huff explain --help`".into(),
            )
            .into());
        }
        let shows_table = arguments.format == Format::Text && !has_message;
        survey = shows_table.then(|| file::Survey::new(kernel));
        Code::of_bytes(
            &file::count(&input.file, survey.as_mut())
                .with_context(|| format!("{}: cannot read", input.name))?,
        )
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
        Format::Json => json::write(&code, out),
        Format::Svg => svg::write(&code, out),
        Format::Dot => dot::write(&code, out),
        Format::Text if code.symbols.is_empty() => writeln!(out, "{EMPTY}"),
        Format::Text => {
            if arguments.steps {
                steps::write(&code, out)?;
            }
            if arguments.tree {
                outline::write(&code, out)?;
            }
            table::write(&code, out)?;
            survey.map_or(Ok(()), |survey| survey.write(&code, out))
        }
    })
}

/// A list of frequencies from stdin, in UTF-8 or in the UTF-16 that Windows programs save.
fn read_list() -> Result<String> {
    let mut bytes = Vec::new();
    io::stdin().take(LONGEST_LIST + 1).read_to_end(&mut bytes).context("stdin: cannot read")?;
    ensure!(
        bytes.len() as u64 <= LONGEST_LIST,
        "stdin: the list is longer than {}",
        text::size(LONGEST_LIST)
    );
    let utf16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (units, []) => {
            char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
        }
        _ => None,
    };
    let list = match bytes[..] {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes).ok(),
    };
    list.context("stdin: the list is not text in UTF-8 or UTF-16")
}
