//! What the readers of markup share.

/// These stand for LaTeX's `&` and `\\`, and HTML's cells and rows, in the stripped text.
pub const CELL_END: char = '\x1f';
pub const ROW_END: char = '\x1e';

pub fn take_char(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Takes a bracketed argument that ends on its line, and returns its content.
pub fn take_group<'a>(rest: &mut &'a str, open: char, close: char) -> Option<&'a str> {
    const LONGEST: usize = 256;
    let inner = rest.strip_prefix(open)?;
    let mut depth = 1;
    let (end, _) =
        inner.char_indices().take(LONGEST).take_while(|&(_, c)| c != '\n').find(|&(_, c)| {
            depth += i32::from(c == open) - i32::from(c == close);
            depth == 0
        })?;
    *rest = &inner[end + 1..];
    Some(&inner[..end])
}
