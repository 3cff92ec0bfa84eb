//! The table of codes, and the totals under it.

use super::code::{Code, show};
use super::distribution::LetterKind;
use super::number::{Form, Unit};
use super::totals::{self, Totals};
use crate::cli::terminal::text::{self, Align::Left, Align::Right};
use std::io::{self, Write};

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    let (table, totals) = match code.has_weights() {
        true => (with_weights(code), totals(code)),
        false => (without_weights(code), vec![("Kraft sum", kraft_sum(code))]),
    };
    let row = |(name, value)| [format!("{name}:"), value];
    let totals: Vec<_> = totals.into_iter().map(row).collect();
    writeln!(out, "{}\n", table.join("\n"))?;
    text::columns(&totals, [Left; 2]).try_for_each(|line| writeln!(out, "{line}"))
}

fn with_weights(code: &Code) -> Vec<String> {
    let weights = match code.has_counts() {
        true => "count",
        false if adds_up_to_one(code) => "probability",
        false => "weight",
    };
    let mut rows = vec![[coded(code), weights, "share", "code", "length"].map(String::from)];
    for symbol in code.ranked() {
        rows.push([
            show(&symbol.bytes),
            code.unit.show(symbol.weight),
            format!("{:.2}%", 100.0 * symbol.weight as f64 / code.root_weight() as f64),
            symbol.code.clone(),
            symbol.code.len().to_string(),
        ]);
    }
    rows.extend(
        code.unused.iter().map(|bytes| [&show(bytes), "0", "0.00%", "-", "-"].map(String::from)),
    );
    text::columns(&rows, [Left, Right, Right, Left, Right]).collect()
}

fn without_weights(code: &Code) -> Vec<String> {
    let mut rows = vec![["symbol", "code", "length"].map(String::from)];
    for symbol in code.ranked() {
        rows.push([show(&symbol.bytes), symbol.code.clone(), symbol.code.len().to_string()]);
    }
    text::columns(&rows, [Left, Left, Right]).collect()
}

/// What each code stands for.
fn coded(code: &Code) -> &'static str {
    if code.alphabet.block > 1 { "block" } else { "symbol" }
}

/// Floats that a program printed miss 1 in their last digits.
fn adds_up_to_one(code: &Code) -> bool {
    (code.root_weight() as f64 / code.unit.denominator as f64 - 1.0).abs() < 1e-12
}

fn kraft_sum(code: &Code) -> String {
    let sum = totals::kraft_sum(code);
    format!("{sum} ({})", if sum < 1.0 { "some branches are unused" } else { "the tree is full" })
}

fn totals(code: &Code) -> Vec<(&'static str, String)> {
    let (totals, bits, each) = (Totals::of(code), code.total_bits(), coded(code));
    // Bits are never in per cent.
    let unit = Unit { form: code.unit.form.max(Form::Decimal), ..code.unit };
    let saving = |other: u128, what: &str| {
        let saved = totals::saved(bits, other, |bits| unit.show(bits));
        let share = 100.0 * (1.0 - bits as f64 / other as f64);
        let plural = if saved == "1" { "" } else { "s" };
        format!("{saved} bit{plural}, {share:.2}% of {} bits ({what})", unit.show(other))
    };
    let rate = |bits: f64| match code.alphabet.block {
        1 => format!("{} bits a symbol", decimals(bits)),
        block => {
            format!("{} bits a block, {} a symbol", decimals(bits), decimals(bits / block as f64))
        }
    };
    let efficiency = 100.0 * totals.efficiency;
    let fixed = format!("{} a {each}", totals.fixed_length);
    let mut rows = vec![
        ("total bits", unit.show(bits)),
        ("average code length", rate(totals.average)),
        ("entropy", rate(totals.entropy)),
        ("efficiency", format!("{efficiency:.2}%")),
        ("redundancy", format!("{}, or {:.2}%", rate(totals.redundancy), 100.0 - efficiency)),
        ("variance of the lengths", decimals(totals.variance)),
        ("saving on a fixed-length code", saving(totals.fixed_bits, &fixed)),
    ];
    if let Some(input) = totals.input_bits {
        let what =
            if code.alphabet.kind == LetterKind::Bytes { "8 a byte" } else { "as UTF-8 text" };
        rows.push(("saving on the input's size", saving(input, what)));
    }
    if !code.has_counts() && !adds_up_to_one(code) {
        let total = code.unit.show(code.root_weight());
        rows.push(("note", format!("the numbers add up to {total}, and shares are of that")));
    }
    if code.alphabet.block > 1 && code.alphabet.kind != LetterKind::Labels {
        rows.push(("note", "blocks are not counted: each symbol is taken as independent".into()));
    }
    rows
}

/// Two places, as the textbooks give, and four beside them where that rounds something off.
fn decimals(bits: f64) -> String {
    let long = format!("{bits:.4}");
    match long.strip_suffix('0') {
        Some(three) => three.strip_suffix('0').unwrap_or(three).to_owned(),
        None => format!("{bits:.2} ({long})"),
    }
}
