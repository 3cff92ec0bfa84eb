//! The table of codes, and the totals under it.

use super::code::{Alphabet, Code, show};
use super::number::{Form, Unit};
use crate::cli::terminal::text::{self, Align};
use std::io::{self, Write};

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    let total = code.total_weight();
    let mut rows = vec![["symbol", "count", "share", "code", "length"].map(String::from)];
    for symbol in code.ranked() {
        let (count, share) =
            (code.unit.show(symbol.weight.into()), text::percent(symbol.weight, total));
        rows.push([
            show(&symbol.bytes),
            count,
            share,
            symbol.code.clone(),
            symbol.code.len().to_string(),
        ]);
    }
    rows.extend(
        code.unused.iter().map(|bytes| [&show(bytes), "0", "0.00%", "-", "-"].map(String::from)),
    );
    for line in
        text::columns(&rows, [Align::Left, Align::Right, Align::Right, Align::Left, Align::Right])
    {
        writeln!(out, "{line}")?;
    }
    writeln!(out)?;
    text::columns(&totals(code), [Align::Left; 2]).try_for_each(|line| writeln!(out, "{line}"))
}

fn totals(code: &Code) -> Vec<[String; 2]> {
    let (total, bits) = (u128::from(code.total_weight()), code.total_bits());
    // Bits are never in per cent.
    let unit = Unit { form: code.unit.form.max(Form::Decimal), ..code.unit };
    let saving = |other: u128| {
        format!("{:.2}% of {} bits", 100.0 * (1.0 - bits as f64 / other as f64), unit.show(other))
    };
    let fixed = (code.symbols.len().max(2) - 1).ilog2() + 1;
    let (own, own_name) = match code.alphabet {
        Alphabet::Bytes => (8 * total, "8 a byte"),
        _ => {
            let lens = code
                .symbols
                .iter()
                .map(|symbol| u128::from(symbol.weight) * symbol.bytes.len() as u128);
            (8 * lens.sum::<u128>(), "as UTF-8 text")
        }
    };
    let mut rows = vec![
        ("total bits", unit.show(bits)),
        ("average code length", format!("{} bits a symbol", decimals(code.average_bits()))),
        ("entropy", format!("{} bits a symbol", decimals(code.entropy_bits()))),
        (
            "saving on a fixed-length code",
            format!("{} ({fixed} a symbol)", saving(u128::from(fixed) * total)),
        ),
        ("saving on the input's size", format!("{} ({own_name})", saving(own))),
    ];
    if code.unit.form != Form::Whole && total != code.unit.denominator.into() {
        rows.push((
            "note",
            format!("the numbers add up to {}, and shares are of that", code.unit.show(total)),
        ));
    }
    rows.into_iter().map(|(name, value)| [format!("{name}:"), value]).collect()
}

/// Two places, as the textbooks give, and four beside them where that rounds something off.
fn decimals(bits: f64) -> String {
    let (short, long) = (format!("{bits:.2}"), format!("{bits:.4}"));
    if long.ends_with("00") { short } else { format!("{short} ({long})") }
}
