//! What huff says on stderr: errors, warnings and closing lines.

use super::text;
use crate::cli::system::Blocking;
use anyhow::Result;
use huff::Sizes;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

fn say(line: &str) {
    // If stderr fails there is nobody left to tell, and the exit status still does.
    _ = Blocking(io::stderr()).write_all(format!("{line}\n").as_bytes());
}

pub fn failure(error: &anyhow::Error) {
    say(&format!("huff: {error:#}"));
}

/// Tells how `name` was understood.
pub fn note(name: &str, note: &str) {
    say(&format!("huff: {name}: {note}"));
}

/// Does `work` on every item, and reports each failure without stopping.
pub fn each<T>(
    items: impl IntoIterator<Item = Result<T>>,
    mut work: impl FnMut(T) -> Result<()>,
) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for error in items.into_iter().filter_map(|item| item.and_then(&mut work).err()) {
        failure(&error);
        status = ExitCode::FAILURE;
    }
    status
}

/// Names the file that a library error is about.
pub fn blame(error: huff::Error, input: &str, output: &str) -> anyhow::Error {
    let name = if matches!(error, huff::Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(name.to_owned())
}

/// Both sizes in the order of the work, and the ratio.
pub fn sizes(sizes: Sizes, compressing: bool) -> String {
    let (original, compressed) = (text::size(sizes.original), text::size(sizes.compressed));
    let (from, to) = if compressing { (original, compressed) } else { (compressed, original) };
    let ratio = if sizes.original == 0 {
        String::new()
    } else {
        format!(" ({})", text::percent(sizes.compressed, sizes.original))
    };
    format!("{from} -> {to}{ratio}")
}

#[derive(Clone, Copy)]
pub struct Reporter {
    shows_lines: bool,
    pub shows_bar: bool,
    verbose: bool,
    quiet: bool,
}

impl Reporter {
    pub fn new(quiet: bool, verbose: bool) -> Self {
        let is_watched = !quiet && io::stderr().is_terminal();
        Self { shows_lines: is_watched || verbose, shows_bar: is_watched, verbose, quiet }
    }

    pub fn without_bar(self) -> Self {
        Self { shows_bar: false, ..self }
    }

    /// No bar, and lines only with `-v`.
    pub fn if_verbose(self) -> Self {
        Self { shows_lines: self.verbose, ..self.without_bar() }
    }

    /// Tells of something that went through, but perhaps not as the user meant it.
    pub fn warn(self, name: &str, warning: &str) {
        if !self.quiet {
            say(&format!("huff: {name}: warning: {warning}"));
        }
    }

    pub fn line(self, line: impl FnOnce() -> String) {
        if self.shows_lines {
            say(&line());
        }
    }
}
