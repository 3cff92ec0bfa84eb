//! `huff compress` and `huff decompress`.

mod coding;
mod walk_totals;

use crate::cli::args::{Destination, FileFlags, Task, usage};
use crate::cli::files::base::{Coder, OpenBase};
use crate::cli::files::bases::Bases;
use crate::cli::files::batch::{Batch, Delivery};
use crate::cli::files::input::{Input, STANDARD, identity_of};
use crate::cli::files::site::{AN_INPUT, OutputSite, sniff};
use crate::cli::files::walk::{self, Found};
use crate::cli::files::{mirror::Mirror, output::Output, removal::Removal};
use crate::cli::system;
use crate::cli::terminal::report::{self, Names, Reporter};
use crate::cli::terminal::text;
use anyhow::{Result, anyhow, bail, ensure};
use huff::{Options, Sizes};
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::{process::ExitCode, slice};
use walk_totals::{WalkTotals, sum};

pub fn run(mut task: Task, files: &FileFlags) -> Result<ExitCode> {
    let (operands, destination) = task.divide(files)?;
    if task.flush.is_some() && !system::CAN_WAIT {
        bail!(usage("--flush does not work on this operating system"));
    }
    task.options = task.options.threads(files.running.threads.most);
    let (bases, reporter) =
        (Bases::new(&files.base, task.finds_base)?, files.running.messages.reporter());
    bases.given().filter(|_| task.compressing).map_or(Ok(()), OpenBase::check_chain)?;
    let mut batch = Batch::new(bases.given(), reporter);
    let named = operands.iter().filter(|path| path.as_os_str() != STANDARD);
    batch.spared.add(named.filter_map(|path| identity_of(path.metadata())), AN_INPUT);
    let root = files.output_dir.as_deref();
    let mirror = root.map(|root| Mirror::create(root, &mut batch.new_parents)).transpose()?;
    let mut converter = Converter { task, destination, files, bases, reporter, mirror, batch };
    operands.iter().for_each(|operand| converter.convert_operand(operand));
    Ok(converter.batch.finish())
}

struct Converter<'a> {
    task: Task,
    destination: Destination<'a>,
    files: &'a FileFlags,
    bases: Bases,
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
        let Self { files, reporter, .. } = *self;
        let (compressing, totals) = (self.task.compressing, WalkTotals::default());
        let wanted = |path: &Path, kind| match compressing {
            true => totals.is_to_compress(path, kind, files.output_dir.is_some(), reporter),
            false => walk::is_huf_file(path, kind),
        };
        let avoided = files.output_dir.as_deref();
        for found in walk::find(slice::from_ref(operand), files.recursive, wanted, avoided) {
            if let Err(error) = found.and_then(|found| self.convert_or_make_room(&found, &totals)) {
                self.batch.fail(&error);
                totals.has_failure.set(true);
            }
        }
        totals.report(&text::name(operand), self.bases.given(), reporter);
    }

    /// On a full disk, the inputs that are waiting to be removed may be all that is in the way.
    fn convert_or_make_room(&mut self, found: &Found, totals: &WalkTotals) -> Result<()> {
        let is_full = |error: &anyhow::Error| {
            let kind = error.root_cause().downcast_ref().map(io::Error::kind);
            matches!(kind, Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded))
        };
        match self.convert(found, totals) {
            Err(error) if is_full(&error) && !self.batch.is_empty() => {
                self.batch.settle();
                let beside = self.task.output_for(&found.path);
                if let Some((mirror, beside)) = self.mirror.as_mut().zip(beside) {
                    mirror.release(&beside);
                }
                self.convert(found, totals)
            }
            result => result,
        }
    }

    fn convert(&mut self, found: &Found, totals: &WalkTotals) -> Result<()> {
        let (compressing, force) = (self.task.compressing, self.files.force);
        let input = self.open(&found.path)?;
        let own_base = self.bases.of(found, &input, &mut self.batch)?;
        let base = own_base.as_deref();
        if let Some(base) = base {
            let is_held = compressing && !base.is(&input) && base.holds(&input);
            if found.by_walk && (is_held || base.is(&input)) {
                totals.of_base.update(|count| count + u64::from(is_held));
                self.reporter.if_verbose().line(&format!("{}: is the base", input.name));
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
        let site = OutputSite::at(&target)?;
        let coder = match compressing {
            true => Coder::new(&self.task.options, base, &found.path, &target),
            false => Coder::reading(&self.task.options, base, &found.path),
        };
        // The two files, the compressed one first.
        let pair = if compressing { [&target, &found.path] } else { [&found.path, &target] };
        if found.by_walk
            && !force
            && !self.files.rm
            && site.has_time_of(&input)
            && is_done(pair, compressing.then_some(&coder.options))
        {
            self.reporter.if_verbose().line(&format!("{}: already done", site.name));
            return Ok(());
        }
        self.check(&site, &input)?;
        let output = Output::create(site, &input)?;
        let to_terminal = output.file.is_terminal();
        ensure!(
            !(compressing && to_terminal) || force,
            "{}: is a terminal; redirect it, or use -f to write compressed data to it",
            output.name
        );

        // Neither a bar nor a closing line may run into data on the screen.
        let reporter = if to_terminal {
            self.reporter.if_verbose()
        } else if self.task.range.is_some() || input.file.is_terminal() {
            self.reporter.without_bar()
        } else {
            self.reporter
        };
        let names = Names { output: &output.name, ..self.bases.names(&input, base) };
        let sizes = coding::code(&self.task, &input, &output, &coder.options, reporter)
            .map_err(|error| names.advise(error))?;
        match base.filter(|_| compressing) {
            Some(base) if base.is_folder && found.by_walk => {
                totals.sizes.update(|all| sum(all, sizes))
            }
            Some(base) => {
                base.review(&output.name, sizes, reporter);
                base.warn_of_loop(&input, &output.name, sizes, reporter);
            }
            None => {}
        }
        let is_needed = base.is_some_and(|base| base.needs(&input));
        self.conclude((&input, is_needed), output, sizes, coder, reporter)
    }

    /// Gives the warnings, and hands a finished file to the batch. The input may be one that the base needs.
    fn conclude(
        &mut self,
        (input, is_needed): (&Input, bool),
        output: Output,
        sizes: Sizes,
        coder: Coder,
        reporter: Reporter,
    ) -> Result<()> {
        let (compressing, is_partial) = (self.task.compressing, self.task.range.is_some());
        let mut may_remove = self.files.rm && output.is_file();
        if may_remove && is_needed {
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
            Some(output) => self.batch.add(Delivery { output, removal, replaces: None, line }),
            None => reporter.line(&line),
        }
        Ok(())
    }

    fn open(&mut self, path: &Path) -> Result<Input> {
        let is_directory = path.as_os_str() != STANDARD && path.is_dir();
        ensure!(!is_directory, "{}: is a directory; -r walks it", text::name(path));
        let mut input = Input::open(path)?;
        // Removing one name of a file would look like a change under its other name.
        if self.batch.will_remove(input.identity()) {
            self.batch.settle();
            input = Input::open(path)?;
        }
        self.batch.spared.add(input.identity(), AN_INPUT);
        if self.task.compressing || self.files.force { Ok(input) } else { input.refuse_terminal() }
    }

    fn output_path(&mut self, input: &Input) -> Result<PathBuf> {
        let name = &input.name;
        let path = match (self.destination, &input.path) {
            (Destination::Flag(path) | Destination::Operand(path), _) => path.to_owned(),
            (_, None) => STANDARD.into(),
            (_, Some(path)) if system::open_descriptor(path).is_some() => {
                bail!("{name}: gives no name for the output; name one with -o, or use -c")
            }
            (_, Some(path)) => self.task.output_for(path).ok_or_else(|| match sniff(input) {
                // That it is a gzip file says more than that its name is wrong.
                Err(error) => Names::of(name).advise(error),
                Ok(()) => {
                    anyhow!("{name}: has no .huf to take off its name; name the output, or use -c")
                }
            })?,
        };
        match &mut self.mirror {
            Some(mirror) => mirror.claim(&path, &mut self.batch.new_parents),
            None => Ok(path),
        }
    }

    /// Refuses an output that would cost the user a file.
    fn check(&self, site: &OutputSite, input: &Input) -> Result<()> {
        let name = &site.name;
        self.batch.spared.check(site, input)?;
        ensure!(
            self.task.flush.is_none() || input.metadata.is_file() || !site.is_file(),
            "{name}: would appear only once it is complete, which defeats --flush; write to stdout, and redirect that"
        );
        if let Destination::Operand(_) = self.destination {
            let hint = format!("use -m to {} both, or -f with -o to replace it", self.task.verb());
            site.refuse_second_input(input, self.task.compressing, &hint)?;
        }
        site.needs_force(self.files.force)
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
