//! `--encode` and `--decode`: a message to its bits, and back.

use super::code::{Code, show};
use super::distribution::{Alphabet, LetterKind};
use crate::cli::terminal::text;
use anyhow::{Context, Result, bail, ensure};
use huff::Node;

fn is_gap(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b",;".contains(byte)
}

pub fn encode(code: &Code, message: &[u8]) -> Result<String> {
    let (letters, block) = (letters(&code.alphabet, message)?, code.alphabet.block);
    ensure!(
        letters.len().is_multiple_of(block),
        "the message has {}, which is not a whole number of blocks of {block}",
        text::counted(letters.len() as u64, "symbol")
    );
    let base = code.alphabet.letters.len();
    let leaf = |block: &[usize]| block.iter().fold(0, |leaf, letter| leaf * base + letter);
    Ok(letters.chunks(block).map(|block| &code.symbols[leaf(block)].code[..]).collect())
}

/// Cuts `message` into letters of the alphabet, and gives their indices.
fn letters(alphabet: &Alphabet, message: &[u8]) -> Result<Vec<usize>> {
    let find =
        |bytes: &[u8]| alphabet.letters.binary_search_by(|letter| letter[..].cmp(bytes)).ok();
    let longest = alphabet.letters.iter().map(Vec::len).max().unwrap_or(0);
    let (words, mut letters, mut rest) = (alphabet.has_words, Vec::new(), message);
    while !rest.is_empty() {
        let first_len = match alphabet.kind {
            LetterKind::Bytes => 1,
            _ if words => rest.iter().position(is_gap).unwrap_or(rest.len()).max(1),
            _ => (1..=rest.len().min(4))
                .find(|&len| str::from_utf8(&rest[..len]).is_ok())
                .unwrap_or(1),
        };
        // The longest label that fits is taken. A word may hold gaps itself, but must end at one.
        let mut lens = (1..=longest.min(rest.len()))
            .rev()
            .filter(|&len| !words || rest.get(len).is_none_or(is_gap));
        match lens.find_map(|len| Some((len, find(&rest[..len])?))) {
            Some((len, letter)) => {
                letters.push(letter);
                rest = &rest[rest.len().min(len + usize::from(words))..];
            }
            None if words && is_gap(&rest[0]) => rest = &rest[1..],
            None => {
                let hint = if words { "; put blanks between symbols" } else { "" };
                let symbol = text::escape(&rest[..first_len]);
                bail!("unknown symbol '{symbol}': it has no code{hint}");
            }
        }
    }
    Ok(letters)
}

/// Walks the tree: along the branch of each bit, and back to the root from each leaf.
pub fn decode(code: &Code, bits: &str) -> Result<Vec<u8>> {
    let (mut symbols, mut path, mut node) = (Vec::new(), String::new(), code.root());
    for digit in bits.chars().filter(|&c| !c.is_whitespace() && c != '_') {
        let bit = digit
            .to_digit(2)
            .with_context(|| format!("'{}' is not a bit", show(String::from(digit).as_bytes())))?;
        path.push(digit);
        node = node.and_then(|node| code.child(node, bit as usize));
        if let Node::Leaf(leaf) = node.with_context(|| format!("no code starts with {path}"))? {
            symbols.push(&code.symbols[leaf].bytes[..]);
            path.clear();
            node = code.root();
        }
    }
    let done = text::counted((symbols.len() * code.alphabet.block) as u64, "symbol");
    ensure!(path.is_empty(), "the bits end inside a code: {path} is left over after {done}");
    Ok(symbols.join(code.alphabet.gap()))
}
