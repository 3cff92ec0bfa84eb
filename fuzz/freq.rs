//! The `--freq` parser must not panic, must keep its limits, and must read back what it accepted.
#![no_main]
#![allow(dead_code)]

#[path = "../src/cli/commands/explain/freq.rs"]
mod freq;
#[path = "../src/cli/commands/explain/number.rs"]
mod number;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(list) = freq::parse(text) else {
        return;
    };
    let sum = list.weights.values().try_fold(0u64, |sum, &weight| sum.checked_add(weight));
    assert!(!list.unit.show(sum.unwrap().into()).is_empty());
    assert!(list.weights.keys().all(|label| (1..=freq::MAX_LABEL).contains(&label.len())));

    let plain = list.weights.iter().filter(|(label, _)| label.chars().all(char::is_alphabetic));
    let written: String =
        plain.clone().map(|(label, weight)| format!("{label}={weight}\n")).collect();
    assert!(freq::parse(&written).unwrap().weights.iter().eq(plain));
});
