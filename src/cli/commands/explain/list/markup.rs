//! Takes away what only decorates a list. Every line keeps its number.

use super::findings::Findings;
use super::latex;
use super::numerals::is_number;
use super::scan::{CELL_END, ROW_END, take_char, take_group};

/// What Markdown and drawn tables put between cells.
pub const BARS: [char; 4] = ['|', '│', '┃', '║'];

pub fn strip(text: &str, findings: &mut Findings) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{feff}", "\n");
    let mut text = text.trim_start_matches('\u{feff}').to_owned();
    if text.contains("</td>") {
        text = html(&text);
    } else if latex::is_latex(&text) {
        text = latex::strip(&text, findings);
    }
    if text.contains("np.") || text.contains("Fraction(") {
        text = python(&text);
    }
    let text = without_details(&text);
    let has_markers = text.lines().filter(|line| without_marker(line).is_some()).nth(1).is_some();
    let mut plain = String::new();
    for line in text.lines() {
        if is_comment(line.trim()) {
            findings.skip(line.trim());
        } else if !is_decoration(line.trim()) {
            let line = without_marker(line).filter(|_| has_markers).unwrap_or(line);
            plain += &without_emphasis(line);
        }
        plain.push('\n');
    }
    plain
}

/// Whether `line` is a code fence, a rule of a table, or Excel's word on its separator.
fn is_decoration(line: &str) -> bool {
    let is_stroke = |c: char| matches!(c, '-' | '=' | '─'..='╿');
    line.starts_with("```") && line.trim_start_matches('`').chars().all(char::is_alphabetic)
        || line.strip_prefix("sep=").is_some_and(|rest| matches!(rest, "" | "," | ";" | "|"))
        || line.chars().all(|c| is_stroke(c) || "|+: \t".contains(c))
            && line.chars().filter(|&c| is_stroke(c)).count() > 1
            && (line.starts_with(BARS) || line.contains("--") || !line.contains([' ', '\t']))
}

/// `# 5` is a pair, and `# of times 5 9` a row. pandas ends what it prints with the type.
fn is_comment(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let is_marked = words.next().is_some_and(|first| matches!(first, "#" | "##" | "###" | "//"))
        && words.next().is_some_and(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 1)
        && !line.contains(['\t', '|'])
        && line.rsplit([' ', ',', ';']).filter(|word| is_number(word)).count() < 2;
    is_marked || line.starts_with("dtype: ") || line.starts_with("Name: ") && line.contains("dtype")
}

/// The rest of an item such as `- a: 5` or `1. a: 5`.
fn without_marker(line: &str) -> Option<&str> {
    let (marker, rest) = line.trim_start().split_once([' ', '\t'])?;
    let is_numbered = marker.strip_suffix(['.', ')']).is_some_and(|n| n.parse::<u32>().is_ok());
    let is_bullet = matches!(marker, "-" | "*" | "•" | "◦" | "▪" | "–");
    // `- 5` and `- : 5` are pairs for the dash.
    let is_pair = is_number(rest.trim().trim_start_matches(['=', ':', ' ']));
    (marker == "•" || (is_bullet || is_numbered) && !is_pair).then_some(rest)
}

fn without_emphasis(line: &str) -> String {
    // In a row of a Markdown table, a whole cell may also be in italics.
    let upright = |cell: &str| {
        let inner = cell.trim().strip_prefix('*').and_then(|rest| rest.strip_suffix('*'));
        let is_word =
            |inner: &&str| inner.starts_with(char::is_alphanumeric) && !inner.contains('*');
        inner.filter(is_word).map_or(cell.to_owned(), |inner| format!(" {inner} "))
    };
    let cells: Vec<_> = line.split('|').map(upright).collect();
    let line = &if cells.len() > 1 { cells.join("|") } else { line.to_owned() };
    let parts: Vec<_> = line.split("**").collect();
    let is_bold = |part: &&str| part.starts_with(char::is_alphanumeric) && !part.contains('=');
    match parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(is_bold) {
        true => parts.concat(),
        false => line.to_owned(),
    }
}

/// Takes away what programs print around a list: numpy's type, JavaScript's length and R's arrow.
/// Angle brackets around the whole become round ones.
fn without_details(text: &str) -> String {
    let mut plain = text.replacen(" <- c(", " = (", 1);
    if let Some((list, kind)) = plain.rsplit_once(", dtype=")
        && kind
            .trim_end()
            .strip_suffix(')')
            .is_some_and(|kind| !is_number(kind) && !kind.contains([' ', ',']))
    {
        plain = format!("{list})");
    }
    if let Some((len, list)) =
        plain.trim_start().strip_prefix("Map(").and_then(|rest| rest.split_once(") {"))
        && is_number(len)
    {
        plain = format!("{{{list}");
    }
    match plain.trim().strip_prefix(['<', '⟨']).and_then(|rest| rest.strip_suffix(['>', '⟩'])) {
        Some(inner) if inner.split([',', ' ']).next().is_some_and(is_number) => {
            format!("({inner})")
        }
        _ => plain,
    }
}

/// Unwraps numbers that Python prints with their type, as `np.int64(5)` and `Fraction(1, 2)`.
fn python(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while !rest.is_empty() {
        let types = ["np.float64", "np.float32", "np.int64", "np.int32", "np.uint8", "np.str_"];
        let mut call = |name: &str| {
            let mut after = rest.strip_prefix(name)?;
            take_group(&mut after, '(', ')').inspect(|_| rest = after)
        };
        if let Some(value) = types.into_iter().find_map(&mut call) {
            plain += value;
        } else if let Some(terms) = call("Fraction") {
            plain += &terms.replace(' ', "").replace(',', "/");
        } else {
            plain.extend(take_char(&mut rest));
        }
    }
    plain
}

fn html(text: &str) -> String {
    let mut plain = String::new();
    for (index, piece) in text.split('<').enumerate() {
        let (tag, content) = piece.split_once('>').filter(|_| index > 0).unwrap_or(("", piece));
        match tag {
            "/td" | "/th" => plain.push(CELL_END),
            "/tr" | "/caption" => plain.push(ROW_END),
            _ => {}
        }
        plain += content;
    }
    let entities = [("&nbsp;", " "), ("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")];
    entities.iter().fold(plain, |text, (entity, meaning)| text.replace(entity, meaning))
}
