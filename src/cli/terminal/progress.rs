//! The progress bar.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::time::Duration;
use unicode_width::UnicodeWidthStr;

/// Work that ends sooner gets no bar.
const LONG: Duration = Duration::from_millis(400);
const REDRAWS_PER_SECOND: u8 = 10;
const WITH_TOTAL: &str =
    "{prefix} [{wide_bar}] {percent:>3}% {binary_bytes_per_sec:>13} {eta:>3} left";
const WITHOUT_TOTAL: &str = "{prefix} {binary_bytes:>11} {binary_bytes_per_sec:>13} {elapsed:>3}";

/// A reader that shows a bar, until it is dropped, if the work is long.
pub struct Watched<R> {
    reader: R,
    bar: Option<ProgressBar>,
    is_drawn: bool,
}

impl<R> Watched<R> {
    /// `total` is the number of bytes to be read, if that is known.
    pub fn new(reader: R, name: &str, total: Option<u64>, shows_bar: bool) -> Self {
        let bar = shows_bar.then(|| {
            let template = if total.is_some() { WITH_TOTAL } else { WITHOUT_TOTAL };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
                .with_style(style.progress_chars("= "))
                .with_prefix(shortened(name))
        });
        Self { reader, bar, is_drawn: false }
    }

    /// The bar, for those who have to suspend it to say something.
    pub fn bar(&self) -> ProgressBar {
        self.bar.clone().unwrap_or_else(ProgressBar::hidden)
    }
}

/// The end of a long name, which tells more than its start.
fn shortened(name: &str) -> String {
    const WIDEST: usize = 24;
    if name.width() <= WIDEST {
        return name.to_owned();
    }
    let mut ends = name.char_indices().map(|(start, _)| &name[start..]);
    format!("...{}", ends.find(|end| end.width() <= WIDEST - 3).unwrap_or_default())
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(out)?;
        if let Some(bar) = self.bar.as_ref().filter(|_| len > 0) {
            if !self.is_drawn && bar.elapsed() > LONG {
                bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND));
                self.is_drawn = !bar.is_hidden();
            }
            bar.inc(len as u64);
        }
        Ok(len)
    }
}

impl<R: Seek> Seek for Watched<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.reader.seek(to)?;
        self.bar.iter().for_each(|bar| bar.set_position(position));
        Ok(position)
    }
}

impl<R> Drop for Watched<R> {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.as_ref().filter(|_| self.is_drawn) {
            bar.finish_and_clear();
            // In a recording of the terminal, this sets the next line apart from the bar's codes.
            _ = io::stderr().write_all(b"\r");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_its_end() {
        assert_eq!(shortened("short"), "short");
        assert_eq!(shortened(&format!("{}.txt", "名".repeat(40))), "...名名名名名名名名.txt");
    }

    #[test]
    fn the_bar_follows_reads_and_seeks() {
        for total in [None, Some(100)] {
            let mut watched = Watched::new(io::Cursor::new([0; 100]), "a", total, true);
            watched.seek(SeekFrom::Start(30)).unwrap();
            watched.read_exact(&mut [0; 12]).unwrap();
            let bar = watched.bar.as_ref().unwrap();
            assert_eq!((bar.position(), bar.length()), (42, total));
        }
    }
}
