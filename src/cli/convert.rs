//! `huff compress` and `huff decompress`.

use super::input::{self, Found, Input, STANDARD};
use super::jobs::{Destination, Direction, is_huf_name};
use super::output::{Output, Place};
use super::report::{self, Reporter};
use super::system::{self, Identity};
use super::{args::Files, progress::Watched, text};
use anyhow::{Result, bail, ensure};
use huff::{Cause, Error, Kernel, Options, Sizes};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub fn run(direction: Direction, files: &Files, kernel: Kernel) -> Result<ExitCode> {
    let (operands, destination) = direction.divide(files)?;
    let options = Options::new().kernel(kernel).threads(files.running.threads);
    let options = match &direction {
        Direction::Compress(level) => options.level(*level),
        Direction::Decompress(decoding) => options.reference(decoding.reference),
    };
    let named = operands.iter().filter(|path| path.as_os_str() != STANDARD);
    let inputs = named.filter_map(|path| system::identity(&fs::metadata(path).ok()?)).collect();
    let converter = Converter {
        direction,
        destination,
        files,
        options,
        inputs,
        reporter: Reporter::new(&files.running),
    };
    let wanted = |path: &Path| is_huf_name(path) != converter.direction.is_compress();
    Ok(report::each(input::find(operands, files.recursive, wanted), |found| {
        converter.convert(&found)
    }))
}

struct Converter<'a> {
    direction: Direction,
    destination: Destination<'a>,
    files: &'a Files,
    options: Options,
    /// Every input operand, since the output for one must not replace another either.
    inputs: HashSet<Identity>,
    reporter: Reporter,
}

impl Converter<'_> {
    fn convert(&self, found: &Found) -> Result<()> {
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
        let place = Place::at(&self.output_path(&input)?)?;
        if found.by_walk && !force && !self.files.rm && place.has_time_of(&input) {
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

        let reporter = if to_terminal || self.direction.is_partial() {
            self.reporter.without_bar()
        } else {
            self.reporter
        };
        let sizes = self.code(reporter.watch(&input), &output.file);
        let sizes = sizes.map_err(|error| report::blame(error, &input.name, &output.name))?;
        let to_remove = input.removable_path().filter(|_| self.files.rm && output.is_file());
        let name = output.name.clone();
        output.commit(&input, !self.direction.is_partial(), to_remove.is_some())?;
        if let Some(path) = to_remove {
            input.remove(path, if compressing { sizes.original } else { sizes.compressed })?;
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

    fn code(&self, reader: Watched, writer: &File) -> Result<Sizes, Error> {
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
            ensure!(
                !self.inputs.contains(&identity),
                "{name}: is one of the inputs, and cannot be an output"
            );
        }
        if !place.holds_data() {
            return Ok(());
        }
        if let Destination::Operand(path) = self.destination
            && path.is_file()
        {
            let (is_output_like, verb) = match self.direction.is_compress() {
                true => (
                    is_huf_name(path) || File::open(path).is_ok_and(|file| sniff(file).is_ok()),
                    "compress",
                ),
                false => (!is_huf_name(path), "decompress"),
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

/// Checks that `reader` starts as a huff file does.
fn sniff(reader: impl Read + Send) -> Result<(), Error> {
    const MAGIC_AND_VERSION: u64 = 5;
    match huff::decompress_stream(reader.take(MAGIC_AND_VERSION), std::io::sink()) {
        Err(Error::Invalid { cause: Cause::Truncated, offset: MAGIC_AND_VERSION, .. }) => Ok(()),
        other => other.map(drop),
    }
}
