//! What a day does to a file.

use super::numbers::random;

type Edit = fn(&[u8]) -> Vec<u8>;

/// A title, the file of the corpus that is the base, and what is done to it.
pub const CASES: [(&str, &str, Edit); 6] = [
    ("A log with 1 line in 100 added or dropped", "records/firefox_build.log", add_and_drop),
    ("An SQL dump with a new number in 1 line of 20", "records/chinook.sql", renumber),
    ("A table with a new column", "records/flights.csv", add_column),
    ("A tar with 20 one-line edits", "folders/python.tar", few_edits),
    ("A tar whose pages of 4 KiB are shuffled", "folders/python.tar", |old| {
        shuffle(old, 4 << 10, b"")
    }),
    ("Weights in another order, with labels between them", "pairs/base-bf16.safetensors", |old| {
        shuffle(old, 1_200_000, b"archive/data/")
    }),
];

fn each_line(old: &[u8], edit: impl Fn(u64, &[u8]) -> Vec<u8>) -> Vec<u8> {
    let lines = old.split_inclusive(|&byte| byte == b'\n').enumerate();
    lines.flat_map(|(number, line)| edit(random(number), line)).collect()
}

/// `line` with other digits in its last so many bytes.
fn with_other_digits(line: &[u8], len: usize, seed: u64) -> Vec<u8> {
    let digit = |(at, &byte): (usize, &u8)| match byte.is_ascii_digit() && at + len >= line.len() {
        true => b'0' + (random(at ^ seed as usize) % 10) as u8,
        false => byte,
    };
    line.iter().enumerate().map(digit).collect()
}

fn add_and_drop(old: &[u8]) -> Vec<u8> {
    each_line(old, |luck, line| match luck % 200 {
        0 => Vec::new(),
        1 => [line, &with_other_digits(line, line.len(), luck)].concat(),
        _ => line.to_vec(),
    })
}

fn renumber(old: &[u8]) -> Vec<u8> {
    each_line(old, |luck, line| with_other_digits(line, if luck % 20 == 0 { 12 } else { 0 }, luck))
}

fn add_column(old: &[u8]) -> Vec<u8> {
    each_line(old, |luck, line| {
        [line.trim_ascii_end(), format!(",{}\n", luck % 20).as_bytes()].concat()
    })
}

fn few_edits(old: &[u8]) -> Vec<u8> {
    let mut new = old.to_vec();
    for number in 0..20 {
        let at = random(number) as usize % (new.len() - 40);
        new.splice(at..at + 2 * number, format!("# line {at} was edited\n").into_bytes());
    }
    new
}

fn shuffle(old: &[u8], len: usize, label: &[u8]) -> Vec<u8> {
    let mut pieces = Vec::from_iter(old.chunks(len).enumerate());
    pieces.sort_by_key(|&(number, _)| random(number));
    Vec::from_iter(pieces.into_iter().map(|(_, piece)| piece)).join(label)
}
