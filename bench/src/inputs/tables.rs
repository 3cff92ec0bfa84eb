//! Made-up tables that are slow to cut into columns.

use super::numbers::random;

/// Each input's name, and `len` bytes.
pub fn worst_cases(len: usize) -> Vec<(String, Vec<u8>)> {
    let table = |name: &str, width: usize, field: fn(u64) -> String| {
        let end = |at: usize| if (at + 1).is_multiple_of(width) { "\n" } else { "," };
        let fields = (0..).flat_map(|at| (field(random(at)) + end(at)).into_bytes());
        (format!("a table of {name}"), fields.take(len).collect())
    };
    vec![
        table("one digit in each line", 1, |random| (random % 10).to_string()),
        table("400 columns of digits", 400, |random| (random % 10).to_string()),
        table("mostly empty fields", 30, |random| if random % 4 == 0 { "1" } else { "" }.into()),
        table("short hashes", 10, |random| format!("{:x}", random % (1 << 24))),
    ]
}
