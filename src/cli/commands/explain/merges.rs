//! Which two nodes each round of Huffman's algorithm merges.

use crate::cli::args::explain::Ties;
use huff::{Node, Tree};
use std::{cmp::Reverse, collections::BinaryHeap};

/// A node's place in the queue: the least leaves it first.
pub fn place(weight: u128, node: Node, ties: Ties) -> (u128, bool, Node) {
    (weight, ties == Ties::MinVariance && matches!(node, Node::Merged(_)), node)
}

/// Asks the compressor's own builder wherever it can answer, which is for its rule and 64 bits.
pub fn rounds(weights: &[u128], ties: Ties) -> Vec<[Node; 2]> {
    let narrow: Option<Vec<u64>> = weights.iter().map(|&weight| weight.try_into().ok()).collect();
    match narrow.filter(|_| ties == Ties::MergedFirst).and_then(|weights| Tree::new(&weights)) {
        Some(tree) => (0..).map_while(|round| tree.children(Node::Merged(round))).collect(),
        None => by_any_rule(weights, ties),
    }
}

fn by_any_rule(weights: &[u128], ties: Ties) -> Vec<[Node; 2]> {
    let leaf = |(leaf, &weight)| Reverse(place(weight, Node::Leaf(leaf), ties));
    let mut queue: BinaryHeap<_> = weights.iter().enumerate().map(leaf).collect();
    let mut rounds = Vec::new();
    while let (Some(Reverse(left)), Some(Reverse(right))) = (queue.pop(), queue.pop()) {
        queue.push(Reverse(place(left.0 + right.0, Node::Merged(rounds.len()), ties)));
        rounds.push([left.2, right.2]);
    }
    rounds
}
