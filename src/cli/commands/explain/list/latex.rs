//! Turns LaTeX into plain text, with marks for the ends of a table's cells and rows.

use super::findings::Findings;
use super::scan::{CELL_END, ROW_END, take_char, take_group};

pub fn is_latex(text: &str) -> bool {
    let commands = ["\\begin{", "\\hline", "\\frac", "\\dfrac", "\\tfrac", "\\text{", "\\("];
    let is_formula = |(index, part): (usize, &str)| {
        index % 2 == 0 || part.starts_with(|c: char| c.is_alphanumeric() || c == '\\')
    };
    commands.iter().any(|command| text.contains(command))
        || text.contains("\\{") && text.trim_end().trim_end_matches('.').ends_with("\\}")
        || text.contains(" & ") && text.lines().any(|line| line.trim_end().ends_with("\\\\"))
        || text.matches(" & ").count() > 1 && text.contains(" \\\\ ")
        || text.contains('$')
            && text.matches('$').count().is_multiple_of(2)
            && text.split('$').enumerate().all(is_formula)
            && text.split('$').skip(2).step_by(2).all(|gap| !gap.starts_with(char::is_alphanumeric))
}

pub fn strip(text: &str, findings: &mut Findings) -> String {
    let (mut plain, mut rest, mut has_table) = (String::new(), text, false);
    while let Some(c) = take_char(&mut rest) {
        match c {
            '\\' => {
                if !has_table && starts_table(rest) {
                    // The words before a table are no part of its first cell.
                    findings.skip(plain.trim());
                    plain.retain(|c| c == '\n');
                    has_table = true;
                }
                command(&mut rest, &mut plain);
            }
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

/// Whether the command after a backslash begins a table or a matrix that has columns.
fn starts_table(rest: &str) -> bool {
    rest.strip_prefix("begin").is_some_and(|mut rest| {
        take_group(&mut rest, '{', '}').is_some_and(is_table)
            && rest.split("\\begin").next().is_some_and(|table| table.contains('&'))
    })
}

fn is_table(environment: &str) -> bool {
    ["tabular", "array", "matrix"].iter().any(|kind| environment.contains(kind))
}

/// Takes what follows a backslash. A command that only sets the type leaves its argument.
fn command(rest: &mut &str, plain: &mut String) {
    const LONGEST_ROW: usize = 512;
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
            // The whole part of a mixed number must not run into the numerator.
            if plain.ends_with(|c: char| c.is_ascii_digit()) {
                plain.push('+');
            }
            *plain += &format!("{}/{}", term(), term());
        }
        "begin" => {
            let environment = take_group(rest, '{', '}').unwrap_or("");
            let has_columns = environment.contains("tabular") || environment.ends_with("array");
            skip(rest, usize::from(has_columns) + usize::from(environment == "tabularx"));
        }
        "end" => {
            // The last row needs no mark of its end, unless words follow the table.
            let has_rows = || plain.chars().rev().take(LONGEST_ROW).any(|c| c == ROW_END);
            if take_group(rest, '{', '}').is_some_and(is_table) && has_rows() {
                plain.push(ROW_END);
            }
        }
        "label" | "caption" | "cline" | "hspace" | "vspace" | "rowcolor" => skip(rest, 1),
        "multicolumn" | "multirow" | "renewcommand" | "setlength" => skip(rest, 2),
        "quad" | "qquad" => plain.push(' '),
        "ldots" | "dots" | "cdots" => *plain += "...",
        "hline" | "toprule" | "midrule" | "bottomrule" | "centering" | "left" | "right" | "bf"
        | "it" | "tt" | "rm" | "small" | "large" | "displaystyle" | "bfseries" | "item" => {}
        "textvisiblespace" => plain.push('␣'),
        _ if rest.starts_with('{') => {}
        // Such as \alpha, which can be a symbol.
        _ => *plain += name,
    }
}
