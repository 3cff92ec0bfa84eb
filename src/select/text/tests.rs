use super::{DIGITS, lines::Lines};
use crate::text::{Rule, Values};

/// The likeliest rule for a text that repeats `line`.
fn rule(line: &str) -> Option<(Values, char)> {
    let text = line.repeat(40_000 / line.len());
    let rule = Lines::of(text.as_bytes())?.rules(DIGITS).next();
    rule.map(|Rule { values, row_end }| (values, row_end.into()))
}

#[test]
fn a_table_is_cut_at_its_separator() {
    for (line, separator, end) in [
        ("a,b,c\n", b',', '\n'),
        ("1,5;2,5;x\r\n", b';', '\n'),
        ("one, two\tthree\r", b'\t', '\r'),
        ("\"a;b\",7\n", b',', '\n'),
        ("  1.5   -2 x\n", b' ', '\n'),
    ] {
        assert_eq!(rule(line), Some((Values::Fields(separator), end)), "{line}");
    }
}

#[test]
fn other_text_needs_digits() {
    let log = "2026-03-01 09:30:05,120 INFO the request from 10.0.0.1 has been served\n";
    assert_eq!(rule(log), Some((Values::Words, '\n')));
    assert_eq!(rule("{\"a\":1,\"b\":\"x\"}\n"), Some((Values::Strings, '\n')));
    assert_eq!(rule("{\"a\":1,\"b\":\"x\"},"), Some((Values::Strings, '}')));
    assert_eq!(rule("  12     7.5"), None);
    assert_eq!(rule("Words alone make no record.\n"), None);
    assert_eq!(rule("    return sum;\n"), None);
}
