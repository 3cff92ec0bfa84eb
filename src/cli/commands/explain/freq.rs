//! Reads a list of frequencies as people type or paste it.

use super::number::{self, Fault, Form, Number, Unit, gcd};
use std::collections::BTreeMap;

pub const MAX_SYMBOLS: usize = 1 << 18;
/// The longest symbol, in bytes.
pub const MAX_LABEL: usize = 256;

const WITHIN_PAIR: [char; 2] = ['=', ':'];
const BETWEEN_PAIRS: [char; 2] = [',', ';'];
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// Symbols with whole weights whose sum fits `u64`.
#[derive(Debug, PartialEq, Eq)]
pub struct List {
    pub weights: BTreeMap<String, u64>,
    pub unit: Unit,
}

/// An error names the symbol at fault, and is not escaped.
pub fn parse(text: &str) -> Result<List, String> {
    let text = text.trim_start_matches('\u{feff}').trim();
    let pairs = csv_as_pairs(text);
    let text = pairs.as_deref().unwrap_or(text);
    // The braces of a pasted JSON object or Python dict.
    let mut rest = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(text);
    if is_bare_numbers(rest) {
        return Err(format!(
            "'{}' is ambiguous: give each number a symbol, as in a=5,b=9",
            excerpt(rest)
        ));
    }
    let mut numbers = BTreeMap::new();
    while skip_to_pair(&mut rest) {
        let label = take_label(&mut rest)?;
        let number = take_number(&mut rest, &label)?;
        if numbers.contains_key(&label) {
            return Err(format!("'{label}' is given twice"));
        }
        if numbers.len() == MAX_SYMBOLS {
            return Err(format!("'{label}' is one more than the limit of {MAX_SYMBOLS} symbols"));
        }
        numbers.insert(label, number);
    }
    on_one_scale(numbers)
}

/// If `text` is two or more lines like `a,5`, as spreadsheets save them, the same with `a=5`.
fn csv_as_pairs(text: &str) -> Option<String> {
    let pair = |line: &str| {
        let (label, number) = line.trim().rsplit_once(BETWEEN_PAIRS)?;
        let is_quoted = unquote(label).is_some_and(|(_, rest)| rest.is_empty());
        let is_word = !label.contains(|c| ends_word(c) || WITHIN_PAIR.contains(&c));
        ((is_quoted || is_word) && is_number(number.trim())).then(|| format!("{label}={number}\n"))
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines.clone().nth(1).and_then(|_| lines.map(pair).collect())
}

/// Whether `text` is a row of numbers that may be counts without symbols. It is no such row if
/// every other number counts up by one, as in `1 30 2 20 3 10`.
fn is_bare_numbers(text: &str) -> bool {
    let labels = text.split_whitespace().step_by(2).map(|word| word.parse::<u64>().ok());
    let counts_up =
        labels.clone().zip(labels.skip(1)).all(|(a, b)| a.is_some_and(|a| a.checked_add(1) == b));
    text.lines().any(|line| line.split_whitespace().nth(2).is_some())
        && text.split_whitespace().all(is_number)
        && !counts_up
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\n' | '\r')
}

fn ends_word(c: char) -> bool {
    c.is_whitespace() || BETWEEN_PAIRS.contains(&c)
}

fn word(text: &str) -> &str {
    text.split(ends_word).next().unwrap_or(text)
}

/// The start of a long text, for a message.
fn excerpt(text: &str) -> String {
    let mut chars = text.chars();
    let start: String = chars.by_ref().take(40).collect();
    if chars.next().is_some() { start + "..." } else { start }
}

/// Whether the first character is a symbol by itself, whatever else it could mean, as in `,=3`.
fn starts_lone_symbol(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next();
    chars
        .as_str()
        .strip_prefix(WITHIN_PAIR)
        .is_some_and(|rest| is_number(word(rest.trim_start_matches(is_blank))))
}

fn is_number(word: &str) -> bool {
    number::parse(word).err() != Some(Fault::NotANumber)
}

/// Returns whether there is another pair.
fn skip_to_pair(rest: &mut &str) -> bool {
    loop {
        *rest = rest.trim_start();
        match rest.strip_prefix(BETWEEN_PAIRS) {
            Some(after) if !starts_lone_symbol(rest) => *rest = after,
            _ => return !rest.is_empty(),
        }
    }
}

fn take_label(rest: &mut &str) -> Result<String, String> {
    let start = *rest;
    let label = match (starts_lone_symbol(start), unquote(start)) {
        (false, Some((label, after))) => {
            *rest = after;
            label
        }
        (is_lone, _) => {
            let len = match is_lone {
                true => start.chars().next().map(char::len_utf8),
                false => start.find(|c| ends_word(c) || WITHIN_PAIR.contains(&c)),
            };
            let label;
            (label, *rest) = start.split_at(len.unwrap_or(start.len()));
            label.to_owned()
        }
    };
    match label.len() {
        0 => Err(format!(
            "'{}' has no symbol; put a blank or a separator in quotes",
            excerpt(word(start))
        )),
        1..=MAX_LABEL => Ok(label),
        _ => Err(format!("'{}' is longer than the limit of {MAX_LABEL} bytes", excerpt(&label))),
    }
}

/// If `text` starts with a quoted string, its content and what follows it.
fn unquote(text: &str) -> Option<(String, &str)> {
    let mut chars = text.chars();
    let first = chars.next()?;
    let &(_, closing) = QUOTES.iter().find(|&&(opening, _)| opening == first)?;
    let mut content = String::new();
    while content.len() <= MAX_LABEL {
        match chars.next().filter(|&c| c != '\n')? {
            c if c == closing => {
                let rest = chars.as_str();
                let ends_label =
                    rest.chars().next().is_none_or(|c| ends_word(c) || WITHIN_PAIR.contains(&c));
                return ends_label.then_some((content, rest));
            }
            '\\' => {
                let (c, rest) = unescape(chars.as_str(), closing).unwrap_or(('\\', chars.as_str()));
                content.push(c);
                chars = rest.chars();
            }
            c => content.push(c),
        }
    }
    None
}

/// What the text after a backslash stands for, as in JSON and Python, and the text after that.
fn unescape(text: &str, quote: char) -> Option<(char, &str)> {
    let hex = |text: &str, len: usize| {
        u32::from_str_radix(text.get(..len).filter(|hex| !hex.starts_with('+'))?, 16).ok()
    };
    let mut chars = text.chars();
    let (c, rest) = (chars.next()?, chars.as_str());
    Some(match c {
        'n' => ('\n', rest),
        'r' => ('\r', rest),
        't' => ('\t', rest),
        '0' => ('\0', rest),
        'x' => (char::from_u32(hex(rest, 2)?)?, &rest[2..]),
        'u' => {
            let (first, rest) = (hex(rest, 4)? as u16, &rest[4..]);
            let second =
                rest.strip_prefix("\\u").and_then(|rest| hex(rest, 4)).map(|unit| unit as u16);
            let c = char::decode_utf16([first].into_iter().chain(second)).next()?.ok()?;
            (c, &rest[6 * (c.len_utf16() - 1)..])
        }
        // In '\'=1 the quote closes, and the backslash is the symbol.
        _ if c == '\\' || c == quote && !starts_lone_symbol(text) => (c, rest),
        _ => return None,
    })
}

/// Takes what follows a label, with the first separator after it.
fn take_number(rest: &mut &str, label: &str) -> Result<Number, String> {
    let text = rest.trim_start_matches(is_blank);
    let text = text.strip_prefix(WITHIN_PAIR).unwrap_or(text).trim_start_matches(is_blank);
    let (mut written, mut after) = text.split_at(word(text).len());
    // A per cent sign may stand apart, unless it is the next symbol.
    if let Some(beyond) = after.trim_start_matches(is_blank).strip_prefix('%')
        && !has_number(beyond)
    {
        (written, after) = (&text[..text.len() - beyond.len()], beyond);
    }
    let shown = excerpt(written);
    let number = number::parse(written).map_err(|fault| match fault {
        _ if written.is_empty() => format!("'{label}' has no number; write pairs such as a=5"),
        Fault::NotANumber => format!("'{label}' has no number: '{shown}' is not one"),
        Fault::Negative => format!("'{label}' has a negative number, {shown}"),
        Fault::TooFine => format!(
            "'{label}' has so many decimal places that it overflows 64 bits, {shown}; round it"
        ),
        Fault::Overflow => format!("'{label}' has a number that overflows 64 bits, {shown}"),
    })?;
    // In 1,000 and 0,25 and 1 000, the digits after the break are no symbol.
    if let Some(beyond) = after.strip_prefix(|c| c == ',' || is_blank(c))
        && let (digits, beyond) = beyond.split_at(word(beyond).len())
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && is_number(digits)
        && !has_number(beyond)
    {
        let whole = excerpt(&text[..text.len() - beyond.len()]);
        return Err(format!(
            "'{label}' has an ambiguous number, {whole}; write it like 1000 or 0.25"
        ));
    }
    *rest = after.strip_prefix(BETWEEN_PAIRS).unwrap_or(after);
    Ok(number)
}

/// Whether `text` is the rest of a pair, after its label.
fn has_number(text: &str) -> bool {
    let text = text.trim_start_matches(is_blank);
    text.starts_with(WITHIN_PAIR) || is_number(word(text))
}

/// Brings all numbers to their least common denominator.
fn on_one_scale(numbers: BTreeMap<String, Number>) -> Result<List, String> {
    let has_percent = numbers.values().any(|number| number.form == Form::Percent);
    let overflow = |label: &str| format!("'{label}' makes the total overflow 64 bits");
    let mut unit = Unit::COUNT;
    for (label, number) in &numbers {
        let is_count = number.form == Form::Whole && number.numerator > 0
            || number.numerator > number.denominator;
        if has_percent && number.form != Form::Percent && is_count {
            return Err(format!(
                "'{label}' has an ambiguous number: others are in per cent, and it is not"
            ));
        }
        let factor =
            number.denominator / gcd(number.denominator.into(), unit.denominator.into()) as u64;
        unit.denominator = unit.denominator.checked_mul(factor).ok_or_else(|| overflow(label))?;
        unit.form = unit.form.max(number.form);
    }
    let (mut weights, mut total) = (BTreeMap::new(), 0u64);
    for (label, number) in numbers {
        let weight = number
            .numerator
            .checked_mul(unit.denominator / number.denominator)
            .ok_or_else(|| overflow(&label))?;
        total = total.checked_add(weight).ok_or_else(|| overflow(&label))?;
        weights.insert(label, weight);
    }
    Ok(List { weights, unit })
}
