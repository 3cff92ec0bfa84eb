//! What huff says on stderr: errors, warnings and closing lines.

use super::text;
use crate::cli::system::Blocking;
use anyhow::{Result, anyhow};
use huff::{Cause, Error, Sizes};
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

/// Tells of a failure that does not end the work on the file.
pub fn error(name: &str, message: &str) {
    say(&format!("huff: {name}: {message}"));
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
pub fn name_file(error: Error, input: &str, output: &str) -> anyhow::Error {
    let name = if matches!(error, Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(name.to_owned())
}

/// As [`name_file`], and says what can be done about damage.
pub fn blame(error: Error, input: &str, output: &str) -> anyhow::Error {
    use Cause::{HeaderChecksum, Malformed, NotHuff, PayloadChecksum, TrailingBytes, Truncated};
    const REMEDY: &str = "`huff recover` saves what is intact";
    match error {
        Error::Invalid {
            cause: Truncated | TrailingBytes | HeaderChecksum | PayloadChecksum | Malformed(_),
            original_offset,
            ..
        } => {
            anyhow!("{input}: {error}; that is offset {original_offset} of the original; {REMEDY}")
        }
        Error::Invalid { cause: NotHuff, .. } if input.to_ascii_lowercase().ends_with(".huf") => {
            anyhow!("{input}: {error}; if its start is damaged, {REMEDY}")
        }
        _ => name_file(error, input, output),
    }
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

    pub fn without_lines(self) -> Self {
        Self { shows_lines: false, ..self }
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
