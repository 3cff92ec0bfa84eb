//! What every shape is read from and into: cells, entries, faults and findings.

use super::{numerals, vocabulary};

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
    pub fn fault(&self, predicate: impl AsRef<str>) -> Fault {
        let cause = format!("'{}' {}", excerpt(&self.text), predicate.as_ref());
        Fault { line: self.line, cause }
    }

    /// The fault of a symbol that has `instead` where its number should be.
    pub fn has_no_number(&self, instead: &str) -> Fault {
        match instead {
            "" => self.fault("has no number; write pairs such as a=5"),
            _ => self.fault(format!("has no number: '{}' is not one", excerpt(instead))),
        }
    }

    pub fn has_no_symbol(&self) -> Fault {
        self.fault("has no symbol; put a blank or a separator in quotes")
    }
}

/// A symbol, and the number written for it.
pub struct Entry {
    pub label: Cell,
    pub value: Cell,
}

impl Entry {
    pub fn new(label: &Cell, value: &Cell) -> Self {
        Self { label: label.clone(), value: value.clone() }
    }
}

pub struct Fault {
    pub line: usize,
    pub cause: String,
}

impl Fault {
    pub fn too_long(line: usize) -> Self {
        Self { line, cause: format!("the list is too long for the limit of {MAX_SYMBOLS} symbols") }
    }
}

/// What the reader learns on its way.
#[derive(Default)]
pub struct Findings {
    /// What parts the cells, if the text is a grid.
    pub delimiter: Option<char>,
    /// Whether a heading calls the numbers counts, which are whole.
    pub are_counts: bool,
    /// Whether a heading calls them per cents.
    pub are_per_cent: bool,
    pub has_made_up_names: bool,
    skipped: Vec<String>,
    choices: Vec<String>,
}

impl Findings {
    /// Records what the heading of the numbers says about them.
    pub fn head(&mut self, heading: &str) {
        self.are_counts = vocabulary::names_counts(heading);
        self.are_per_cent = vocabulary::names_per_cents(heading);
    }

    /// Records text that is no part of the list.
    pub fn skip(&mut self, text: &str) {
        if !text.is_empty() {
            self.skipped.push(format!("'{}'", excerpt(text)));
        }
    }

    /// Records a choice, in words that can follow "read 3 symbols, and".
    pub fn choose(&mut self, choice: impl Into<String>) {
        let choice = choice.into();
        if !self.choices.contains(&choice) {
            self.choices.push(choice);
        }
    }

    /// Records the names that were made up, once it is known which entries stay.
    pub fn name(&mut self, entries: &[Entry]) {
        let names = match entries {
            _ if !self.has_made_up_names => return,
            [first, .., last] => format!("named them {} to {}", first.label.text, last.label.text),
            _ => "named it a".into(),
        };
        self.choices.insert(0, names);
    }

    pub fn has_skipped(&self) -> bool {
        !self.skipped.is_empty()
    }

    pub fn note(mut self, symbols: usize) -> Option<String> {
        const SHOWN: usize = 4;
        if self.skipped.len() > SHOWN {
            let more = format!("{} more", self.skipped.len() - SHOWN + 1);
            self.skipped.splice(SHOWN - 1.., [more]);
        }
        if !self.skipped.is_empty() {
            self.choices.push(format!("left out {}", self.skipped.join(" and ")));
        }
        let (last, others) = self.choices.split_last()?;
        let others: String = others.iter().map(|choice| format!("{choice}, ")).collect();
        let plural = if symbols == 1 { "" } else { "s" };
        Some(format!("read {symbols} symbol{plural}, {others}and {last}"))
    }
}

/// The start of a long text, for a message.
pub fn excerpt(text: &str) -> String {
    let mut chars = text.chars();
    let start: String = chars.by_ref().take(40).collect();
    if chars.next().is_some() { start + "..." } else { start }
}
