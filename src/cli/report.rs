//! What huff says on stderr: errors, the progress bar and closing lines.

use super::{args::Running, input::Input, text};
use anyhow::Result;
use huff::Sizes;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};
use std::{env, process::ExitCode};

/// Work that ends sooner gets no progress bar.
const LONG: Duration = Duration::from_millis(400);

fn say(line: &str) {
    // If stderr fails there is nobody left to tell, and the exit status still does.
    _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn failure(error: &anyhow::Error) {
    say(&format!("huff: {error:#}"));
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
    shows_bar: bool,
}

impl Reporter {
    pub fn new(running: &Running) -> Self {
        let is_watched = !running.quiet && io::stderr().is_terminal();
        Self { shows_lines: is_watched || running.verbose, shows_bar: is_watched }
    }

    pub fn without_bar(self) -> Self {
        Self { shows_bar: false, ..self }
    }

    pub fn line(self, line: impl FnOnce() -> String) {
        if self.shows_lines {
            say(&line());
        }
    }

    /// A reader of `input` that shows a progress bar, until it is dropped, if the work is long.
    pub fn watch(self, input: &Input) -> Watched<'_> {
        Watched { input, position: 0, since: self.shows_bar.then(Instant::now), bar: None }
    }
}

pub struct Watched<'a> {
    input: &'a Input,
    position: u64,
    since: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Watched<'_> {
    fn start_bar(&self, elapsed: Duration) -> ProgressBar {
        let len = Some(self.input.metadata.len())
            .filter(|&len| self.input.metadata.is_file() && len >= self.position);
        let colour = if env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            ""
        } else {
            ":.cyan"
        };
        let template = match len {
            Some(_) => format!(
                "{{msg}} [{{wide_bar{colour}}}] {{percent:>3}}% {{bytes_per_sec:>12}} {{eta:>3}} left"
            ),
            None => "{msg} {bytes:>10} {bytes_per_sec:>12} {elapsed:>3}".to_owned(),
        };
        let style = ProgressStyle::with_template(&template)
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let name: Vec<char> = self.input.name.chars().collect();
        let name = match name.len().checked_sub(24) {
            Some(surplus @ 1..) => format!("...{}", String::from_iter(&name[surplus + 3..])),
            _ => self.input.name.clone(),
        };
        let bar = ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_message(name)
            .with_position(self.position)
            .with_elapsed(elapsed)
            .with_finish(ProgressFinish::AndClear);
        // The rate must not count what was read before the bar began.
        bar.tick();
        bar.reset_eta();
        bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
        bar
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = (&self.input.file).read(out)?;
        self.position += len as u64;
        match (&self.bar, self.since.map(|since| since.elapsed())) {
            (Some(bar), _) => bar.set_position(self.position),
            (None, Some(elapsed)) if elapsed > LONG && len > 0 => {
                self.bar = Some(self.start_bar(elapsed))
            }
            _ => {}
        }
        Ok(len)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = (&self.input.file).seek(to)?;
        Ok(self.position)
    }
}
