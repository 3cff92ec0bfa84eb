//! What every shape is read from and into: cells, entries and faults.

use super::numerals;

pub const MAX_SYMBOLS: usize = 1 << 18;
/// The longest symbol, in bytes.
pub const MAX_LABEL: usize = 256;
/// No list within the limit on symbols needs more cells or words.
pub const MAX_CELLS: usize = 5 * MAX_SYMBOLS;

/// A cell of a table, or a word of running text, without its quotes.
#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// Counted from 1.
    pub line: usize,
    pub is_quoted: bool,
    pub is_number: bool,
}

impl Cell {
    pub fn new(text: String, line: usize, is_quoted: bool) -> Self {
        Self { is_number: numerals::is_number(&text), text, line, is_quoted }
    }

    pub fn empty(line: usize) -> Self {
        Self { line, ..Self::default() }
    }

    /// The cells as one, with blanks between them.
    pub fn joined<'a>(cells: impl IntoIterator<Item = &'a Self>) -> Self {
        let cells: Vec<_> = cells.into_iter().filter(|cell| !cell.text.is_empty()).collect();
        let words: Vec<_> = cells.iter().map(|cell| &cell.text[..]).collect();
        Self { text: words.join(" "), ..Self::empty(cells.first().map_or(1, |cell| cell.line)) }
    }

    pub fn is_one_character(&self) -> bool {
        self.text.chars().count() == 1
    }

    /// A fault in a sentence that has this cell as its subject.
    pub fn fault(&self, predicate: impl AsRef<str>) -> ListError {
        let cause = format!("'{}' {}", excerpt(&self.text), predicate.as_ref());
        ListError { line: self.line, cause }
    }

    /// The fault of a symbol that has `instead` where its number should be.
    pub fn has_no_number(&self, instead: &str) -> ListError {
        match instead {
            "" => self.fault("has no number; write pairs such as a=5"),
            _ => self.fault(format!("has no number: '{}' is not one", excerpt(instead))),
        }
    }

    pub fn has_no_symbol(&self) -> ListError {
        self.fault("has no symbol; put a blank or a separator in quotes")
    }
}

/// A symbol, and the number written for it.
pub struct ListEntry {
    pub label: Cell,
    pub value: Cell,
}

impl ListEntry {
    pub fn new(label: &Cell, value: &Cell) -> Self {
        Self { label: label.clone(), value: value.clone() }
    }
}

pub struct ListError {
    pub line: usize,
    pub cause: String,
}

impl ListError {
    pub fn too_long(line: usize) -> Self {
        Self { line, cause: format!("the list is too long for the limit of {MAX_SYMBOLS} symbols") }
    }
}

/// The start of a long text, for a message.
pub fn excerpt(text: &str) -> String {
    let mut chars = text.chars();
    let start: String = chars.by_ref().take(40).collect();
    if chars.next().is_some() { start + "..." } else { start }
}
