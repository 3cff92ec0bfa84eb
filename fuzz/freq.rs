//! The reader of `--freq` and `--codes` must not panic, must keep its limits, and must read back
//! what it accepted.
#![no_main]
#![allow(dead_code)]

#[path = "../src/cli/commands/explain/list/mod.rs"]
mod list;
#[path = "../src/cli/commands/explain/number.rs"]
mod number;

use list::{MAX_LABEL, MAX_SYMBOLS};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok((codes, _)) = list::codes::parse(text) {
        for (label, code) in &codes {
            assert!(codes.iter().all(|other| other.0 == *label || !other.1.starts_with(code)));
        }
    }
    let Ok(((symbols, unit), _)) = list::weights::parse(text) else {
        return;
    };
    assert!(symbols.len() <= MAX_SYMBOLS && symbols.is_sorted_by(|a, b| a.0 < b.0));
    assert!(symbols.iter().all(|(label, _)| (1..=MAX_LABEL).contains(&label.len())));
    let total: u128 = symbols.iter().map(|(_, weight)| weight).sum();
    assert!(total <= number::HEAVIEST && !unit.show(total).is_empty());

    // Letters, written as plain pairs, are read as just that.
    let is_letter = |label: &str| label.len() == 1 && label.chars().all(char::is_alphabetic);
    let letters: Vec<_> = symbols.iter().filter(|(label, _)| is_letter(label)).collect();
    let pair = |(label, weight): &&(String, u128)| format!("{label}={}\n", unit.show(*weight));
    let ((again, new_unit), _) =
        list::weights::parse(&letters.iter().map(pair).collect::<String>()).unwrap();
    let value = |weight: u128, unit: number::Unit| weight as f64 / unit.denominator as f64;
    assert_eq!(again.len(), letters.len());
    for (new, old) in again.iter().zip(letters) {
        let (new_value, old_value) = (value(new.1, new_unit), value(old.1, unit));
        assert!(new.0 == old.0 && (new_value - old_value).abs() <= 1e-9 * old_value + 1e-14);
    }
});
