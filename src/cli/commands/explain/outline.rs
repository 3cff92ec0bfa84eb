//! `--tree`: the tree in the terminal, a node a line, so that any size fits the width.

use super::code::Code;
use huff::Node;
use std::io::{self, Write};

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    code.root().map_or(Ok(()), |root| subtree(code, root, "", out))?;
    writeln!(out)
}

/// No code, and so no recursion here, is more than 256 levels deep.
fn subtree(code: &Code, node: Node, indent: &str, out: &mut dyn Write) -> io::Result<()> {
    if let Node::Leaf(leaf) = node {
        return writeln!(out, "{}  -> {}", code.label(node), code.symbols[leaf].code);
    }
    writeln!(out, "({})", code.show_weight(node))?;
    let branches = code.branches(node);
    for (index, &(bit, child)) in branches.iter().enumerate() {
        let (corner, rail) =
            if index + 1 == branches.len() { ('└', ' ') } else { ('├', '│') };
        write!(out, "{indent} {corner}─{bit}─")?;
        if let Node::Leaf(_) = child {
            write!(out, " ")?;
        }
        subtree(code, child, &format!("{indent} {rail}   "), out)?;
    }
    Ok(())
}
