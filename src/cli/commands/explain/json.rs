//! `--format json`. It is written piece by piece, because a total can need more than 64 bits.

use super::code::{Code, show};
use super::distribution::LetterKind;
use super::totals::{self, Totals};
use crate::cli::terminal::text;
use serde_json::Value;
use std::io::{self, Write};

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{\n  \"symbols\": [")?;
    for (index, symbol) in code.ranked().into_iter().enumerate() {
        // A byte past ASCII is no character, so it is spelled out.
        let name = String::from_utf8(symbol.bytes.clone()).unwrap_or_else(|_| show(&symbol.bytes));
        let name = text::inert_json(&Value::from(name).to_string());
        write!(out, "{}\n    {{\"symbol\": {name},", if index == 0 { "" } else { "," })?;
        if let (LetterKind::Bytes, [byte]) = (code.alphabet.kind, &symbol.bytes[..]) {
            write!(out, " \"byte\": {byte},")?;
        }
        if code.has_weights() {
            write!(out, " \"count\": {},", number(code, symbol.weight))?;
        }
        write!(out, " \"code\": \"{}\"}}", symbol.code)?;
    }
    write!(out, "\n  ]")?;
    for (key, value) in figures(code) {
        write!(out, ",\n  \"{key}\": {value}")?;
    }
    writeln!(out, "\n}}")
}

fn number(code: &Code, weight: u128) -> String {
    let denominator = code.unit.denominator;
    match weight % denominator {
        0 => (weight / denominator).to_string(),
        // Read from its digits, a long decimal comes back as the float that it was printed from.
        _ => {
            let quotient = weight as f64 / denominator as f64;
            float(code.unit.show(weight).parse().unwrap_or(quotient))
        }
    }
}

fn float(value: f64) -> String {
    Value::from(value).to_string()
}

fn figures(code: &Code) -> Vec<(&'static str, String)> {
    let kraft_sum = ("kraft_sum", float(totals::kraft_sum(code)));
    if !code.has_weights() && !code.symbols.is_empty() {
        return vec![kraft_sum];
    }
    let (totals, bits, block) = (Totals::of(code), code.total_bits(), code.alphabet.block);
    let saved = |other| totals::saved(bits, other, |bits| number(code, bits));
    vec![
        ("total_bits", number(code, bits)),
        ("average_bits", float(totals.average)),
        ("entropy_bits", float(totals.entropy)),
        ("efficiency", float(totals.efficiency)),
        ("redundancy_bits", float(totals.redundancy)),
        ("length_variance", float(totals.variance)),
        ("saved_bits", saved(totals.fixed_bits)),
        ("saved_input_bits", totals.input_bits.map_or("null".into(), saved)),
        ("block_size", block.to_string()),
        ("bits_per_symbol", float(totals.average / block as f64)),
        kraft_sum,
    ]
}
