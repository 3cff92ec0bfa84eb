//! What a code is built for: symbols and their weights, singly or in blocks.

use super::list::{MAX_LABEL, MAX_SYMBOLS};
use super::number::{self, Form, HEAVIEST, Unit, gcd};
use anyhow::{Result, ensure};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LetterKind {
    Bytes,
    Characters,
    Labels,
}

/// The symbols that messages are written in.
pub struct Alphabet {
    pub kind: LetterKind,
    /// In the order of their bytes, which is the order that breaks ties.
    pub letters: Vec<Vec<u8>>,
    /// How many letters each code stands for.
    pub block: usize,
    /// Whether blanks stand between the letters of a message, as they do between words.
    pub has_words: bool,
}

impl Alphabet {
    pub fn new(kind: LetterKind, letters: Vec<Vec<u8>>) -> Self {
        let is_word = |bytes: &Vec<u8>| String::from_utf8_lossy(bytes).chars().nth(1).is_some();
        let has_words = letters.iter().any(is_word) && letters.iter().all(|bytes| bytes != b" ");
        Self { kind, letters, block: 1, has_words }
    }

    /// What stands between two letters of a message.
    pub fn gap(&self) -> &'static [u8] {
        if self.has_words { b" " } else { b"" }
    }

    /// The letters of a block, which are the digits of its index.
    fn digits(&self, index: usize) -> impl Iterator<Item = usize> {
        let base = self.letters.len();
        (0..self.block as u32).rev().map(move |place| index / base.pow(place) % base)
    }

    /// The block at `index`, as it is written in a message.
    pub fn spell(&self, index: usize) -> Vec<u8> {
        let letters: Vec<_> = self.digits(index).map(|digit| &self.letters[digit][..]).collect();
        letters.join(self.gap())
    }
}

pub struct Distribution {
    pub alphabet: Alphabet,
    pub unit: Unit,
    /// For each letter, or each block of letters. None is 0.
    pub weights: Vec<u128>,
    /// The symbols of weight 0, which get no code.
    pub unused: Vec<Vec<u8>>,
}

impl Distribution {
    pub fn of_bytes(counts: &[u64; 256]) -> Self {
        let present = (0..=255).zip(counts).filter(|&(_, &count)| count > 0);
        let weighted = present.map(|(byte, &count)| (vec![byte], count.into()));
        Self::new(LetterKind::Bytes, Unit::COUNT, weighted)
    }

    pub fn of_text(text: &str) -> Self {
        let mut counts = BTreeMap::new();
        for c in text.chars() {
            *counts.entry(c).or_default() += 1;
        }
        let weighted = counts.into_iter().map(|(c, count)| (String::from(c).into(), count));
        Self::new(LetterKind::Characters, Unit::COUNT, weighted)
    }

    pub fn of_list(symbols: Vec<(String, u128)>, unit: Unit) -> Self {
        let weighted = symbols.into_iter().map(|(label, weight)| (label.into(), weight));
        Self::new(LetterKind::Labels, unit, weighted)
    }

    fn new(kind: LetterKind, unit: Unit, weighted: impl Iterator<Item = (Vec<u8>, u128)>) -> Self {
        let (used, unused): (Vec<_>, Vec<_>) = weighted.partition(|&(_, weight)| weight > 0);
        let (letters, weights) = used.into_iter().unzip();
        let unused = unused.into_iter().map(|(bytes, _)| bytes).collect();
        Self { alphabet: Alphabet::new(kind, letters), unit, weights, unused }
    }

    /// The source of all blocks of `block` letters. A block's probability is the product of theirs.
    pub fn in_blocks(self, block: usize) -> Result<Self> {
        let letters = self.weights.len();
        if block == 1 || letters == 0 {
            return Ok(self);
        }
        let count = letters.checked_pow(block as u32).unwrap_or(usize::MAX);
        ensure!(
            count <= MAX_SYMBOLS,
            "{letters} symbols make {letters}^{block} blocks, more than the limit of {MAX_SYMBOLS} \
             symbols; N can be at most {}",
            MAX_SYMBOLS.ilog(letters).max(1)
        );
        let alphabet = Alphabet { block, ..self.alphabet };
        ensure!(
            alphabet.letters.iter().all(|letter| block * letter.len() <= MAX_LABEL),
            "a block would be longer than the limit of {MAX_LABEL} bytes for a symbol"
        );

        let common = self.weights.iter().fold(0, |common, &weight| gcd(common, weight));
        let shares: Vec<_> = self.weights.iter().map(|weight| weight / common).collect();
        let total: u128 = shares.iter().sum();
        let factors = |index| alphabet.digits(index).map(|digit| shares[digit]);
        let (weights, unit) = match total.checked_pow(block as u32).filter(|&all| all <= HEAVIEST) {
            Some(denominator) => {
                let form = match self.unit.form {
                    _ if !HEAVIEST.is_multiple_of(total) => Form::Fraction,
                    Form::Whole => Form::Decimal,
                    form => form,
                };
                let products = (0..count).map(|index| factors(index).product());
                (products.collect(), Unit { denominator, form })
            }
            None => {
                // Multiplied in one order, the same letters round to the same product.
                let product = |index| {
                    let mut factors: Vec<_> = factors(index).collect();
                    factors.sort_unstable();
                    let shares = factors.iter().map(|&share| share as f64 / total as f64);
                    shares.product::<f64>().max(f64::MIN_POSITIVE)
                };
                number::rounded_weights(&(0..count).map(product).collect::<Vec<_>>())
            }
        };
        Ok(Self { alphabet, unit, weights, unused: Vec::new() })
    }
}
