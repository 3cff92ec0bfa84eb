//! Symbols, their weights and their code: what every view shows.

use super::distribution::{Alphabet, Distribution, LetterKind};
use super::merges;
use super::number::{Form, Unit};
use crate::cli::{args::explain::Ties, terminal::text};
use anyhow::{Context, Result};
use huff::Node;
use std::cmp::Reverse;

/// What every view shows in place of a code without symbols.
pub const EMPTY: &str = "The input is empty, so there is no code to build.";

pub struct CodedSymbol {
    pub bytes: Vec<u8>,
    pub weight: u128,
    /// In the digits 0 and 1.
    pub code: String,
}

struct InternalNode {
    /// Where the bits 0 and 1 lead. A given code may leave one of them unused.
    children: [Option<Node>; 2],
    weight: u128,
}

pub struct Code {
    pub alphabet: Alphabet,
    pub unit: Unit,
    /// The leaves, in the order of the alphabet.
    pub symbols: Vec<CodedSymbol>,
    /// The symbols of weight 0, which get no code.
    pub unused: Vec<Vec<u8>>,
    /// The internal nodes, each after its children.
    internal: Vec<InternalNode>,
    /// The bit of the branches that are drawn on the left.
    left_bit: usize,
}

/// A symbol as text that is safe to print, and that cannot be mistaken for a gap.
pub fn show(symbol: &[u8]) -> String {
    let shown = text::escape(symbol);
    if shown.contains(' ') { format!("'{shown}'") } else { shown }
}

/// The same, with quotes around punctuation too, which would run into a weight beside it.
fn show_apart(symbol: &[u8]) -> String {
    let shown = text::escape(symbol);
    match shown.contains([' ', ':']) || !shown.contains(char::is_alphanumeric) {
        true if shown.contains('\'') => format!("\"{shown}\""),
        true => format!("'{shown}'"),
        false => shown,
    }
}

impl Code {
    /// Huffman's code for `source`.
    pub fn build(source: Distribution, ties: Ties, left_bit: usize) -> Self {
        let Distribution { alphabet, unit, weights, unused } = source;
        let symbol = |(index, &weight)| CodedSymbol {
            bytes: alphabet.spell(index),
            weight,
            code: String::new(),
        };
        let symbols = weights.iter().enumerate().map(symbol).collect();
        let mut code = Self { alphabet, unit, symbols, unused, internal: Vec::new(), left_bit };
        let mut rounds: Vec<_> =
            merges::rounds(&weights, ties).into_iter().map(|nodes| nodes.map(Some)).collect();
        // A lone symbol hangs under a root of its own, so that its code is a branch.
        rounds.extend((weights.len() == 1).then_some([Some(Node::Leaf(0)), None]));
        for mut children in rounds {
            children.rotate_left(left_bit);
            code.add_fork(children);
        }
        let mut pending = Vec::from_iter(code.root().map(|root| (root, String::new())));
        while let Some((node, path)) = pending.pop() {
            let branches = code.branches(node).into_iter();
            pending.extend(branches.map(|(bit, child)| (child, format!("{path}{bit}"))));
            if let Node::Leaf(leaf) = node {
                code.symbols[leaf].code = path;
            }
        }
        code
    }

    /// A prefix code, sorted by symbol, with the weights of `source` if there is one.
    pub fn given(
        codes: Vec<(String, String)>,
        source: Option<Distribution>,
        left_bit: usize,
    ) -> Result<Self> {
        let symbol =
            |(label, code): (String, _)| CodedSymbol { bytes: label.into(), weight: 0, code };
        let mut symbols: Vec<_> = codes.into_iter().map(symbol).collect();
        let mut unit = Unit::COUNT;
        if let Some(source) = source {
            unit = source.unit;
            for (letter, weight) in source.alphabet.letters.iter().zip(source.weights) {
                let leaf = symbols.binary_search_by(|symbol| symbol.bytes.cmp(letter)).ok();
                let lacks_code = || format!("'{}' occurs, but has no code", text::escape(letter));
                symbols[leaf.with_context(lacks_code)?].weight = weight;
            }
        }
        let letters = symbols.iter().map(|symbol| symbol.bytes.clone()).collect();
        let alphabet = Alphabet::new(LetterKind::Labels, letters);
        let mut leaves: Vec<_> = (0..symbols.len()).collect();
        leaves.sort_by_key(|&leaf| &symbols[leaf].code);
        let mut code =
            Self { alphabet, unit, symbols, unused: Vec::new(), internal: Vec::new(), left_bit };
        code.grow(&leaves, 0);
        Ok(code)
    }

    /// The subtree of `leaves`, which are sorted by code and share their first `depth` bits.
    fn grow(&mut self, leaves: &[usize], depth: usize) -> Option<Node> {
        let bit = |&leaf: &usize| self.symbols[leaf].code.as_bytes().get(depth).copied();
        if bit(leaves.first()?).is_none() {
            return Some(Node::Leaf(leaves[0]));
        }
        let (zeros, ones) = leaves.split_at(leaves.partition_point(|leaf| bit(leaf) == Some(b'0')));
        let children = [zeros, ones].map(|leaves| self.grow(leaves, depth + 1));
        self.add_fork(children);
        self.root()
    }

    fn add_fork(&mut self, children: [Option<Node>; 2]) {
        let weight = children.iter().flatten().map(|&child| self.weight(child)).sum();
        self.internal.push(InternalNode { children, weight });
    }

    /// `None` if there are no symbols.
    pub fn root(&self) -> Option<Node> {
        self.internal.len().checked_sub(1).map(Node::Merged)
    }

    /// Where `bit` leads from `node`.
    pub fn child(&self, node: Node, bit: usize) -> Option<Node> {
        match node {
            Node::Leaf(_) => None,
            Node::Merged(index) => self.internal.get(index)?.children[bit],
        }
    }

    /// The branches of `node` from left to right, each with its bit.
    pub fn branches(&self, node: Node) -> Vec<(usize, Node)> {
        let bits = [self.left_bit, 1 - self.left_bit].into_iter();
        bits.filter_map(|bit| Some((bit, self.child(node, bit)?))).collect()
    }

    pub fn weight(&self, node: Node) -> u128 {
        match node {
            Node::Leaf(leaf) => self.symbols[leaf].weight,
            Node::Merged(index) => self.internal[index].weight,
        }
    }

    /// Whether there are weights, which a given code need not have.
    pub fn has_weights(&self) -> bool {
        self.root_weight() > 0
    }

    /// Whether the weights are whole numbers, however they were written.
    pub fn has_counts(&self) -> bool {
        self.unit.denominator == 1 && self.unit.form != Form::Percent
    }

    /// Empty if there are no weights.
    pub fn show_weight(&self, node: Node) -> String {
        if self.has_weights() { self.unit.show(self.weight(node)) } else { String::new() }
    }

    /// A node's weight, after its symbol if it is a leaf.
    pub fn label(&self, node: Node) -> String {
        match node {
            Node::Leaf(leaf) if self.has_weights() => {
                format!("{}:{}", show_apart(&self.symbols[leaf].bytes), self.show_weight(node))
            }
            Node::Leaf(leaf) => show(&self.symbols[leaf].bytes),
            Node::Merged(_) => self.show_weight(node),
        }
    }

    /// The symbols, heaviest first.
    pub fn ranked(&self) -> Vec<&CodedSymbol> {
        let mut symbols: Vec<_> = self.symbols.iter().collect();
        symbols.sort_by_key(|symbol| (Reverse(symbol.weight), symbol.code.len()));
        symbols
    }

    /// The sum of all weights, in the code's unit.
    pub fn root_weight(&self) -> u128 {
        self.internal.last().map_or(0, |root| root.weight)
    }

    /// The sum of weight times code length.
    pub fn total_bits(&self) -> u128 {
        self.symbols.iter().map(|symbol| symbol.weight * symbol.code.len() as u128).sum()
    }
}
