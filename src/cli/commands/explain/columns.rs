//! Lists the columns that huff found in a text.

use crate::cli::terminal::text::{self, Align};
use huff::{Sizes, TextColumn};
use std::io::{self, Write};

/// So many of the largest are listed, with so many characters of a name or a value.
const MOST: usize = 30;
const WIDEST: usize = 28;

/// For the `columns` of one `block`, in a file of `size` bytes.
pub fn write(
    block: Sizes,
    columns: &[TextColumn],
    size: u64,
    out: &mut dyn Write,
) -> io::Result<()> {
    let place = match block.original == size {
        true => "the file".to_owned(),
        false => format!("the first {} that it cut", text::size(block.original)),
    };
    writeln!(out, "\nhuff found these columns in {place}:")?;
    let mut shown: Vec<_> = (0..columns.len()).collect();
    shown.sort_by_key(|&at| std::cmp::Reverse(columns[at].size));
    let others = shown.split_off(MOST.min(columns.len()));
    shown.sort_unstable();

    let share = |size: usize| text::percent(size as u64, block.compressed);
    let row = |&at: &usize| {
        let TextColumn { name, example, kind, prediction, size } = &columns[at];
        let kind = match *prediction {
            ("", _) => kind.clone(),
            (how, None) => format!("{kind}, {how}"),
            (how, Some(other)) => format!("{kind}, {how} column {}", other + 1),
        };
        [share(*size), (at + 1).to_string(), short(name), short(example), kind]
    };
    let header = ["share", "column", "name", "example", "kind"].map(String::from);
    let mut rows: Vec<_> = [header].into_iter().chain(shown.iter().map(row)).collect();
    let mut add = |size, what: &str| {
        rows.push([share(size), String::new(), String::new(), String::new(), what.into()])
    };
    if !others.is_empty() {
        let name = text::counted(others.len() as u64, "smaller column");
        add(others.iter().map(|&at| columns[at].size).sum(), &name);
    }
    add(
        block.compressed as usize - columns.iter().map(|it| it.size).sum::<usize>(),
        "the templates of the rows, and which row has which",
    );
    text::columns(&rows, [Align::Right, Align::Right, Align::Left, Align::Left, Align::Left])
        .try_for_each(|line| writeln!(out, "  {line}"))
}

fn short(bytes: &[u8]) -> String {
    let text = text::escape(bytes);
    match text.char_indices().nth(WIDEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
