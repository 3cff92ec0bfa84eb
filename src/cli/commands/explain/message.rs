//! `--encode` and `--decode`: a message to its bits, and back.

use super::code::{Alphabet, Code, show};
use crate::cli::terminal::text;
use anyhow::{Context, Result, bail, ensure};
use huff::Node;

/// Symbols of several characters stand apart in a message, as words do, unless the blank that would
/// part them is a symbol itself.
fn has_words(code: &Code) -> bool {
    let is_word = |bytes: &[u8]| String::from_utf8_lossy(bytes).chars().nth(1).is_some();
    code.symbols.iter().any(|symbol| is_word(&symbol.bytes))
        && code.symbols.iter().all(|symbol| symbol.bytes != b" ")
}

fn is_gap(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b",;".contains(byte)
}

pub fn encode(code: &Code, message: &[u8]) -> Result<String> {
    let find =
        |bytes: &[u8]| code.symbols.binary_search_by(|symbol| symbol.bytes[..].cmp(bytes)).ok();
    let longest = code.symbols.iter().map(|symbol| symbol.bytes.len()).max().unwrap_or(0);
    let (words, mut bits, mut rest) = (has_words(code), String::new(), message);
    while !rest.is_empty() {
        let first_len = match code.alphabet {
            Alphabet::Bytes => 1,
            _ if words => rest.iter().position(is_gap).unwrap_or(rest.len()).max(1),
            _ => rest[..rest.len().min(4)]
                .utf8_chunks()
                .next()
                .and_then(|chunk| chunk.valid().chars().next())
                .map_or(1, char::len_utf8),
        };
        // The longest label that fits is taken. A word may hold gaps itself, but must end at one.
        let mut lens = (1..=longest.min(rest.len()))
            .rev()
            .filter(|&len| !words || rest.get(len).is_none_or(is_gap));
        match lens.find_map(|len| Some((len, find(&rest[..len])?))) {
            Some((len, leaf)) => {
                bits += &code.symbols[leaf].code;
                rest = &rest[rest.len().min(len + usize::from(words))..];
            }
            None if words && is_gap(&rest[0]) => rest = &rest[1..],
            None => {
                let hint = if words { "; put blanks between symbols" } else { "" };
                bail!(
                    "unknown symbol '{}': it has no code{hint}",
                    text::escape(&rest[..first_len])
                );
            }
        }
    }
    Ok(bits)
}

/// Walks the tree: left for 0, right for 1, and back to the root from each leaf.
pub fn decode(code: &Code, bits: &str) -> Result<Vec<u8>> {
    let (mut symbols, mut path, mut node) = (Vec::new(), String::new(), code.root());
    for digit in bits.chars().filter(|&c| !c.is_whitespace() && c != '_') {
        let bit = digit
            .to_digit(2)
            .with_context(|| format!("'{}' is not a bit", show(String::from(digit).as_bytes())))?;
        path.push(digit);
        node = node.and_then(|node| code.branches(node).get(bit as usize).copied());
        if let Node::Leaf(leaf) = node.with_context(|| format!("no code starts with {path}"))? {
            symbols.push(&code.symbols[leaf].bytes[..]);
            path.clear();
            node = code.root();
        }
    }
    let done = text::counted(symbols.len() as u64, "symbol");
    ensure!(path.is_empty(), "the bits end inside a code: {path} is left over after {done}");
    Ok(symbols.join(if has_words(code) { &b" "[..] } else { &[] }))
}
