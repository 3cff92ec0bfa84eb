//! `huff compress` and `huff decompress`.

mod coding;
mod tally;

use crate::cli::args::{Destination, Direction, Files, Usage};
use crate::cli::files::base::{Base, Coder};
use crate::cli::files::batch::{Batch, Entry};
use crate::cli::files::input::{Input, STANDARD};
use crate::cli::files::output::{Output, Place};
use crate::cli::files::overwrite::{self, sniff};
use crate::cli::files::walk::{self, Found};
use crate::cli::files::{mirror::Mirror, removal::Removal};
use crate::cli::system;
use crate::cli::terminal::report::{self, Names, Reporter};
use crate::cli::terminal::text;
use anyhow::{Result, bail, ensure};
use huff::{Kernel, Options, Sizes};
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::{process::ExitCode, slice};
use tally::{Tally, sum};

pub fn run(direction: Direction, files: &Files, kernel: Kernel) -> Result<ExitCode> {
    let (operands, destination) = direction.divide(files)?;
    if direction.flush().is_some() && !system::CAN_WAIT {
        return Err(Usage("--flush does not work on this operating system".into()).into());
    }
    let options = Options::new().kernel(kernel).threads(files.running.threads);
    let options = match &direction {
        Direction::Compress(encoding) => encoding.apply(options),
        Direction::Decompress(decoding) => {
            decoding.limit.apply(options).reference(decoding.reference)
        }
    };
    let base = Base::open(files.base.path.as_deref())?;
    let (base, reporter) = (base.as_ref(), files.running.messages.reporter());
    let mut batch = Batch::new(base, reporter);
    let named = operands.iter().filter(|path| path.as_os_str() != STANDARD);
    named.flat_map(|path| path.metadata()).for_each(|metadata| batch.spared.add_input(&metadata));
    let mirror = match destination {
        Destination::Directory(root) => Some(Mirror::create(root, &mut batch.new_parents)?),
        _ => None,
    };
    let mut converter =
        Converter { direction, destination, files, options, base, reporter, mirror, batch };
    let operands = if operands.is_empty() { &[STANDARD.into()] } else { operands };
    operands.iter().for_each(|operand| converter.convert_operand(operand));
    Ok(converter.batch.finish())
}

struct Converter<'a> {
    direction: Direction,
    destination: Destination<'a>,
    files: &'a Files,
    options: Options,
    base: Option<&'a Base>,
    reporter: Reporter,
    mirror: Option<Mirror<'a>>,
    batch: Batch,
}

impl Converter<'_> {
    /// Converts a file, or those under a directory, and reports each failure without stopping.
    fn convert_operand(&mut self, operand: &PathBuf) {
        // A walk must not come across temporary files, and a pipe may keep huff waiting for long.
        if !self.batch.is_empty() && !operand.is_file() {
            self.batch.settle();
        }
        let (files, compressing) = (self.files, self.direction.is_compress());
        let (reporter, is_mirrored, tally) =
            (self.reporter, self.mirror.is_some(), Tally::default());
        let wanted = |path: &Path, kind| match compressing {
            true => tally.is_to_compress(path, kind, is_mirrored, reporter),
            false => walk::is_huf_file(path, kind),
        };
        let avoided = files.output_dir.as_deref();
        for found in walk::find(slice::from_ref(operand), files.recursive, wanted, avoided) {
            if let Err(error) = found.and_then(|found| self.convert_or_make_room(&found, &tally)) {
                self.batch.fail(&error);
                tally.has_failure.set(true);
            }
        }
        tally.report(&text::name(operand), self.base, reporter);
    }

    /// On a full disk, the inputs that are waiting to be removed may be all that is in the way.
    fn convert_or_make_room(&mut self, found: &Found, tally: &Tally) -> Result<()> {
        let is_full = |error: &anyhow::Error| {
            let kind = error.root_cause().downcast_ref().map(io::Error::kind);
            matches!(kind, Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded))
        };
        match self.convert(found, tally) {
            Err(error) if is_full(&error) && !self.batch.is_empty() => {
                self.batch.settle();
                if let Some((mirror, beside)) =
                    self.mirror.as_mut().zip(self.direction.output_for(&found.path))
                {
                    mirror.release(&beside);
                }
                self.convert(found, tally)
            }
            result => result,
        }
    }

    fn convert(&mut self, found: &Found, tally: &Tally) -> Result<()> {
        let (compressing, force) = (self.direction.is_compress(), self.files.force);
        let input = self.open(&found.path)?;
        if let Some(base) = self.base {
            let is_held = compressing && !base.is(&input) && base.holds(&input);
            if found.by_walk && (is_held || base.is(&input)) {
                tally.of_base.update(|count| count + u64::from(is_held));
                self.reporter.if_verbose().line(|| format!("{}: is the base", input.name));
                return Ok(());
            }
            ensure!(
                !is_held,
                "{}: is a part of the base {}, and cannot be compressed against itself",
                input.name,
                base.name
            );
        }
        let target = self.output_path(&input)?;
        let place = Place::at(&target)?;
        let coder = match compressing {
            true => Coder::new(&self.options, self.base, &found.path, &target),
            false => Coder::reading(&self.options, self.base, &found.path),
        };
        // The two files, the compressed one first.
        let pair = if compressing { [&target, &found.path] } else { [&found.path, &target] };
        if found.by_walk
            && !force
            && !self.files.rm
            && place.has_time_of(&input)
            && is_done(pair, compressing.then_some(&coder.options))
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
        let sizes = self.code(&input, &output, &coder.options, reporter).map_err(|error| {
            let base = self.base.map_or("", |base| &base.name);
            Names { input: &input.name, output: &output.name, base }.advise(error)
        })?;
        match self.base.filter(|_| compressing) {
            Some(base) if base.is_folder && found.by_walk => {
                tally.sizes.update(|all| sum(all, sizes))
            }
            Some(base) => {
                base.review(&output.name, sizes, reporter);
                base.warn_of_loop(&input, &output.name, sizes, reporter);
            }
            None => {}
        }
        self.conclude(&input, output, sizes, coder, reporter)
    }

    /// Gives the warnings, and hands a finished file to the batch.
    fn conclude(
        &mut self,
        input: &Input,
        output: Output,
        sizes: Sizes,
        coder: Coder,
        reporter: Reporter,
    ) -> Result<()> {
        let (compressing, is_partial) = (self.direction.is_compress(), self.direction.is_partial());
        let mut may_remove = self.files.rm && output.is_file();
        if may_remove && self.base.is_some_and(|base| base.needs(input)) {
            reporter.warn(&input.name, "it is the base, so it is not removed");
            may_remove = false;
        }
        let removal = may_remove.then(|| Removal::of(input, !compressing, coder)).flatten();
        let mut line = match is_partial {
            true => format!("{}: {} extracted", output.name, text::size(sizes.original)),
            false => format!("{}: {}", output.name, report::sizes(sizes, compressing)),
        };
        if removal.is_none() {
            input.warn_if_changed(reporter);
            if self.files.rm {
                line += &format!("; {} is kept", input.name);
            }
        }
        match output.finish(input, !is_partial, reporter)? {
            Some(output) => self.batch.add(Entry { output, removal, line }),
            None => reporter.line(|| line),
        }
        Ok(())
    }

    fn open(&mut self, path: &Path) -> Result<Input> {
        ensure!(
            path.as_os_str() == STANDARD || !path.is_dir(),
            "{}: is a directory; -r walks it",
            text::name(path)
        );
        let mut input = Input::open(path)?;
        // Removing one name of a file would look like a change under its other name.
        if self.batch.will_remove(system::identity(&input.metadata)) {
            self.batch.settle();
            input = Input::open(path)?;
        }
        self.batch.spared.add_input(&input.metadata);
        if self.direction.is_compress() || self.files.force {
            Ok(input)
        } else {
            input.refuse_terminal()
        }
    }

    fn output_path(&mut self, input: &Input) -> Result<PathBuf> {
        let path = match (self.destination, &input.path) {
            (Destination::Flag(path) | Destination::Operand(path), _) => Some(path.to_owned()),
            (_, None) => Some(STANDARD.into()),
            (_, Some(path)) if system::open_descriptor(path).is_some() => {
                bail!("{}: gives no name for the output; name one with -o, or use -c", input.name)
            }
            (_, Some(path)) => self.direction.output_for(path),
        };
        let path = path.ok_or_else(|| match sniff(input) {
            // That it is a gzip file says more than that its name is wrong.
            Err(error) => Names::of(&input.name).advise(error),
            Ok(()) => anyhow::anyhow!(
                "{}: has no .huf to take off its name; name the output, or use -c",
                input.name
            ),
        })?;
        let Some(mirror) = &mut self.mirror else {
            return Ok(path);
        };
        mirror.claim(&path, &mut self.batch.new_parents)?;
        Ok(mirror.path_for(&path))
    }

    /// Refuses an output that would cost the user a file.
    fn check(&self, place: &Place, input: &Input) -> Result<()> {
        let name = &place.name;
        self.batch.spared.check(place, input)?;
        ensure!(
            self.direction.flush().is_none() || input.metadata.is_file() || !place.is_file(),
            "{name}: would appear only once it is complete, which defeats --flush; write to stdout, and redirect that"
        );
        let is_second_operand = matches!(self.destination, Destination::Operand(_));
        let hint = match self.direction.is_compress() {
            true => "use -m to compress both, or -f with -o to replace it",
            false => "use -m to decompress both, or -f with -o to replace it",
        };
        if is_second_operand
            && overwrite::is_second_input(place, input, self.direction.is_compress())
        {
            bail!("{name}: already exists, and looks like a second input; {hint}");
        }
        overwrite::needs_force(place, self.files.force)
    }
}

/// Whether the headers of `packed` are whole, and add up to the size of `plain`. Its base may have
/// changed since, so if it needs one it must also open with the `options` that would write it now.
fn is_done([packed, plain]: [&PathBuf; 2], options: Option<&Options>) -> bool {
    let summary = File::open(packed).ok().and_then(|file| huff::inspect(file).ok());
    let opens = |options: &Options| {
        File::open(packed).is_ok_and(|file| options.decompress_stream(file, io::sink()).is_ok())
    };
    summary.zip(plain.metadata().ok()).is_some_and(|(summary, plain)| {
        summary.original_size == plain.len() && summary.base_size.and(options).is_none_or(opens)
    })
}
