//! The progress bar. It is one plain line, redrawn as the input is read.
//!
//! The usual crate for this needs the C maths library, and loading that would add a tenth to the
//! time that huff takes for a small file.

use super::text;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;

/// Work that ends sooner gets no bar.
const LONG: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

/// A reader of an input that shows a bar, until it is dropped, if the work is long.
pub struct Watched<'a> {
    file: &'a File,
    name: &'a str,
    total: Option<u64>,
    position: u64,
    /// When the work began, if a bar is wanted.
    since: Option<Instant>,
    /// How long after that the bar is next drawn.
    due: Duration,
    /// The columns that the bar covers now.
    covered: usize,
}

impl<'a> Watched<'a> {
    pub fn new(file: &'a File, name: &'a str, total: Option<u64>, shows_bar: bool) -> Self {
        Self {
            file,
            name,
            total,
            position: 0,
            since: shows_bar.then(Instant::now),
            due: LONG,
            covered: 0,
        }
    }

    fn draw(&mut self, elapsed: Duration) {
        let total = self.total.filter(|&len| len >= self.position);
        let size = terminal_size::terminal_size_of(io::stderr());
        // A line that touched the last column would wrap on some terminals.
        let columns = size.map_or(80, |(width, _)| usize::from(width.0)).saturating_sub(1);
        let line = line(self.name, self.position, total, elapsed, columns);
        let padding = self.covered.min(columns).saturating_sub(line.width());
        _ = io::stderr().write_all(format!("\r{line}{:padding$}", "").as_bytes());
        (self.due, self.covered) = (elapsed + REDRAW, line.width());
    }
}

/// At most `columns` wide. `done` is at least 1, and `total` is unknown or at least `done`.
fn line(name: &str, done: u64, total: Option<u64>, elapsed: Duration, columns: usize) -> String {
    let name = match name.width() {
        ..=24 => name.to_owned(),
        _ => format!("...{}", last_columns(name, 21)),
    };
    let rate = format!("{:>10}/s", text::size((done as f64 / elapsed.as_secs_f64()) as u64));
    let line = match total {
        None => format!("{name} {:>10} {rate} {:>6}", text::size(done), time(elapsed.as_secs())),
        Some(total) => {
            let share = done as f64 / total as f64;
            let left = time((elapsed.as_secs_f64() * (1.0 / share - 1.0) + 0.999) as u64);
            let figures = format!("{:>3}% {rate} {left:>6} left", (100.0 * share) as u8);
            let room = columns.saturating_sub(name.width() + figures.len() + 4).min(50);
            format!("{name} [{:room$}] {figures}", "=".repeat((share * room as f64) as usize))
        }
    };
    last_columns(&line, columns).to_owned()
}

fn last_columns(text: &str, columns: usize) -> &str {
    let mut ends = text.char_indices().map(|(start, _)| &text[start..]);
    ends.find(|end| end.width() <= columns).unwrap_or_default()
}

fn time(seconds: u64) -> String {
    match seconds {
        ..60 => format!("{seconds}s"),
        60..3600 => format!("{}m{:02}s", seconds / 60, seconds % 60),
        _ => format!("{}h{:02}m", seconds / 3600, seconds / 60 % 60),
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(out)?;
        self.position += len as u64;
        match self.since.map(|since| since.elapsed()) {
            Some(elapsed) if elapsed > self.due && len > 0 => self.draw(elapsed),
            _ => {}
        }
        Ok(len)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

impl Drop for Watched<'_> {
    fn drop(&mut self) {
        if self.covered > 0 {
            _ = io::stderr().write_all(format!("\r{:1$}\r", "", self.covered).as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_size_gives_a_bar_and_the_time_left() {
        let line = line("a", 1 << 30, Some(4 << 30), Duration::from_secs(32), 50);
        assert_eq!(line, "a [====            ]  25%  32.00 MiB/s  1m36s left");
    }

    #[test]
    fn no_line_is_wider_than_the_terminal() {
        for (columns, total) in (0..100).flat_map(|n| [(n, None), (n, Some(u64::MAX))]) {
            let line = line(&"名".repeat(40), 1, total, Duration::from_secs(9), columns);
            assert!(line.width() <= columns, "{line}");
        }
    }
}
