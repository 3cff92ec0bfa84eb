//! The figures by which textbooks judge a code. With blocks, each is for a whole block.

use super::code::{Code, CodedSymbol};
use super::distribution::LetterKind;

pub struct Totals {
    pub average: f64,
    pub entropy: f64,
    /// The entropy as a share of the average length.
    pub efficiency: f64,
    /// The bits that the average length has beyond the entropy.
    pub redundancy: f64,
    /// Of the codes' lengths.
    pub variance: f64,
    /// The length of the shortest code that gives all symbols the same length.
    pub fixed_length: u32,
    /// The total bits with that code, in the weights' unit.
    pub fixed_bits: u128,
    /// The total bits as plain text, if the weights count characters or bytes.
    pub input_bits: Option<u128>,
}

impl Totals {
    pub fn of(code: &Code) -> Self {
        let total = code.root_weight().max(1) as f64;
        let used = || code.symbols.iter().filter(|symbol| symbol.weight > 0);
        let mean = |term: &dyn Fn(&CodedSymbol) -> f64| {
            used().fold(0.0, |sum, symbol| sum + symbol.weight as f64 / total * term(symbol))
        };
        let average = code.total_bits() as f64 / total;
        let entropy = mean(&|symbol| (total / symbol.weight as f64).log2());
        let fixed_length = (code.symbols.len().max(2) - 1).ilog2() + 1;
        let is_character = |symbol: &CodedSymbol| {
            code.alphabet.kind == LetterKind::Bytes
                || String::from_utf8_lossy(&symbol.bytes).chars().count() == 1
        };
        let is_text = code.has_counts() && used().all(is_character);
        let input_bits = || used().map(|symbol| 8 * symbol.weight * symbol.bytes.len() as u128);
        Self {
            average,
            entropy,
            efficiency: if average > 0.0 { (entropy / average).min(1.0) } else { 1.0 },
            redundancy: (average - entropy).max(0.0),
            variance: mean(&|symbol| (symbol.code.len() as f64 - average).powi(2)),
            fixed_length,
            fixed_bits: u128::from(fixed_length) * code.root_weight(),
            input_bits: is_text.then(|| input_bits().sum()),
        }
    }
}

/// Kraft's sum, which is 1 if no branch of the tree is unused.
pub fn kraft_sum(code: &Code) -> f64 {
    code.symbols.iter().fold(0.0, |sum, symbol| sum + 0.5f64.powi(symbol.code.len() as i32))
}

/// `other - bits` as `show` writes it. A given code may save less than nothing.
pub fn saved(bits: u128, other: u128, show: impl Fn(u128) -> String) -> String {
    format!("{}{}", if bits > other { "-" } else { "" }, show(other.abs_diff(bits)))
}
