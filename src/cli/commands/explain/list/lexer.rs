//! Cuts running text into words and numbers, and keeps the punctuation between them as marks.
//!
//! Punctuation can be a symbol too, as in `,=3`, so its meaning depends on what stands around it.

use super::numerals::is_number;
use super::quotes::unquote;
use super::scan::ROW_END;
use super::token::{Break, ListError, MAX_CELLS, Result, Token};
use super::vocabulary::names_weights;

const SEPARATORS: [char; 5] = [',', ';', '，', '；', '、'];
const JOINERS: [&str; 10] = ["=>", "->", "-->", ":=", "=", ":", "：", "→", "⇒", "≈"];
const OPENERS: [char; 3] = ['(', '[', '{'];
const CLOSERS: [char; 3] = [')', ']', '}'];

pub fn cut(text: &str) -> Result<Vec<Token>> {
    let text = &text.replace(ROW_END, ";");
    let inner = text.trim().trim_end_matches(';');
    let mut lexer = Lexer {
        text,
        rest: text,
        line: 1,
        depth: 0,
        next: Token { gap: Break::Bracket, ..Token::default() },
        tokens: Vec::new(),
        ends_in_bracket: inner.trim_end_matches('.').ends_with(CLOSERS),
        after_brackets: text.len() - text.rfind(CLOSERS).unwrap_or(0),
        has_decimal_commas: inner.contains([';', '\t']),
        repeated: [" | ", " & "].map(|bar| text.matches(bar).nth(1).is_some()),
        is_row_of_symbols: is_row_of_symbols(text),
    };
    while let Some(c) = lexer.rest.chars().next() {
        lexer.step(c)?;
        if lexer.tokens.len() > MAX_CELLS {
            return Err(ListError::too_long(lexer.line));
        }
    }
    let mut tokens = lexer.tokens;
    // "1" is a symbol beside plain numbers, and a number where all have quotes.
    let has_plain = tokens.iter().any(|token| token.is_number && !token.is_quoted);
    let mut is_value = false;
    for token in &mut tokens {
        token.is_number &= !token.is_quoted || !has_plain || is_value && !token.opens;
        is_value = token.is_joined;
    }
    Ok(tokens)
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    line: usize,
    /// How many brackets are open.
    depth: usize,
    /// The marks that the next token gets.
    next: Token,
    tokens: Vec<Token>,
    ends_in_bracket: bool,
    /// How much text follows the last closing bracket.
    after_brackets: usize,
    /// Whether semicolons or tabs part the items, which frees the comma for numbers.
    has_decimal_commas: bool,
    /// Whether the bar and the ampersand each stand alone twice, and so are no symbols.
    repeated: [bool; 2],
    is_row_of_symbols: bool,
}

impl Lexer<'_> {
    fn step(&mut self, c: char) -> Result<()> {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let mut after = &self.rest[c.len_utf8()..];
        let stands_free =
            before.is_empty() || before.ends_with(|c| ends_word(c) && !CLOSERS.contains(&c));
        if c.is_whitespace() {
            self.next.follows_tab |= c == '\t';
            if c == '\n' {
                self.line += 1;
                self.is_row_of_symbols = is_row_of_symbols(after);
            }
            match self.next.gap {
                Break::TightComma => self.widen(Break::Separator),
                Break::Blank | Break::Stop if c == '\n' && self.depth == 0 => {
                    self.widen(Break::Line)
                }
                _ if c == '\n' => self.widen(Break::Separator),
                _ => {}
            }
        } else if stands_free && self.is_symbol(c, before, after) {
            self.push(c.into(), false);
        } else if let Some((text, rest)) = unquote(self.rest, false, ends_quote) {
            self.push(text, true);
            after = rest;
        } else if let Some(len) = self.joiner_len(c, after) {
            return self.join(len);
        } else if SEPARATORS.contains(&c) || self.is_bar(c, after) {
            let is_tight = c == ',' && !stands_free;
            self.widen(if is_tight { Break::TightComma } else { Break::Separator });
        } else if let Some(len) = self.unit_len() {
            after = &self.rest[len..];
        } else if OPENERS.contains(&c) && bracket_len("", self.rest).is_none() {
            // As in a(5) and Counter({...}).
            if !stands_free && self.next.gap == Break::Blank {
                self.join(0)?;
            }
            self.depth += 1;
            self.next.opens = true;
            self.widen(Break::Bracket);
        } else if CLOSERS.contains(&c) {
            self.depth = self.depth.saturating_sub(1);
            self.widen(Break::Bracket);
        } else if matches!(c, '.' | '。') && (!stands_free || after.trim_start().is_empty()) {
            if !stands_free && starts_with_number(self.rest) {
                return self.word(before);
            }
            self.widen(Break::Stop);
        } else {
            return self.word(before);
        }
        self.rest = after;
        Ok(())
    }

    fn widen(&mut self, gap: Break) {
        self.next.gap = self.next.gap.max(gap);
    }

    fn push(&mut self, text: String, is_quoted: bool) {
        let (line, is_number) = (self.line, is_number(&text));
        let marks = std::mem::take(&mut self.next);
        self.tokens.push(Token { text, line, is_quoted, is_number, ..marks });
    }

    /// Takes a joiner of `len` bytes, which makes the last token a name.
    fn join(&mut self, len: usize) -> Result<()> {
        let is_near = matches!(self.next.gap, Break::Blank | Break::Bracket) && !self.next.opens;
        let Some(last) = self.tokens.last_mut().filter(|_| is_near) else {
            let written = self.rest.split([' ', '\n', ',', ';']).next().unwrap_or("");
            return Err(Token::new(written.into(), self.line, false).has_no_symbol());
        };
        last.is_joined = true;
        last.is_number = false;
        self.rest = &self.rest[len..];
        Ok(())
    }

    /// Whether the last token could be a symbol whose number comes next.
    fn awaits_number(&self) -> bool {
        self.next.gap == Break::Blank
            && self.tokens.last().is_some_and(|last| !last.is_number || last.gap > Break::Blank)
    }

    /// Whether `c`, which has a blank or a separator before it, is a symbol by itself.
    fn is_symbol(&self, c: char, before: &str, after: &str) -> bool {
        if c.is_alphanumeric() {
            return false;
        }
        let is_value = |text: &str| starts_with_number(skip_blanks(text));
        let is_alone = after.starts_with(char::is_whitespace);
        let is_bracket = OPENERS.contains(&c) || CLOSERS.contains(&c);
        let has_joiner = skip_blanks(after).strip_prefix(['=', ':']).is_some_and(is_value);
        let is_glued = after.strip_prefix(['=', ':']).is_some_and(is_value);
        let is_assignment = c == ':' && after.starts_with('=') && self.awaits_number();
        let starts_line = || before.chars().rfind(|&c| !is_blank(c)).is_none_or(|c| c == '\n');
        is_glued && !is_assignment
            || is_alone
                && match c {
                    _ if is_bracket && self.ends_in_bracket => has_joiner,
                    _ if is_bracket => has_joiner || is_value(after) || self.is_row_of_symbols,
                    ',' | ';' if self.is_row_of_symbols => true,
                    ',' | ';' | ':' | '=' => has_joiner || is_value(after) && starts_line(),
                    _ => false,
                }
    }

    /// The length of the joiner that starts with `c`. An arrow or a dash could also be a symbol.
    fn joiner_len(&self, c: char, after: &str) -> Option<usize> {
        let is_dash = c == '-' && after.starts_with(is_blank) || matches!(c, '–' | '—');
        match joiner_len(self.rest) {
            Some(len) => (matches!(c, '=' | ':') || self.awaits_number()).then_some(len),
            None => (is_dash && self.awaits_number() && starts_with_number(skip_blanks(after)))
                .then_some(c.len_utf8()),
        }
    }

    /// The length of a unit after a heading, as in `Frequency (in thousands)`.
    fn unit_len(&self) -> Option<usize> {
        const LONGEST: usize = 24;
        let inner = self.rest.strip_prefix('(')?;
        let unit = &inner[..inner.bytes().take(LONGEST).position(|byte| byte == b')')?];
        let is_unit = ["%", "in ", "per ", "×"].iter().any(|start| unit.starts_with(start));
        let heading = &self.tokens.last()?.text;
        (is_unit && !unit.contains('\n') && names_weights(heading)).then_some(unit.len() + 2)
    }

    /// Whether `c` is a bar or an ampersand that parts two items.
    fn is_bar(&self, c: char, after: &str) -> bool {
        let next = skip_blanks(after);
        let parts_pairs = self.tokens.last().is_some_and(|token| token.is_number)
            && next.starts_with(char::is_alphabetic);
        ['|', '&'].into_iter().zip(self.repeated).any(|(bar, is_repeated)| {
            c == bar && after.starts_with(char::is_whitespace) && (is_repeated || parts_pairs)
        })
    }

    fn word(&mut self, before: &str) -> Result<()> {
        let len = self.localised_len(before).unwrap_or_else(|| self.word_len(self.rest));
        let (mut word, mut after) = self.rest.split_at(len);
        let is_label = has_number(after);
        // A letter and its number, as in `a-5` and `a/5`.
        if let Some(rest) = word.strip_prefix(|c: char| c.is_ascii_alphabetic())
            && let Some(number) = rest.strip_prefix(['-', '/', '–', '—'])
            && is_number(number.trim_end_matches('.'))
            && !is_label
        {
            self.push(word[..1].into(), false);
            return self.join(word.len() - number.len());
        }
        let stem = word.strip_suffix(['.', '。']).filter(|stem| !stem.ends_with('.'));
        let is_joined = joiner_len(skip_blanks(after)).is_some();
        if let Some(stem) = stem.filter(|stem| !stem.is_empty() && !is_joined)
            && (!is_label || is_number(stem))
        {
            (word, after) = self.rest.split_at(stem.len());
        }
        let mut text = word.to_owned();
        if is_number(word) {
            let next = skip_blanks(after);
            // A per cent sign or a fraction's stroke may stand apart, unless it is the next symbol.
            let sign = ["%", "percent", "per cent"].iter().find_map(|sign| next.strip_prefix(sign));
            if let Some(beyond) = sign.filter(|&beyond| ends_quote(beyond))
                && (!has_number(beyond) || self.tokens.last().is_none_or(|token| token.is_number))
            {
                (text, after) = (text + "%", beyond);
            } else if let Some(below) = next.strip_prefix("/ ").filter(|_| word == "1") {
                let (below, beyond) = below.split_at(self.word_len(below));
                (text, after) = (format!("1/{}", below.trim_end_matches('.')), beyond);
            }
        }
        self.push(text, false);
        self.rest = after;
        Ok(())
    }

    /// The length of the word that `text` starts with, which is at least one character.
    fn word_len(&self, text: &str) -> usize {
        let mut len = 0;
        while let Some(c) = text[len..].chars().next() {
            let (word, rest) = text.split_at(len);
            let is_unclosed = OPENERS.contains(&c) && rest.len() <= self.after_brackets;
            let ends = ends_word(c) && !is_unclosed || joiner_len(rest).is_some();
            match bracket_len(word, rest) {
                Some(bracket) => len += bracket,
                None if len > 0 && ends => break,
                None => len += c.len_utf8(),
            }
        }
        len
    }

    /// The length of a number such as `0,25`, where a semicolon or a tab shows it to be one.
    fn localised_len(&self, before: &str) -> Option<usize> {
        const LONGEST: usize = 64;
        let is_part = |byte: &u8| byte.is_ascii_digit() || b",.%".contains(byte);
        let len = self.rest.bytes().take(LONGEST).take_while(is_part).count();
        let (number, after) = self.rest.split_at(self.rest[..len].trim_end_matches('.').len());
        let next = after.trim_start_matches([' ', '%', '.']);
        let is_tuple = before.ends_with(OPENERS) && next.starts_with(CLOSERS);
        let ends_item = next.starts_with([';', '\t', '\n']) || next.starts_with(CLOSERS);
        (self.has_decimal_commas && ends_item && !is_tuple && is_number(number))
            .then_some(number.len())
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() && c != '\n'
}

fn skip_blanks(text: &str) -> &str {
    text.trim_start_matches(is_blank)
}

fn joiner_len(text: &str) -> Option<usize> {
    JOINERS.iter().find(|joiner| text.starts_with(**joiner)).map(|joiner| joiner.len())
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || SEPARATORS.contains(&c) || OPENERS.contains(&c) || CLOSERS.contains(&c)
}

fn ends_quote(after: &str) -> bool {
    after.chars().next().is_none_or(|c| ends_word(c) || c == '.') || joiner_len(after).is_some()
}

fn starts_with_number(text: &str) -> bool {
    const LONGEST: usize = 1024;
    let end = text.char_indices().take(LONGEST).find(|&(_, c)| ends_word(c));
    end.is_some_and(|(end, _)| is_number(text[..end].trim_matches('"').trim_end_matches('.')))
}

/// Whether `text` is the rest of a pair, after its symbol.
fn has_number(text: &str) -> bool {
    let text = skip_blanks(text);
    joiner_len(text).is_some() || starts_with_number(text)
}

/// Whether the first line is single characters between blanks, as above a row of numbers.
fn is_row_of_symbols(text: &str) -> bool {
    let line = text.split('\n').next().unwrap_or("");
    let words = || line.split_whitespace().skip(1);
    words().count() > 1
        && !line.contains(|c: char| c.is_ascii_digit() || c == '=')
        && words().all(|word| !word.ends_with(SEPARATORS) || word.len() == 1)
        && line.matches(',').count() < 2
}

/// The length of a bracket at the start of `text` that belongs to a name, as in `P(a)` and `[PAD]`.
fn bracket_len(name: &str, text: &str) -> Option<usize> {
    const LONGEST: usize = 32;
    let inner = text.strip_prefix(OPENERS)?;
    let is_end = |&(_, c): &(usize, char)| c != ' ' && ends_word(c);
    let (end, _) = inner.char_indices().take(LONGEST).find(is_end)?;
    let (content, after) = (&inner[..end], inner[end..].strip_prefix(CLOSERS)?);
    let is_word = (content.starts_with(char::is_alphabetic) || content == "%")
        && !content.contains([' ', '=', ':']);
    let is_joined = joiner_len(skip_blanks(after)).is_some();
    let is_probability = matches!(name, "P" | "Pr") && has_number(after);
    (is_word || is_joined || is_probability).then_some(end + 2)
}
