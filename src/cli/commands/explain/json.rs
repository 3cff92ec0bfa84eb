//! `--format json`. It is written piece by piece, because a total can need more than 64 bits.

use super::code::{Alphabet, Code, show};
use crate::cli::terminal::text;
use serde_json::Value;
use std::io::{self, Write};

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    let denominator = u128::from(code.unit.denominator);
    let number = |weight: u128| match weight % denominator {
        0 => (weight / denominator).to_string(),
        _ => Value::from(weight as f64 / denominator as f64).to_string(),
    };
    write!(out, "{{\n  \"symbols\": [")?;
    for (index, symbol) in code.ranked().into_iter().enumerate() {
        // A byte past ASCII is no character, so it is spelled out.
        let name = String::from_utf8(symbol.bytes.clone()).unwrap_or_else(|_| show(&symbol.bytes));
        let name = text::inert_json(&Value::from(name).to_string());
        let byte = if code.alphabet == Alphabet::Bytes {
            format!(" \"byte\": {},", symbol.bytes[0])
        } else {
            String::new()
        };
        let (comma, count) = (if index == 0 { "" } else { "," }, number(symbol.weight.into()));
        write!(
            out,
            "{comma}\n    {{\"symbol\": {name},{byte} \"count\": {count}, \"code\": \"{}\"}}",
            symbol.code
        )?;
    }
    writeln!(out, "\n  ],\n  \"total_bits\": {},", number(code.total_bits()))?;
    writeln!(out, "  \"average_bits\": {},", Value::from(code.average_bits()))?;
    writeln!(out, "  \"entropy_bits\": {}\n}}", Value::from(code.entropy_bits()))
}
