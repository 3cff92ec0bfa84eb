//! Prints Markdown tables.

use crate::figures::{Comparison, DIRECTIONS, mean};

pub fn heading(title: &str, method: &str) {
    println!("## {title}\n\n{method}\n");
}

/// Starts a table whose columns of `words` are set to the left, and those of `numbers` to the right.
pub fn start(words: &[&str], numbers: &[&str]) {
    println!("| {} |", [words, numbers].concat().join(" | "));
    println!("|{}{}", "---|".repeat(words.len()), "--:|".repeat(numbers.len()));
}

pub fn row(words: &[&str], numbers: impl IntoIterator<Item = String>) {
    let cells: Vec<_> = words.iter().map(|word| word.replace('|', "\\|")).chain(numbers).collect();
    println!("| {} |", cells.join(" | "));
}

pub fn end() {
    println!();
}

/// A number with `decimals` places, or an empty cell.
pub fn fixed(value: Option<f64>, decimals: usize) -> String {
    value.map(|value| format!("{value:.decimals$}")).unwrap_or_default()
}

/// A speed to three digits at most, such as 2.4, 87 or 2,230.
pub fn speed(value: Option<f64>) -> String {
    match value {
        Some(value) if value >= 999.5 => {
            let rounded = (value / 10.0).round() as u64 * 10;
            format!("{},{:03}", rounded / 1000, rounded % 1000)
        }
        Some(value) if value < 9.95 => format!("{value:.1}"),
        _ => fixed(value, 0),
    }
}

/// The cells of some sizes, with the smallest in bold.
pub fn sizes(values: &[Option<f64>], decimals: usize) -> Vec<String> {
    let smallest = fixed(values.iter().flatten().copied().reduce(f64::min), decimals);
    let cell = |&value: &Option<f64>| match fixed(value, decimals) {
        text if value.is_some() && text == smallest => format!("**{text}**"),
        text => text,
    };
    values.iter().map(cell).collect()
}

/// A whole table, with a row for each input and a column of sizes for each program.
pub fn of_sizes(results: &[Comparison]) {
    let names = names(results);
    start(&["file"], &names);
    for result in results {
        let values: Vec<_> = names.iter().map(|name| result.size(name)).collect();
        row(&[&result.input], sizes(&values, 2));
    }
    end();
}

/// A whole table, with a row for each program: its geometric means, and its lead over `yardstick`.
pub fn of_means(title: &str, results: &[Comparison], yardstick: &str) {
    let times = format!("× {yardstick}");
    start(&[title], &["size %", "compress MB/s", &times, "decompress MB/s", &times]);
    for name in names(results) {
        let mut cells = vec![fixed(mean(results, |result| result.size(name)), 2)];
        for (direction, _) in DIRECTIONS {
            cells.push(speed(mean(results, |result| result.speed(name, direction))));
            cells.push(fixed(mean(results, |result| result.lead(name, yardstick, direction)), 2));
        }
        row(&[name], cells);
    }
    end();
}

fn names(results: &[Comparison]) -> Vec<&str> {
    results.iter().take(1).flat_map(|result| &result.rows).map(|row| &*row.name).collect()
}
