//! `huff cat`.

use crate::cli::args::Cat;
use crate::cli::files::input::{Input, STANDARD};
use crate::cli::files::site::{OutputSite, Spared};
use crate::cli::files::transfer::{self, TransferReader};
use crate::cli::files::{base::Coder, bases::Bases, batch::Batch, names::is_huf_name};
use crate::cli::files::{output::Output, walk};
use crate::cli::terminal::report::{self, Names, Reporter};
use anyhow::{Result, anyhow, bail};
use huff::{Cause, Error, Options, sniff};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::{ops::Range, process::ExitCode};

pub fn run(arguments: &Cat, options: Options) -> Result<ExitCode> {
    let options = arguments.limit.apply(options.threads(arguments.threads.most));
    let (part, reporter) = (arguments.range.part.unwrap_or_default(), Reporter::default());
    let mut bases = Bases::new(&arguments.base, arguments.find.find_base)?;
    let mut batch = Batch::new(None, reporter);
    Ok(report::each(walk::find(&arguments.operands, false, |_, _| false, None), |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let site = OutputSite::at(STANDARD.as_ref())?;
        Spared::default().check(&site, &input)?;
        let output = Output::create(site, &input)?;
        let (mut reader, mut writer) = transfer::connect(&input, &output, false, reporter);
        let names = Names { output: &output.name, ..Names::of(&input.name) };
        let head = reader.peek(sniff::HEAD).map_err(|error| names.blame(Error::Read(error)))?;
        if let Some(format) = sniff::other_format(&head) {
            let tool = if format == "zip" { "unzip -p".into() } else { format!("{format} -dc") };
            bail!("{}: is in {format} format; `{tool}` reads that", input.name);
        }
        let has_trace = sniff::shows_frame(&head);
        // A file whose start is wiped out shows by its name alone that it was compressed.
        if has_trace || is_huf_name(&found.path) {
            let base = bases.of(&found, &input, &mut batch)?;
            let names = Names { output: &output.name, ..bases.names(&input, base.as_deref()) };
            let Coder { options, .. } = Coder::reading(&options, base.as_deref(), &found.path);
            part.decompress(reader, &mut writer, &options).map_err(|error| match error {
                Error::Invalid { cause: Cause::NotHuff, .. } if has_trace => anyhow!(
                    "{}: damaged: its first bytes are wrong; `huff recover` saves what is intact",
                    input.name
                ),
                _ => names.advise(error),
            })?;
        } else {
            let short = part.write(reader, &mut writer, |it| Ok(plain_size(it)), copy);
            if let Some(size) = short.map_err(|error| names.blame(error))? {
                bail!("{}: the range starts past the end: the file has {size} bytes", input.name);
            }
        }
        drop(writer);
        output.finish(&input, false, reporter).map(drop)
    }))
}

/// How many bytes are left of a plain input, if that can be told without reading them.
fn plain_size(reader: &mut TransferReader) -> Option<u64> {
    /// Files of the system state a size of 0 or of a page, whatever they hold.
    const PAGE: u64 = 64 << 10;
    reader.size().ok().filter(|&size| size > PAGE)
}

/// Copies a `range` of a plain input. If that starts past the end, it returns the input's size.
fn copy(
    mut reader: TransferReader,
    range: Range<u64>,
    writer: &mut (dyn Write + Send),
) -> Result<Option<u64>, Error> {
    /// Larger pieces leave the processor's cache.
    const PIECE: usize = 256 << 10;
    let passed = pass(&mut reader, range.start).map_err(Error::Read)?;
    if passed < range.start {
        return Ok(Some(passed));
    }
    let mut pieces = BufReader::with_capacity(PIECE, reader.take(range.end - range.start));
    while let piece @ [_, ..] = pieces.fill_buf().map_err(Error::Read)? {
        writer.write_all(piece).map_err(Error::Write)?;
        let len = piece.len();
        pieces.consume(len);
    }
    Ok(None)
}

/// Goes past up to `len` bytes, by a seek as far as it can, and returns how many there were.
fn pass(reader: &mut TransferReader, len: u64) -> io::Result<u64> {
    let leap = plain_size(reader).map_or(0, |size| size.min(len));
    if leap > 0 {
        reader.seek(SeekFrom::Current(leap as i64))?;
    }
    Ok(leap + io::copy(&mut reader.take(len - leap), &mut io::sink())?)
}
