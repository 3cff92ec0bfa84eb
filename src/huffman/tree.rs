//! Step 2: build the tree. This is the one builder behind the compressor and `huff explain`.

use bitvec::vec::BitVec;
use std::{cmp::Reverse, collections::BinaryHeap};

/// A node of a [`Tree`].
///
/// The derived order is the tie rule. Among nodes of equal weight a merged node leaves the queue
/// before a leaf, an older merged node before a younger one, and an earlier leaf before a later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    /// The node made in this round of the algorithm, counting from 0.
    Merged(usize),
    /// The leaf for the weight at this index.
    Leaf(usize),
}

/// An optimal prefix code for a list of weights.
///
/// ```
/// let tree = huff::Tree::new(&[5, 9, 12, 13, 16, 45]).unwrap();
/// assert_eq!(tree.code_lengths(), [4, 4, 3, 3, 3, 1]);
/// ```
#[derive(Clone, Debug)]
pub struct Tree {
    /// The left and right child of each merged node, as numbers: see [`Tree::node`].
    children: Vec<[u32; 2]>,
}

impl Tree {
    /// Builds the tree in O(n log n): take the two lightest nodes, the first as the left child,
    /// and put back their sum, until one node is left.
    ///
    /// A weight of 0 gets a code like any other, so leave out the symbols that do not occur.
    ///
    /// Returns `None` if there are no weights or more than 2³¹, or if their sum exceeds `u64`.
    pub fn new(weights: &[u64]) -> Option<Self> {
        if weights.is_empty() || weights.len() as u64 > 1 << 31 {
            return None;
        }
        let total = weights.iter().try_fold(0u64, |sum, &w| sum.checked_add(w))?;
        let children = if total <= u32::MAX.into() {
            merge_all::<u64>(weights)
        } else {
            merge_all::<u128>(weights)
        };
        Some(Self { children })
    }

    /// The tree in which each of these pairs became the children of a new node, in this order.
    pub(super) fn from_merges(merges: &[[Node; 2]]) -> Self {
        let number = |node| match node {
            Node::Merged(round) => round as u32,
            Node::Leaf(leaf) => (merges.len() + leaf) as u32,
        };
        Self { children: merges.iter().map(|pair| pair.map(number)).collect() }
    }

    /// The last node made, or the only leaf.
    pub fn root(&self) -> Node {
        match self.children.len() {
            0 => Node::Leaf(0),
            rounds => Node::Merged(rounds - 1),
        }
    }

    /// The left (bit 0) and right (bit 1) child of `node`, or `None` for a leaf.
    pub fn children(&self, node: Node) -> Option<[Node; 2]> {
        let Node::Merged(round) = node else {
            return None;
        };
        Some(self.children.get(round)?.map(|number| self.node(number)))
    }

    /// The length in bits of each leaf's code, in the order of the weights. A lone leaf gets 1.
    pub fn code_lengths(&self) -> Vec<u32> {
        let rounds = self.children.len();
        let mut depths = vec![u32::from(rounds == 0); 2 * rounds + 1];
        // A parent is younger than its children, so this visits every parent first.
        for (parent, &[left, right]) in self.children.iter().enumerate().rev() {
            let depth = depths[parent] + 1;
            depths[left as usize] = depth;
            depths[right as usize] = depth;
        }
        depths.drain(..rounds);
        depths
    }

    /// Each leaf's code, in the order of the weights: the turns from the root, `true` for right.
    /// A lone leaf gets the code `0`.
    pub fn codes(&self) -> Vec<Vec<bool>> {
        if self.children.is_empty() {
            return vec![vec![false]];
        }
        let mut codes = vec![Vec::new(); self.children.len() + 1];
        let mut pending: Vec<(Node, BitVec)> = vec![(self.root(), BitVec::new())];
        while let Some((node, path)) = pending.pop() {
            match node {
                Node::Leaf(leaf) => codes[leaf] = path.into_iter().collect(),
                Node::Merged(round) => {
                    for (child, bit) in self.children[round].into_iter().zip([false, true]) {
                        let mut longer = path.clone();
                        longer.push(bit);
                        pending.push((self.node(child), longer));
                    }
                }
            }
        }
        codes
    }

    /// The leaves in the order in which they left the queue, which is from the lightest up.
    pub(crate) fn leaves_by_weight(&self) -> impl DoubleEndedIterator<Item = usize> {
        let numbers = self.children.as_flattened().iter();
        numbers.filter_map(|&number| (number as usize).checked_sub(self.children.len()))
    }

    /// Nodes are numbered in the order of the tie rule: merged nodes by age, then the leaves.
    fn node(&self, number: u32) -> Node {
        match (number as usize).checked_sub(self.children.len()) {
            None => Node::Merged(number as usize),
            Some(leaf) => Node::Leaf(leaf),
        }
    }
}

/// The greedy loop.
fn merge_all<E: HeapEntry>(weights: &[u64]) -> Vec<[u32; 2]> {
    let rounds = weights.len() as u32 - 1;
    let mut queue: BinaryHeap<Reverse<E>> = (weights.iter().zip(rounds..))
        .map(|(&weight, number)| Reverse(E::new(weight, number)))
        .collect();
    let mut children = Vec::with_capacity(rounds as usize);
    while let Some(Reverse(left)) = queue.pop() {
        // Overwriting the second lightest with the sum is a pop and a push in one step.
        let Some(mut top) = queue.peek_mut() else {
            break;
        };
        let Reverse(right) = *top;
        *top = Reverse(E::new(left.weight() + right.weight(), children.len() as u32));
        children.push([left.number(), right.number()]);
    }
    children
}

/// A node in the queue: its weight above its number in one integer, so that a single comparison
/// orders by weight and then by the tie rule. The compressor's weights fit the faster `u64`.
trait HeapEntry: Copy + Ord {
    fn new(weight: u64, number: u32) -> Self;
    fn weight(self) -> u64;
    fn number(self) -> u32;
}

impl HeapEntry for u64 {
    fn new(weight: u64, number: u32) -> Self {
        weight << 32 | u64::from(number)
    }
    fn weight(self) -> u64 {
        self >> 32
    }
    fn number(self) -> u32 {
        self as u32
    }
}

impl HeapEntry for u128 {
    fn new(weight: u64, number: u32) -> Self {
        u128::from(weight) << 32 | u128::from(number)
    }
    fn weight(self) -> u64 {
        (self >> 32) as u64
    }
    fn number(self) -> u32 {
        self as u32
    }
}
