//! `--steps`: the queue before each round, and the two nodes that the round merges.

use super::{code::Code, merges};
use crate::cli::args::explain::Ties;
use huff::Node;
use std::collections::BTreeSet;
use std::io::{self, Write};

/// How much of a long queue is shown.
const QUEUE_SHOWN: usize = 32;

pub fn write(code: &Code, ties: Ties, out: &mut dyn Write) -> io::Result<()> {
    let name = |node: Node| match node {
        Node::Leaf(_) => code.label(node),
        Node::Merged(round) => format!("#{}:{}", round + 1, code.show_weight(node)),
    };
    if let [symbol] = &code.symbols[..] {
        let bit = &symbol.code;
        return writeln!(out, "One symbol leaves nothing to merge. It gets the code {bit}.\n");
    }
    writeln!(
        out,
        "Each round takes the two lightest nodes, and puts back their sum. Round n makes node #n.\n"
    )?;
    // This only lists the queue. Which nodes a round takes is the tree builder's word.
    let entry = |node: Node| merges::place(code.weight(node), node, ties);
    let mut queue: BTreeSet<_> = (0..code.symbols.len()).map(Node::Leaf).map(entry).collect();
    let mut round = 0;
    while let [(_, left), (_, right)] = code.branches(Node::Merged(round))[..] {
        let mut listed: Vec<_> =
            queue.iter().take(QUEUE_SHOWN).map(|&(.., node)| name(node)).collect();
        if queue.len() > QUEUE_SHOWN {
            listed.push(format!("... and {} more", queue.len() - QUEUE_SHOWN));
        }
        let sum = Node::Merged(round);
        round += 1;
        writeln!(out, "round {round}\n  queue  {}", listed.join("  "))?;
        writeln!(out, "  merge  {} + {} = {}", name(left), name(right), name(sum))?;
        queue.remove(&entry(left));
        queue.remove(&entry(right));
        queue.insert(entry(sum));
    }
    writeln!(out)
}
