//! `huff recover`.

use crate::cli::args::Recover;
use crate::cli::files::batch::{Batch, Delivery};
use crate::cli::files::patient::{Hole, Patient};
use crate::cli::files::{base::Coder, bases::Bases, walk::Found};
use crate::cli::files::{input::Input, output::Output, site::OutputSite, transfer};
use crate::cli::terminal::report::{self, Names, Reporter};
use crate::cli::terminal::text;
use anyhow::{Result, ensure};
use huff::{Damage, Options};
use std::{io::IsTerminal, process::ExitCode};

pub fn run(arguments: &Recover, options: Options) -> Result<ExitCode> {
    let options = arguments.limit.apply(options);
    let mut bases = Bases::new(&arguments.base, arguments.find.find_base)?;
    let reporter = arguments.messages.reporter();
    let mut batch = Batch::new(bases.given(), Reporter::default());
    let input = Input::open(&arguments.input)?.refuse_terminal()?;
    let base = bases.of(&Found::named(&arguments.input), &input, &mut batch)?;
    let options = Coder::reading(&options, base.as_deref(), &arguments.input).options;
    let site = OutputSite::at(&arguments.output)?;
    batch.spared.check(&site, &input)?;
    site.refuse_second_input(&input, false, "name another output")?;
    site.needs_force(arguments.force)?;
    let output = Output::create(site, &input)?;
    let reporter = if output.file.is_terminal() { reporter.if_verbose() } else { reporter };

    let mut losses = Losses::default();
    let (reader, writer) = transfer::connect(&input, &output, !arguments.holes.no_sparse, reporter);
    let bar = reader.watched.bar();
    let list = |damage| bar.suspend(|| losses.list(damage, &input.name, reporter));
    let mut reader = Patient::new(reader);
    let sizes = options.recover(&mut reader, writer, list);
    bar.suspend(|| reader.holes.iter().for_each(|hole| losses.list_hole(hole, &input.name)));
    drop(reader);
    let names = Names { output: &output.name, ..bases.names(&input, base.as_deref()) };
    let sizes = sizes.map_err(|error| names.blame(error))?;
    input.warn_if_changed(reporter);

    let (name, saved) = (output.name.clone(), text::size(sizes.original - losses.bytes));
    if let Some(output) = output.finish(&input, losses.is_empty(), reporter)? {
        batch.add(Delivery { output, removal: None, replaces: None, line: String::new() });
    }
    if batch.finish() == ExitCode::FAILURE {
        return Ok(ExitCode::FAILURE);
    }
    ensure!(losses.is_empty(), "{name}: {saved} recovered, and {} lost", losses.total());
    reporter.line(&format!("{name}: {saved} recovered, and nothing lost"));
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
                let zeros = "zeros take their place";
                let rest = match damage {
                    Damage { is_in_base: true, .. } => {
                        format!(", as the base is damaged or different there; {zeros}")
                    }
                    Damage { is_inferred: true, .. } => format!(
                        ", to judge by the blocks around them; {zeros}, and if the size is another, later data has moved"
                    ),
                    _ => format!("; {zeros}"),
                };
                report::tell(name, &format!("lost {range}{rest}"));
            }
            None => {
                self.of_unknown_size += 1;
                let part = format!("a part of unknown size at offset {start} of {file}");
                report::tell(name, &format!("lost {part}; any data after it has moved up"));
            }
        }
    }

    /// Tells of bytes that could not be read. Even outside a frame, they may have held data.
    fn list_hole(&mut self, Hole { range, error }: &Hole, name: &str) {
        self.of_unknown_size += u64::from(self.is_empty());
        let place = match range.is_empty() {
            true => format!("on from offset {}", range.start),
            false => format!("bytes {} to {}", range.start, range.end - 1),
        };
        report::tell(name, &format!("cannot read {place}: {error}"));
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
