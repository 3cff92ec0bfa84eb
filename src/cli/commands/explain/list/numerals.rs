//! Numbers as different countries write them: `1,234.5`, `1.234,5` and `1 234,5`.

use super::super::number::{self, NumberError, is_digits};

/// These part thousands wherever they stand.
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’', '_'];

/// What stands between the whole part of a number and its decimal places.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

/// `text` as [`number::parse`] takes it, if it is a number with this decimal mark.
pub fn plain(text: &str, mark: Mark) -> Option<String> {
    let narrow = |c: char| match c {
        '０'..='９' | '．' | '％' | '／' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        // Older British books raise the decimal point.
        '·' if text.len() > 3 => '.',
        _ => c,
    };
    if text.starts_with(char::is_alphabetic) {
        return None;
    }
    let text: String = text.chars().map(narrow).collect();
    let (decimal, thousands) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let groups = |c: char| c == thousands || SPACERS.contains(&c);
    let whole = text.split(|c: char| !c.is_ascii_digit() && !groups(c)).next().unwrap_or("");
    let (whole, rest) = text.split_at(whole.trim_end().len());
    let is_grouped = |(index, group): (usize, &str)| match index {
        0 => is_digits(group) && group.len() <= 3 && !group.starts_with('0'),
        _ => group.len() == 3,
    };
    if whole.contains(groups) && !whole.split(groups).enumerate().all(is_grouped)
        || rest.contains(thousands)
        || mark == Mark::Comma && (text.starts_with(',') || text.ends_with(','))
    {
        return None;
    }
    let plain = whole.replace(groups, "") + &rest.replace(decimal, ".");
    (number::parse(&plain).err() != Some(NumberError::NotANumber)).then_some(plain)
}

pub fn is_number(text: &str) -> bool {
    is_digits(text) || plain(text, Mark::Point).or_else(|| plain(text, Mark::Comma)).is_some()
}

/// Roughly what `text` is worth. That is enough to tell one shape from another.
pub fn value(text: &str) -> Option<f64> {
    let plain = plain(text, Mark::Point).or_else(|| plain(text, Mark::Comma))?;
    number::parse(&plain).ok().map(|number| number.value)
}

/// Whether the numbers add up to 1, give or take their rounding.
pub fn are_probabilities<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    texts.map(value).sum::<Option<f64>>().is_some_and(|sum| (sum - 1.0).abs() < 0.011)
}

/// Whether there are two or more whole numbers, and each is one more than the one before.
pub fn count_up<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<i32>> = texts.map(|text| text.parse().ok()).collect();
    numbers.is_some_and(|numbers| {
        numbers.len() > 1 && numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
    })
}
