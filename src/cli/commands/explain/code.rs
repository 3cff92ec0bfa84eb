//! Symbols, their weights and their code: what every view shows.

use super::{freq::List, number::Unit};
use crate::cli::terminal::text;
use huff::{Node, Tree};
use std::{cmp::Reverse, collections::BTreeMap};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    Bytes,
    Characters,
    Labels,
}

pub struct Symbol {
    pub bytes: Vec<u8>,
    pub weight: u64,
    /// In the digits 0 and 1.
    pub code: String,
}

pub struct Code {
    pub alphabet: Alphabet,
    pub unit: Unit,
    /// The leaves, in the order of their bytes, which is the order that breaks ties.
    pub symbols: Vec<Symbol>,
    /// The symbols of weight 0, which get no code.
    pub unused: Vec<Vec<u8>>,
    /// `None` if there are no symbols.
    tree: Option<Tree>,
    /// The weight of the node made in each round.
    sums: Vec<u64>,
}

/// A symbol as text that is safe to print, and that cannot be mistaken for a gap.
pub fn show(symbol: &[u8]) -> String {
    let shown = text::escape(symbol);
    if shown.contains(' ') { format!("'{shown}'") } else { shown }
}

impl Code {
    pub fn of_bytes(counts: &[u64; 256]) -> Self {
        let present = (0..=255).zip(counts).filter(|&(_, &count)| count > 0);
        Self::new(Alphabet::Bytes, Unit::COUNT, present.map(|(byte, &count)| (vec![byte], count)))
    }

    pub fn of_text(text: &str) -> Self {
        let mut counts = BTreeMap::new();
        for c in text.chars() {
            *counts.entry(c).or_default() += 1;
        }
        Self::new(
            Alphabet::Characters,
            Unit::COUNT,
            counts.into_iter().map(|(c, count)| (String::from(c).into(), count)),
        )
    }

    pub fn of_list(list: List) -> Self {
        Self::new(
            Alphabet::Labels,
            list.unit,
            list.weights.into_iter().map(|(label, weight)| (label.into(), weight)),
        )
    }

    fn new(alphabet: Alphabet, unit: Unit, weighted: impl Iterator<Item = (Vec<u8>, u64)>) -> Self {
        let (used, unused): (Vec<_>, Vec<_>) = weighted.partition(|&(_, weight)| weight > 0);
        let tree = Tree::new(&used.iter().map(|&(_, weight)| weight).collect::<Vec<_>>());
        let codes = tree
            .iter()
            .flat_map(Tree::codes)
            .map(|bits| bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect());
        let symbols = used
            .into_iter()
            .zip(codes)
            .map(|((bytes, weight), code)| Symbol { bytes, weight, code })
            .collect();
        let unused = unused.into_iter().map(|(bytes, _)| bytes).collect();
        let mut code = Self { alphabet, unit, symbols, unused, tree, sums: Vec::new() };
        while let Some([left, right]) = code.children(Node::Merged(code.sums.len())) {
            code.sums.push(code.weight(left) + code.weight(right));
        }
        code
    }

    /// The root. A lone symbol hangs under a root of its own, so that its code `0` is a branch.
    pub fn root(&self) -> Option<Node> {
        self.tree.as_ref().map(|_| Node::Merged(self.sums.len().saturating_sub(1)))
    }

    /// The two nodes that a round merged.
    pub fn children(&self, node: Node) -> Option<[Node; 2]> {
        self.tree.as_ref()?.children(node)
    }

    /// What the bits 0 and 1 lead to from `node`.
    pub fn branches(&self, node: Node) -> Vec<Node> {
        match node {
            Node::Leaf(_) => Vec::new(),
            Node::Merged(_) => self.children(node).map_or(vec![Node::Leaf(0)], Vec::from),
        }
    }

    pub fn weight(&self, node: Node) -> u64 {
        match node {
            Node::Leaf(leaf) => self.symbols[leaf].weight,
            Node::Merged(round) => {
                self.sums.get(round).copied().unwrap_or_else(|| self.symbols[0].weight)
            }
        }
    }

    pub fn show_weight(&self, node: Node) -> String {
        self.unit.show(self.weight(node).into())
    }

    /// A node's weight, after its symbol if it is a leaf.
    pub fn label(&self, node: Node) -> String {
        match node {
            Node::Leaf(leaf) => {
                format!("{}:{}", show(&self.symbols[leaf].bytes), self.show_weight(node))
            }
            Node::Merged(_) => self.show_weight(node),
        }
    }

    /// The symbols, heaviest first.
    pub fn ranked(&self) -> Vec<&Symbol> {
        let mut symbols: Vec<_> = self.symbols.iter().collect();
        symbols.sort_by_key(|symbol| (Reverse(symbol.weight), symbol.code.len()));
        symbols
    }

    pub fn total_weight(&self) -> u64 {
        self.root().map_or(0, |root| self.weight(root))
    }

    /// The sum of weight times code length.
    pub fn total_bits(&self) -> u128 {
        self.symbols
            .iter()
            .map(|symbol| u128::from(symbol.weight) * symbol.code.len() as u128)
            .sum()
    }

    pub fn average_bits(&self) -> f64 {
        self.total_bits() as f64 / self.total_weight().max(1) as f64
    }

    pub fn entropy_bits(&self) -> f64 {
        let total = self.total_weight() as f64;
        let terms = self
            .symbols
            .iter()
            .map(|symbol| symbol.weight as f64 / total * (total / symbol.weight as f64).log2());
        terms.fold(0.0, |sum, term| sum + term)
    }
}
