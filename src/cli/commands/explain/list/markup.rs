//! Takes away what only decorates a list. Every line keeps its number.

use super::cell::Findings;
use super::numerals::is_number;

/// These stand for LaTeX's `&` and `\\`, and HTML's cells and rows, in the stripped text.
pub const CELL_END: char = '\x1f';
pub const ROW_END: char = '\x1e';
/// What Markdown and drawn tables put between cells.
pub const BARS: [char; 4] = ['|', '│', '┃', '║'];

pub fn strip(text: &str, findings: &mut Findings) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{feff}", "\n");
    let mut text = text.trim_start_matches('\u{feff}').to_owned();
    if text.contains("</td>") {
        text = html(&text);
    } else if is_latex(&text) {
        text = latex(&text);
    }
    if text.contains("np.") || text.contains("Fraction(") {
        text = python(&text);
    }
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
    let parts: Vec<_> = line.split("**").collect();
    let is_bold = |part: &&str| part.starts_with(char::is_alphanumeric) && !part.contains('=');
    match parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(is_bold) {
        true => parts.concat(),
        false => line.to_owned(),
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

fn is_latex(text: &str) -> bool {
    let commands = ["\\begin{", "\\hline", "\\frac", "\\dfrac", "\\tfrac", "\\text{", "\\("];
    let is_formula = |(index, part): (usize, &str)| {
        index % 2 == 0 || part.starts_with(|c: char| c.is_alphanumeric() || c == '\\')
    };
    commands.iter().any(|command| text.contains(command))
        || text.contains(" & ") && text.lines().any(|line| line.trim_end().ends_with("\\\\"))
        || text.matches(" & ").count() > 1 && text.contains(" \\\\ ")
        || text.contains('$')
            && text.matches('$').count().is_multiple_of(2)
            && text.split('$').enumerate().all(is_formula)
            && text.split('$').skip(2).step_by(2).all(|gap| !gap.starts_with(char::is_alphanumeric))
}

fn latex(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(c) = take_char(&mut rest) {
        match c {
            '\\' => command(&mut rest, &mut plain),
            '&' => plain.push(CELL_END),
            '~' => plain.push(' '),
            '$' | '{' | '}' => {}
            // After a number, a bare per cent sign is a slip and not a comment.
            '%' if !plain.trim_end_matches(' ').ends_with(|c: char| c.is_ascii_digit()) => {
                rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
            }
            _ => plain.push(c),
        }
    }
    plain
}

/// Takes what follows a backslash. A command that only sets the type leaves its argument.
fn command(rest: &mut &str, plain: &mut String) {
    let name;
    (name, *rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
    let skip = |rest: &mut &str, groups: usize| {
        take_group(rest, '[', ']');
        (0..groups).for_each(|_| _ = take_group(rest, '{', '}'));
    };
    match name {
        "" => match take_char(rest) {
            Some('\\') => {
                skip(rest, 0);
                plain.push(ROW_END);
            }
            Some(c @ ('%' | '&' | '#' | '$' | '_' | '{' | '}' | '\n')) => plain.push(c),
            Some(' ' | ',' | ';' | ':') => plain.push(' '),
            _ => {}
        },
        "frac" | "dfrac" | "tfrac" | "nicefrac" | "sfrac" => {
            let mut term = || match take_group(rest, '{', '}') {
                Some(group) => group.replace(['{', '}'], ""),
                None => take_char(rest).into_iter().collect(),
            };
            *plain += &format!("{}/{}", term(), term());
        }
        "begin" => {
            let environment = take_group(rest, '{', '}').unwrap_or("");
            let has_columns = environment.contains("tabular") || environment.ends_with("array");
            skip(rest, usize::from(has_columns) + usize::from(environment == "tabularx"));
        }
        "end" | "label" | "caption" | "cline" | "hspace" | "vspace" | "rowcolor" => skip(rest, 1),
        "multicolumn" | "multirow" | "renewcommand" | "setlength" => skip(rest, 2),
        "quad" | "qquad" => plain.push(' '),
        "ldots" | "dots" | "cdots" => *plain += "...",
        "hline" | "toprule" | "midrule" | "bottomrule" | "centering" | "left" | "right" | "bf"
        | "it" | "tt" | "rm" | "small" | "large" | "displaystyle" | "bfseries" => {}
        "textvisiblespace" => plain.push('␣'),
        _ if rest.starts_with('{') => {}
        // Such as \alpha, which can be a symbol.
        _ => *plain += name,
    }
}

fn take_char(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Takes a bracketed argument that ends on its line, and returns its content.
fn take_group<'a>(rest: &mut &'a str, open: char, close: char) -> Option<&'a str> {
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
