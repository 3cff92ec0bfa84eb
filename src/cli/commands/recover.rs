//! `huff recover`.

use crate::cli::args::Recover;
use crate::cli::files::batch::{Batch, Entry};
use crate::cli::files::output::{Output, Place};
use crate::cli::files::{base::Base, input::Input, overwrite, transfer};
use crate::cli::terminal::report::{self, Names, Reporter};
use crate::cli::terminal::text;
use anyhow::{Result, ensure};
use huff::{Damage, Kernel, Options};
use std::{io::IsTerminal, process::ExitCode};

pub fn run(arguments: &Recover, kernel: Kernel) -> Result<ExitCode> {
    let options = Options::new().kernel(kernel);
    let (base, options) = Base::open(arguments.base.path.as_deref(), options)?;
    let reporter = arguments.messages.reporter();
    let mut batch = Batch::new(options.clone(), base.as_ref(), reporter.without_lines());
    let input = Input::open(&arguments.input)?.refuse_terminal()?;
    let place = Place::at(&arguments.output)?;
    batch.spared.check(&place, &input)?;
    ensure!(
        !overwrite::is_second_input(&place, &input, false),
        "{}: already exists, and looks like a second input; name another output",
        place.name
    );
    overwrite::needs_force(&place, arguments.force)?;
    let output = Output::create(place, &input)?;
    let reporter = if output.file.is_terminal() { reporter.if_verbose() } else { reporter };

    let mut losses = Losses::default();
    let (reader, writer) = transfer::connect(&input, &output, !arguments.holes.no_sparse, reporter);
    let bar = reader.bar();
    let list = |damage| bar.hidden_for(|| losses.list(damage, &input.name, reporter));
    let sizes = options.recover(reader, writer, list);
    let sizes = sizes.map_err(|error| {
        let base = base.as_ref().map_or("", |base| &base.name);
        Names { input: &input.name, output: &output.name, base }.blame(error)
    })?;
    input.warn_if_changed(reporter);

    let (name, saved) = (output.name.clone(), text::size(sizes.original - losses.bytes));
    if let Some(output) = output.finish(&input, losses.is_empty(), reporter)? {
        batch.add(Entry { output, removal: None, line: String::new() });
    }
    if batch.finish() == ExitCode::FAILURE {
        return Ok(ExitCode::FAILURE);
    }
    ensure!(losses.is_empty(), "{name}: {saved} recovered, and {} lost", losses.total());
    reporter.line(|| format!("{name}: {saved} recovered, and nothing lost"));
    Ok(ExitCode::SUCCESS)
}

#[derive(Default)]
struct Losses {
    bytes: u64,
    of_unknown_size: u64,
}

impl Losses {
    /// Counts `damage`, and tells the user of it.
    fn list(&mut self, damage: Damage, name: &str, reporter: Reporter) {
        let Damage { offset, output_offset: start, .. } = damage;
        // After a loss of unknown size, nobody knows where in the original a byte belongs.
        let file = if self.of_unknown_size == 0 { "the original" } else { "the output" };
        match damage.lost {
            Some(0) => reporter.warn(name, &format!("the damage at offset {offset} cost no data")),
            Some(len) => {
                self.bytes += len;
                let (last, size) = (start + len - 1, text::size(len));
                let range = format!("bytes {start} to {last} of {file} ({size})");
                report::error(name, &format!("lost {range}; zeros take their place"));
            }
            None => {
                self.of_unknown_size += 1;
                let part = format!("a part of unknown size at offset {start} of {file}");
                report::error(name, &format!("lost {part}; any data after it has moved up"));
            }
        }
    }

    fn is_empty(&self) -> bool {
        self.bytes == 0 && self.of_unknown_size == 0
    }

    fn total(&self) -> String {
        let unknown = format!("{} of unknown size", text::counted(self.of_unknown_size, "part"));
        match (self.bytes, self.of_unknown_size) {
            (bytes, 0) => text::size(bytes),
            (0, _) => unknown,
            (bytes, _) => format!("{} plus {unknown}", text::size(bytes)),
        }
    }
}
