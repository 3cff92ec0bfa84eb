//! Quoted symbols, as JSON, Python, spreadsheets and word processors write them.

use super::token::MAX_LABEL;

const QUOTES: [(char, char); 7] =
    [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’'), ('„', '“'), ('«', '»'), ('`', '`')];

/// If `text` starts with a quoted string, its content and what follows it. `may_follow` says
/// whether the string can end before some text. Only a spreadsheet's cell `spans_lines`.
pub fn unquote(
    text: &str,
    spans_lines: bool,
    may_follow: impl Fn(&str) -> bool,
) -> Option<(String, &str)> {
    let mut chars = text.chars();
    let first = chars.next()?;
    let &(_, closing) = QUOTES.iter().find(|&&(opening, _)| opening == first)?;
    let attempt = |has_escapes: bool, spans_lines: bool| {
        let (mut content, mut chars) = (String::new(), chars.clone());
        while content.len() <= MAX_LABEL {
            let c = chars.next().filter(|&c| c != '\n' || spans_lines)?;
            let rest = chars.as_str();
            let (c, rest) = match c {
                // A spreadsheet doubles a quote, and ''' is one too.
                _ if c == closing && rest.starts_with(closing) => match &rest[c.len_utf8()..] {
                    after if content.is_empty() && may_follow(after) && c == '\'' => (c, rest),
                    after => (c, after),
                },
                _ if c == closing => return may_follow(rest).then_some((content, rest)),
                '\\' if has_escapes => unescape(rest, closing).unwrap_or((c, rest)),
                _ => (c, rest),
            };
            content.push(c);
            chars = rest.chars();
        }
        None
    };
    // In '\'=1 the quote closes, and the backslash is the symbol.
    let is_backslash = (chars.as_str().strip_prefix('\\'))
        .and_then(|rest| rest.strip_prefix(closing)?.strip_prefix(['=', ':']))
        .is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()));
    attempt(!is_backslash, false)
        .or_else(|| attempt(false, false))
        .or_else(|| (spans_lines && closing == '"').then(|| attempt(false, true))?)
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
        _ if c == '\\' || c == quote => (c, rest),
        _ => return None,
    })
}
