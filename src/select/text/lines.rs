//! Tells from a few lines by which rule a text should be cut.

use crate::select::sample::spread;
use crate::text::{Rule, Values};
use memchr::{memchr_iter, memchr2, memchr2_iter, memrchr2};

/// So many lines are looked at.
const LINES: usize = 16;
/// Longer ones are too few to be the rows of a block.
const LONGEST: usize = 8 << 10;
/// Then the first of these that occurs in each of a few pieces of this length ends the rows.
const ROW_ENDS: &[u8] = b"}]>)\t;, ";
const PIECE: usize = 512;
/// A table has the first of these that most of its lines have equally often.
const SEPARATORS: [u8; 4] = *b"\t;|,";

/// A sample of the lines of a text, or of pieces of them if they are long.
pub struct Lines<'a> {
    lines: Vec<&'a [u8]>,
    row_end: u8,
    are_long: bool,
    len: usize,
    /// Among the first bytes of each line: those that are no blanks, those that are digits, and so on.
    printed: usize,
    digits: usize,
    quotes: usize,
}

impl<'a> Lines<'a> {
    /// `None` if nothing divides `text` into rows.
    pub fn of(text: &'a [u8]) -> Option<Self> {
        let places = spread(LINES, text.len());
        let mut lines: Vec<_> = places.clone().filter_map(|at| line(text, at)).collect();
        let are_long = 2 * lines.len() < LINES;
        let (lines, row_end): (Vec<_>, _) = if are_long {
            let pieces: Vec<_> = places.map(|at| &text[at..text.len().min(at + PIECE)]).collect();
            // A byte that is everywhere is padding.
            let ends_rows =
                |piece: &[u8], end| (1..PIECE / 3).contains(&memchr_iter(end, piece).count());
            let is_common = |&&end: &&u8| {
                4 * pieces.iter().filter(|it| ends_rows(it, end)).count() >= 3 * LINES
            };
            let row_end = ROW_ENDS.iter().find(is_common).copied();
            (pieces, row_end?)
        } else {
            lines.retain(|line| !line.is_empty());
            let has_feeds = text[text.len() / 2..].iter().take(LONGEST).any(|&byte| byte == b'\n');
            (lines, if has_feeds { b'\n' } else { b'\r' })
        };
        let (mut printed, mut digits, mut quotes) = (0, 0, 0);
        for &byte in lines.iter().flat_map(|line| &line[..line.len().min(PIECE)]) {
            printed += usize::from(byte > b' ');
            digits += usize::from(byte.is_ascii_digit());
            quotes += usize::from(byte == b'"');
        }
        Some(Self {
            len: lines.iter().map(|it| it.len()).sum(),
            printed,
            digits,
            quotes,
            lines,
            row_end,
            are_long,
        })
    }

    /// Whether one printed byte in so many is a digit.
    fn have_digits(&self, share: usize) -> bool {
        self.digits * share > self.printed
    }

    /// The rules that may suit the text, with the likeliest first. There is none unless it is a table, or
    /// has a digit in so many bytes.
    pub fn rules(&self, digits: usize) -> impl Iterator<Item = Rule> + use<> {
        /// JSON and XML have a quote in so many bytes.
        const QUOTED: usize = 64;
        let (fields, row_end) = (self.separator().map(Values::Fields), self.row_end);
        let words = (fields.is_some() || self.have_digits(digits)).then_some(Values::Words);
        let strings =
            words.and(Some(Values::Strings)).filter(|_| self.quotes * QUOTED > self.printed);
        [fields, strings, words].into_iter().flatten().map(move |values| Rule { values, row_end })
    }

    /// That of a table.
    fn separator(&self) -> Option<u8> {
        /// A field that is longer, and has more runs of digits, is a record of its own.
        const FIELD: (usize, usize) = (20, 2);
        let is_markup = |line: &&&[u8]| matches!(line.trim_ascii_start(), [b'{' | b'[' | b'<', ..]);
        if self.are_long || 2 * self.lines.iter().filter(is_markup).count() > self.lines.len() {
            return None;
        }
        let runs = |line: &&[u8]| {
            line.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).count() / 2
        };
        let suits = |&separator: &u8| {
            self.usual(|line| separators(line, separator)).is_some_and(|count| {
                let fields = (count + 1) * self.lines.len();
                self.len <= FIELD.0 * fields
                    || self.lines.iter().map(runs).sum::<usize>() <= FIELD.1 * fields
            })
        };
        SEPARATORS.into_iter().find(suits).or_else(|| {
            self.have_digits(3).then(|| self.usual(numbers_between_blanks))?.map(|_| b' ')
        })
    }

    /// What `count` gives for most lines, unless that is 0.
    fn usual(&self, count: impl Fn(&[u8]) -> usize) -> Option<usize> {
        let mut counts: Vec<_> = self.lines.iter().map(|line| count(line)).collect();
        counts.sort_unstable();
        let usual = *counts.get(counts.len() / 2)?;
        // One comma in each line may well be chance.
        let eighths = if usual > 2 { 5 } else { 7 };
        let agreeing = counts.iter().filter(|&&it| it == usual).count();
        (usual > 0 && 8 * agreeing >= eighths * counts.len()).then_some(usual)
    }
}

/// The line that holds the byte at `at`, unless it is long.
fn line(text: &[u8], at: usize) -> Option<&[u8]> {
    let (from, to) = (at.saturating_sub(LONGEST), text.len().min(at + LONGEST));
    let start = memrchr2(b'\n', b'\r', &text[from..at]).map_or(from, |it| from + it + 1);
    let end = memchr2(b'\n', b'\r', &text[at..to]).map_or(to, |it| at + it);
    (end - start < LONGEST).then(|| &text[start..end])
}

/// How many lie outside quotes. One that ends the line is rather punctuation.
fn separators(line: &[u8], separator: u8) -> usize {
    let (mut count, mut is_quoted) = (0, false);
    for at in memchr2_iter(separator, b'"', line) {
        is_quoted ^= line[at] == b'"';
        count += usize::from(line[at] == separator && !is_quoted);
    }
    if count == 1 && line.ends_with(&[separator]) { 0 } else { count }
}

/// The number of words in `line`, if half of them start as numbers do.
fn numbers_between_blanks(line: &[u8]) -> usize {
    let words = line.split(|&byte| byte == b' ').filter_map(<[u8]>::first);
    let numbers = words.clone().filter(|it| matches!(it, b'0'..=b'9' | b'+' | b'-' | b'.')).count();
    Some(words.count()).filter(|&words| 2 * numbers >= words).unwrap_or(0)
}
