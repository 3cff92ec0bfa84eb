//! `huff rebase`: stores compressed files against another base, or against none.
//!
//! A file is decoded and coded again in memory. Its content stays the same, and that is all that later
//! links of a chain know of it.

use super::recode::{Fingerprint, recode};
use crate::cli::args::Rebase;
use crate::cli::files::base::{Coder, OpenBase};
use crate::cli::files::bases::Bases;
use crate::cli::files::batch::{Batch, Delivery};
use crate::cli::files::input::{Input, STANDARD};
use crate::cli::files::walk::{self, Found};
use crate::cli::files::{
    names::is_huf_name, output::Output, site::OutputSite, temporary::is_temporary,
};
use crate::cli::system;
use crate::cli::terminal::report::{self, Names, Reporter};
use crate::cli::terminal::text;
use anyhow::{Context, Result, bail, ensure};
use huff::{Options, Summary};
use std::io::{self, Seek};
use std::{fs::File, path::Path, process::ExitCode, slice};

pub fn run(arguments: &Rebase, options: Options) -> Result<ExitCode> {
    let options = options.threads(arguments.running.threads.most).level(arguments.level.0);
    let reporter = arguments.running.messages.reporter();
    let bases = Bases::new(&arguments.base, arguments.find.find_base)?;
    let onto = OpenBase::open(arguments.onto.as_deref())?;
    onto.iter().try_for_each(OpenBase::check_chain)?;
    let twin = onto.as_ref().and_then(OpenBase::twin);
    let mut rebaser =
        Rebaser { options, bases, onto, twin, reporter, batch: Batch::new(None, reporter) };
    for operand in &arguments.operands {
        // Whatever still needs the old base must be told of, since that is about to be removed.
        let wanted = |path: &Path, _| {
            if is_temporary(path) {
                reporter.warn(
                    &text::name(path),
                    "it is an unfinished output of huff, and can be removed",
                );
            }
            !is_temporary(path) && (path.is_file() || is_huf_name(path))
        };
        for found in walk::find(slice::from_ref(operand), arguments.recursive, wanted, None) {
            if let Err(error) = found.and_then(|found| rebaser.rebase(&found)) {
                rebaser.batch.fail(&error);
            }
        }
        // The next walk must come across neither temporary files nor ones that are being replaced.
        if arguments.recursive {
            rebaser.batch.settle();
        }
    }
    Ok(rebaser.batch.finish())
}

struct Rebaser {
    options: Options,
    bases: Bases,
    onto: Option<OpenBase>,
    /// The compressed form of a plain `onto`, which may be all that is kept of that.
    twin: Option<OpenBase>,
    reporter: Reporter,
    batch: Batch,
}

impl Rebaser {
    fn rebase(&mut self, found: &Found) -> Result<()> {
        let is_taken = !found.by_walk || is_huf_name(&found.path) && !found.path.is_symlink();
        let input = self.open(found)?;
        let name = &input.name;
        let summary = match huff::inspect(&input) {
            Ok(summary) if is_taken || summary.base_size.is_some() => summary,
            Err(error) if is_taken => return Err(Names::of(name).advise(error)),
            _ => return Ok(()),
        };
        let new = Coder::reading(&self.options, self.onto.as_ref(), &found.path).options;
        if self.is_done(&input, &summary, &new) {
            self.reporter.if_verbose().line(&format!("{name}: already done"));
            return Ok(());
        }
        ensure!(
            is_taken,
            "{name}: still needs its base, as -r takes only regular .huf files; name it itself"
        );
        let base = self.bases.of(found, &input, &mut self.batch)?;
        let mut bases = self.onto.iter().chain(&self.twin).chain(base.as_deref());
        if let Some(holder) = bases.find(|it| it.needs(&input)).map(|it| &it.name) {
            let is_harmless = found.by_walk && summary.base_size.is_none();
            ensure!(
                is_harmless,
                "{name}: is a part of the base {holder} or of its chain, so it is left as it is"
            );
            self.reporter.note(name, &format!("skipped, as it is a part of the base {holder}"));
            return Ok(());
        }

        // Behind a symlink it is the file that must do without the old base.
        let target = match found.path.is_symlink() {
            true => found.path.canonicalize().with_context(|| format!("{name}: cannot open"))?,
            false => found.path.clone(),
        };
        let output = Output::create(OutputSite::at(&target)?, &input)?;
        let old = Coder::reading(&self.options, base.as_deref(), &found.path).options;
        let old_names = self.bases.names(&input, base.as_deref());
        let new_names = Names {
            base: self.onto.as_ref().map_or("", |it| &it.name),
            output: name,
            flag: "--onto",
            ..old_names
        };
        (&input).rewind().with_context(|| format!("{name}: cannot read"))?;
        let (decoded, coded) = recode((input.watched(self.reporter), &old), (&output.file, &new));
        // Where the coder has failed, the decoder only tells that nobody took its bytes.
        let sizes = coded.map_err(|error| new_names.blame(error))?;
        let original = decoded.map_err(|error| old_names.advise(error))?;
        let mut again = Fingerprint::default();
        let temporary =
            output.temporary_path().with_context(|| format!("{name}: is no longer a file"))?;
        let written =
            File::open(temporary).with_context(|| format!("{name}: cannot read the new file"))?;
        let checked = new.decompress_stream(written, &mut again);
        checked.with_context(|| format!("{name}: is kept, as the new file does not open"))?;
        ensure!(again == original, "{name}: is kept, as the new file has another content");

        if let Some(onto) = self.onto.as_ref().filter(|_| sizes.against_base > 0) {
            let located = huff::Base::locate(temporary, &found.root).ok().flatten();
            if !located.is_some_and(|path| onto.is_at(&path)) {
                let warning = format!(
                    "{} is not beside it, so later links of a chain will not find that",
                    onto.name
                );
                self.reporter.warn(name, &warning);
            }
        }
        if let others @ 1.. = system::link_count(&input.metadata).saturating_sub(1) {
            let links = text::counted(others, "other hard link");
            self.reporter.warn(name, &format!("its old form stays under {links}"));
        }
        let line = format!(
            "{name}: {}; it had {}",
            report::sizes(sizes, true),
            text::size(summary.compressed_size)
        );
        if let Some(output) = output.finish(&input, true, self.reporter)? {
            self.batch.add(Delivery {
                output,
                removal: None,
                replaces: Some(input.metadata),
                line,
            });
        }
        Ok(())
    }

    fn open(&mut self, found: &Found) -> Result<Input> {
        let (path, name) = (&found.path, text::name(&found.path));
        if path.is_dir() {
            bail!("{name}: is a directory; -r walks it");
        }
        let is_file = path.metadata().map_or(true, |it| it.is_file())
            && system::open_descriptor(path).is_none();
        ensure!(is_file && path.as_os_str() != STANDARD, "{name}: is no file that can be replaced");
        let input = Input::open(path)?;
        if !self.batch.will_remove(input.identity()) {
            return Ok(input);
        }
        self.batch.settle();
        Input::open(path)
    }

    /// Whether an earlier run has stored `input` as the `new` options would.
    fn is_done(&self, mut input: &Input, summary: &Summary, new: &Options) -> bool {
        let Some(onto) = &self.onto else {
            return summary.base_size.is_none();
        };
        summary.base_name.as_deref().is_some_and(|name| onto.is_called(name))
            && input.rewind().is_ok()
            && new.decompress_stream(input, io::sink()).is_ok()
    }
}
