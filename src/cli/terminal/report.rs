//! What huff says on stderr: errors, warnings and closing lines.

use super::text;
use crate::cli::system::Blocking;
use anyhow::{Result, anyhow};
use huff::{BaseError, Cause, Error, Sizes};
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

fn say(line: &str) {
    // If stderr fails there is nobody left to tell, and the exit status still does.
    _ = Blocking(io::stderr()).write_all(format!("{line}\n").as_bytes());
}

pub fn failure(error: &anyhow::Error) {
    say(&format!("huff: {error:#}"));
}

/// Tells how the file `name` was understood, or of a failure that does not end the work on it.
pub fn tell(name: &str, message: &str) {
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

/// The files that a library error can be about.
pub struct Names<'a> {
    pub input: &'a str,
    pub output: &'a str,
    pub base: &'a str,
    /// What comes before the base's name.
    pub flag: &'a str,
}

impl<'a> Names<'a> {
    /// For work with no output and no base.
    pub fn of(input: &'a str) -> Self {
        Self { input, output: "", base: "", flag: "--base" }
    }

    /// Names the file that `error` is about.
    pub fn blame(&self, error: Error) -> anyhow::Error {
        let Self { input, output, base, flag } = *self;
        // Some errors quote names that came from a file.
        let escaped = text::name(error.to_string());
        match error {
            Error::Base(BaseError::Missing { .. }) if base.is_empty() => {
                let can_find = input != "stdin"
                    && matches!(error, Error::Base(BaseError::Missing { name: Some(_), .. }));
                let or_find =
                    if can_find { ", or let --find-base look beside the file" } else { "" };
                anyhow!("{input}: {escaped}; name it with --base{or_find}")
            }
            Error::Base(BaseError::NotFound { .. }) => {
                anyhow!("{input}: {escaped}; name it with --base")
            }
            Error::Base(
                cause @ (BaseError::Missing { .. }
                | BaseError::File { .. }
                | BaseError::Absent { .. }
                | BaseError::NoSibling { .. }),
            ) => anyhow!("{input}: {flag} {base}: {}", in_base(&cause, base)),
            Error::Base(_) => anyhow!(error).context(format!("{input}: {flag} {base}")),
            Error::Write(_) => anyhow!(error).context(output.to_owned()),
            _ => anyhow!(error).context(input.to_owned()),
        }
    }

    /// As [`Self::blame`], and says what can be done about damage.
    pub fn advise(&self, error: Error) -> anyhow::Error {
        use Cause::{HeaderChecksum, Malformed, PayloadChecksum, TrailingBytes, Truncated};
        let (input, is_named_huf) = (self.input, self.input.to_ascii_lowercase().ends_with(".huf"));
        let lead = match error {
            Error::Invalid {
                cause: Truncated | TrailingBytes | HeaderChecksum | PayloadChecksum | Malformed(_),
                original_offset,
                ..
            } => format!("that is offset {original_offset} of the original;"),
            Error::Invalid { cause: Cause::NotHuff, .. } if is_named_huf => {
                "if its start is damaged,".into()
            }
            _ => return self.blame(error),
        };
        anyhow!("{input}: {error}; {lead} `huff recover` saves what is intact")
    }
}

/// The words for an `error` in the base that has this `name`. It may quote names that came from a file.
pub fn in_base(error: &BaseError, name: &str) -> String {
    const UNNAMED: &str = "the base needs its own base, and does not say where that is";
    match error {
        BaseError::Missing { .. } => format!("{UNNAMED}; decompress {name} first, or rebase it"),
        BaseError::File { path, error, .. } if matches!(**error, BaseError::Missing { .. }) => {
            let name = text::name(path);
            format!("{name}: {}", in_base(error, &name))
        }
        _ => text::name(error.to_string()),
    }
}

/// Both sizes in the order of the work, and the ratio.
pub fn sizes(sizes: Sizes, compressing: bool) -> String {
    let (original, compressed) = (text::size(sizes.original), text::size(sizes.compressed));
    let (from, to) = if compressing { (original, compressed) } else { (compressed, original) };
    match sizes.original {
        0 => format!("{from} -> {to}"),
        _ => format!("{from} -> {to} ({})", text::percent(sizes.compressed, sizes.original)),
    }
}

/// The default shows neither lines nor a bar.
#[derive(Clone, Copy, Default)]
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
        self.note(name, &format!("warning: {warning}"));
    }

    /// Tells of something that is as it should be, and may still surprise.
    pub fn note(self, name: &str, message: &str) {
        if !self.quiet {
            tell(name, message);
        }
    }

    pub fn line(self, line: &str) {
        if self.shows_lines {
            say(line);
        }
    }
}
