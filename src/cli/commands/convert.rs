//! `huff compress` and `huff decompress`.

use crate::cli::args::{Destination, Direction, Files};
use crate::cli::files::input::{Input, STANDARD};
use crate::cli::files::output::{Output, Place};
use crate::cli::files::walk::{self, Found};
use crate::cli::files::{names::is_huf_name, removal, transfer};
use crate::cli::system::{self, Identity};
use crate::cli::terminal::report::{self, Reporter};
use crate::cli::terminal::text;
use anyhow::{Result, bail, ensure};
use huff::{Cause, Error, Kernel, Options, Sizes};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::{process::ExitCode, sync::atomic::AtomicBool};

pub fn run(direction: Direction, files: &Files, kernel: Kernel) -> Result<ExitCode> {
    let (operands, destination) = direction.divide(files)?;
    let options = Options::new().kernel(kernel).threads(files.running.threads);
    let options = match &direction {
        Direction::Compress(level) => options.level(*level),
        Direction::Decompress(decoding) => options.reference(decoding.reference),
    };
    let named = operands.iter().filter(|path| path.as_os_str() != STANDARD);
    let inputs = named.filter_map(|path| system::identity(&fs::metadata(path).ok()?));
    let is_compress = direction.is_compress();
    let mut converter = Converter {
        direction,
        destination,
        files,
        options,
        spared: inputs.map(|identity| (identity, AN_INPUT)).collect(),
        reporter: files.running.reporter(),
    };
    let inputs = walk::find(operands, files.recursive, |path| is_huf_name(path) != is_compress);
    Ok(report::each(inputs, |found| converter.convert(&found)))
}

const AN_INPUT: &str = "is one of the inputs, and cannot be an output";
const AN_OUTPUT: &str = "was just written for another input, and cannot be replaced";

struct Converter<'a> {
    direction: Direction,
    destination: Destination<'a>,
    files: &'a Files,
    options: Options,
    /// The files that no output may replace, and why.
    spared: HashMap<Identity, &'static str>,
    reporter: Reporter,
}

impl Converter<'_> {
    fn convert(&mut self, found: &Found) -> Result<()> {
        let (compressing, force) = (self.direction.is_compress(), self.files.force);
        ensure!(
            found.path.as_os_str() == STANDARD || !found.path.is_dir(),
            "{}: is a directory; -r walks it",
            text::name(&found.path)
        );
        let mut input = Input::open(&found.path)?;
        if !compressing && !force {
            input = input.refuse_terminal()?;
        }
        self.spared.extend(system::identity(&input.metadata).map(|identity| (identity, AN_INPUT)));
        let target = self.output_path(&input)?;
        let place = Place::at(&target)?;
        // The two files, the compressed one first.
        let pair = if compressing { [&target, &found.path] } else { [&found.path, &target] };
        if found.by_walk
            && !force
            && !self.files.rm
            && place.has_time_of(&input)
            && sizes_agree(pair)
        {
            self.reporter.if_verbose().line(|| format!("{}: already done", place.name));
            return Ok(());
        }
        self.check(&place, &input)?;
        let output = Output::create(place, &input)?;
        let to_terminal = output.file.is_terminal();
        ensure!(
            !(compressing && to_terminal) || force,
            "{}: is a terminal; redirect it, or use -f to write compressed data to it",
            output.name
        );

        // Neither a bar nor a closing line may run into data on the screen.
        let reporter = if to_terminal {
            self.reporter.if_verbose()
        } else if self.direction.is_partial() || input.file.is_terminal() {
            self.reporter.without_bar()
        } else {
            self.reporter
        };
        let sizes = self.code(&input, reporter, &output.file);
        let sizes = sizes.map_err(|error| report::blame(error, &input.name, &output.name))?;
        let (name, is_file) = (output.name.clone(), output.is_file());
        let to_remove = if self.files.rm && is_file { removal::path_of(&input) } else { None };
        output.commit(&input, !self.direction.is_partial(), to_remove.is_some())?;
        if is_file && let Ok(written) = fs::metadata(&target) {
            self.spared.extend(system::identity(&written).map(|identity| (identity, AN_OUTPUT)));
        }
        if let Some(path) = to_remove {
            removal::remove(&input, path, removal::compare(pair[0], pair[1], &self.options))?;
        }
        reporter.line(|| {
            let kept = if self.files.rm && to_remove.is_none() {
                format!("; {} is kept", input.name)
            } else {
                String::new()
            };
            match self.direction.is_partial() {
                true => format!("{name}: {} extracted", text::size(sizes.original)),
                false => format!("{name}: {}{kept}", report::sizes(sizes, compressing)),
            }
        });
        Ok(())
    }

    fn code(&self, input: &Input, reporter: Reporter, file: &File) -> Result<Sizes, Error> {
        let write_failed = &AtomicBool::new(false);
        let reader = transfer::Reader { inner: input.watched(reporter), input, write_failed };
        let writer = transfer::Writer { file, write_failed };
        match &self.direction {
            Direction::Compress(_) => self.options.compress_stream(reader, writer),
            Direction::Decompress(decoding) => match decoding.range.clone() {
                Some(range) => self.options.decompress_range(reader, range, writer),
                None => self.options.decompress_stream(reader, writer),
            },
        }
    }

    fn output_path(&self, input: &Input) -> Result<PathBuf> {
        let path = match (self.destination, &input.path) {
            (Destination::Flag(path) | Destination::Operand(path), _) => Some(path.to_owned()),
            (Destination::Derived, None) => Some(STANDARD.into()),
            (Destination::Derived, Some(path)) if system::open_descriptor(path).is_some() => {
                bail!("{}: gives no name for the output; name one with -o, or use -c", input.name)
            }
            (Destination::Derived, Some(path)) => self.direction.output_for(path),
        };
        path.ok_or_else(|| match sniff(&input.file) {
            // That it is a gzip file says more than that its name is wrong.
            Err(error) => report::blame(error, &input.name, ""),
            Ok(()) => anyhow::anyhow!(
                "{}: has no .huf to take off its name; name the output, or use -c",
                input.name
            ),
        })
    }

    /// Refuses an output that would cost the user a file.
    fn check(&self, place: &Place, input: &Input) -> Result<()> {
        let name = &place.name;
        if let Some(identity) = place.identity() {
            ensure!(
                Some(identity) != system::identity(&input.metadata),
                "{name}: is the input itself, and cannot be the output"
            );
            if let Some(reason) = self.spared.get(&identity) {
                bail!("{name}: {reason}");
            }
        }
        if !place.holds_data() {
            return Ok(());
        }
        if let Destination::Operand(path) = self.destination
            && path.is_file()
        {
            let is_huff = |path: &Path| {
                is_huf_name(path) || File::open(path).is_ok_and(|file| sniff(file).is_ok())
            };
            let (is_output_like, verb) = match self.direction.is_compress() {
                true => {
                    (is_huff(path) && !input.path.as_deref().is_some_and(is_huf_name), "compress")
                }
                false => (!is_huff(path), "decompress"),
            };
            if !is_output_like {
                bail!(
                    "{name}: already exists, and looks like a second input; use -m to {verb} both, or -f with -o to replace it"
                );
            }
        }
        ensure!(self.files.force, "{name}: already exists; use -f to replace it");
        Ok(())
    }
}

/// Whether the headers of `packed` are whole, and add up to the size of `plain`.
fn sizes_agree([packed, plain]: [&PathBuf; 2]) -> bool {
    let summary = File::open(packed).ok().and_then(|file| huff::inspect(file).ok());
    summary
        .zip(plain.metadata().ok())
        .is_some_and(|(summary, plain)| summary.original_size == plain.len())
}

/// Checks that `reader` starts as a huff file does.
fn sniff(reader: impl Read + Send) -> Result<(), Error> {
    const MAGIC_AND_VERSION: u64 = 5;
    match huff::decompress_stream(reader.take(MAGIC_AND_VERSION), std::io::sink()) {
        Err(Error::Invalid { cause: Cause::Truncated, offset: MAGIC_AND_VERSION, .. }) => Ok(()),
        other => other.map(drop),
    }
}
