//! `--format dot`: the tree for Graphviz.

use super::code::{Code, EMPTY, show};
use huff::Node;
use std::io::{self, Write};

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "digraph huffman {{\n  ordering=out;\n  node [fontname=monospace];\n  edge [fontname=monospace];"
    )?;
    if code.symbols.is_empty() {
        writeln!(out, "  empty [shape=plaintext, label=\"{EMPTY}\"];")?;
    }
    let id = |node: Node| match node {
        Node::Leaf(leaf) => format!("leaf{leaf}"),
        Node::Merged(round) => format!("node{}", round + 1),
    };
    let mut pending = Vec::from_iter(code.root());
    while let Some(node) = pending.pop() {
        let weight = code.show_weight(node);
        match node {
            Node::Merged(_) => writeln!(out, "  {} [label=\"{weight}\"];", id(node))?,
            Node::Leaf(leaf) => {
                let symbol = &code.symbols[leaf];
                // Graphviz also reads HTML entities in a plain label.
                let label = show(&symbol.bytes)
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"")
                    .replace('&', "&amp;");
                let weight = if weight.is_empty() { weight } else { weight + "\\n" };
                let label = format!("{label}\\n{weight}{}", symbol.code);
                writeln!(out, "  {} [shape=box, label=\"{label}\"];", id(node))?;
            }
        }
        let branches = code.branches(node);
        for &(bit, child) in &branches {
            writeln!(out, "  {} -> {} [label=\"{bit}\"];", id(node), id(child))?;
        }
        pending.extend(branches.into_iter().rev().map(|(_, child)| child));
    }
    writeln!(out, "}}")
}
