//! What every shape is read from and into: tokens, entries and errors.

use super::{super::number::Amount, numerals};

pub const MAX_SYMBOLS: usize = 1 << 18;
/// The longest symbol, in bytes.
pub const MAX_LABEL: usize = 256;
/// No list within the limit on symbols needs more cells or words.
pub const MAX_CELLS: usize = 5 * MAX_SYMBOLS;

const PLAIN_NUMBERS: &str = "write it like 1000 or 0.25";

/// What parts a token from the one before it, from the weakest up.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Break {
    #[default]
    Blank,
    /// A comma with no blank around it.
    TightComma,
    Separator,
    /// A full stop.
    Stop,
    /// A new line, outside brackets and with no separator before it.
    Line,
    /// The start of the text, or a bracket that opens or closes.
    Bracket,
}

/// A cell of a table, or a word of running text, without its quotes.
#[derive(Clone, Default)]
pub struct Token {
    pub text: String,
    /// Counted from 1.
    pub line: usize,
    pub is_quoted: bool,
    pub is_number: bool,
    /// This and what follows are the punctuation of running text, which a cell lacks.
    pub gap: Break,
    /// Whether `=`, `:` or the like follows, which makes even a number a name.
    pub is_joined: bool,
    /// Whether a bracket opens just before it.
    pub opens: bool,
    /// Whether a tab is among the blanks before it.
    pub follows_tab: bool,
}

impl Token {
    pub fn new(text: String, line: usize, is_quoted: bool) -> Self {
        Self { is_number: numerals::is_number(&text), text, line, is_quoted, ..Self::default() }
    }

    pub fn empty(line: usize) -> Self {
        Self { line, ..Self::default() }
    }

    pub fn is_one_character(&self) -> bool {
        self.text.chars().count() == 1
    }

    /// A fault in a sentence that has this token as its subject.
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

    /// The fault of what could be one number or two, as `1,250` could.
    pub fn is_ambiguous_number(&self) -> ListError {
        self.fault(format!("is an ambiguous number; {PLAIN_NUMBERS}"))
    }

    pub fn has_ambiguous_number(&self, number: &str) -> ListError {
        self.fault(format!("has an ambiguous number, {}; {PLAIN_NUMBERS}", excerpt(number)))
    }
}

/// The tokens as one, with blanks between them.
pub fn phrase<'a>(tokens: impl IntoIterator<Item = &'a Token>) -> Token {
    let tokens: Vec<_> = filled(tokens).collect();
    let text = texts(tokens.iter().copied()).collect::<Vec<_>>().join(" ");
    Token { text, ..Token::empty(tokens.first().map_or(1, |token| token.line)) }
}

pub fn filled<'a>(tokens: impl IntoIterator<Item = &'a Token>) -> impl Iterator<Item = &'a Token> {
    tokens.into_iter().filter(|token| !token.text.is_empty())
}

pub fn texts<'a>(tokens: impl IntoIterator<Item = &'a Token>) -> impl Iterator<Item = &'a str> {
    tokens.into_iter().map(|token| &token.text[..])
}

pub fn count_numbers(tokens: &[Token]) -> usize {
    tokens.iter().filter(|token| token.is_number).count()
}

/// A symbol, and the number written for it.
#[derive(Clone)]
pub struct ListEntry {
    pub label: Token,
    pub value: Token,
    /// What `value` is worth, once it has been read as a weight.
    pub amount: Amount,
}

impl ListEntry {
    pub fn new(label: &Token, value: &Token) -> Self {
        Self { label: label.clone(), value: value.clone(), amount: Amount::default() }
    }

    /// The entries of tokens that are symbols and numbers by turns.
    pub fn by_turns(tokens: &[Token]) -> Vec<Self> {
        tokens.chunks_exact(2).map(|pair| Self::new(&pair[0], &pair[1])).collect()
    }
}

pub type Result<T, E = ListError> = std::result::Result<T, E>;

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
