//! Other coders' sizes on `arrays/` or `records/`, from a table that comes with the corpus.

use std::collections::HashMap;

/// The cells of each row by their headings.
pub struct Recorded(Vec<HashMap<String, String>>);

impl Recorded {
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
        let headings: Vec<_> = lines.next().into_iter().flatten().collect();
        Self(lines.map(|cells| headings.iter().cloned().zip(cells).collect()).collect())
    }

    pub fn text(&self, file: &str, column: &str) -> Option<&str> {
        let row = self.0.iter().find(|row| row.get("name").is_some_and(|name| name == file))?;
        row.get(column).map(String::as_str)
    }

    /// A size in per cent of the file.
    pub fn size(&self, file: &str, column: &str) -> Option<f64> {
        self.text(file, column)?.parse().ok()
    }
}
