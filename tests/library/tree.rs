//! The tree builder gives optimal prefix codes.

use crate::common::data;
use crate::seeded;
use huff::{Node, Tree};
use proptest::prelude::*;

/// The fewest bits of any prefix code, by trying every way to part the symbols at every node.
fn fewest_bits(weights: &[u64]) -> u64 {
    let mut best = vec![0; 1 << weights.len()];
    for set in (1..best.len()).filter(|set| !set.is_power_of_two()) {
        let weight: u64 =
            (0..weights.len()).filter(|k| set >> k & 1 == 1).map(|k| weights[k]).sum();
        let lefts = (1..set).filter(|left| left & set == *left);
        best[set] = weight + lefts.map(|left| best[left] + best[set ^ left]).min().unwrap();
    }
    best[best.len() - 1]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_prefix_code_is_shorter(
        weights in prop::collection::vec(prop_oneof![0..6u64, 0..100u64, 0..1u64 << 40], 2..=9),
    ) {
        let lengths = Tree::new(&weights).unwrap().code_lengths();
        let bits: u64 = weights.iter().zip(lengths).map(|(weight, length)| weight * u64::from(length)).sum();
        prop_assert_eq!(bits, fewest_bits(&weights));
    }

    #[test]
    fn no_code_starts_another(weights in prop::collection::vec(0..1000u64, 1..300)) {
        let tree = Tree::new(&weights).unwrap();
        let mut codes = tree.codes();
        prop_assert!(codes.iter().map(|code| code.len() as u32).eq(tree.code_lengths()));
        prop_assert_eq!(codes.len(), weights.len());
        codes.sort();
        prop_assert!(codes.windows(2).all(|pair| !pair[1].starts_with(&pair[0])));
    }

    #[test]
    fn scaling_the_weights_changes_no_code(weights in prop::collection::vec(0..8u64, 1..40)) {
        let scaled: Vec<u64> = weights.iter().map(|weight| weight << 50).collect();
        prop_assert_eq!(Tree::new(&weights).unwrap().codes(), Tree::new(&scaled).unwrap().codes());
    }
}

#[test]
fn ties_go_to_merged_nodes_and_then_to_the_earlier() {
    let tree = Tree::new(&[2, 1, 1, 1, 1]).unwrap();
    let rounds: Vec<_> = (0..).map_while(|round| tree.children(Node::Merged(round))).collect();
    let expected = [
        [Node::Leaf(1), Node::Leaf(2)],
        [Node::Leaf(3), Node::Leaf(4)],
        [Node::Merged(0), Node::Merged(1)],
        [Node::Leaf(0), Node::Merged(2)],
    ];
    assert_eq!((rounds, tree.root()), (expected.to_vec(), Node::Merged(3)));
}

#[test]
fn codes_may_be_longer_than_a_word() {
    let weights: Vec<u64> = data::fibonacci(90).into_iter().map(|count| count as u64).collect();
    assert_eq!(Tree::new(&weights).unwrap().codes()[0].len(), 89);
}

#[test]
fn the_smallest_and_largest_inputs() {
    assert!(Tree::new(&[]).is_none());
    assert!(Tree::new(&[u64::MAX, 1]).is_none());
    assert_eq!(Tree::new(&[u64::MAX - 1, 1]).unwrap().codes(), [[true], [false]]);
    assert_eq!(Tree::new(&[3]).unwrap().codes(), [[false]]);
}
