//! Builds the payload of an LZ77 block with raw lists, as `docs/format.md` lays it out.

use super::forge::varint;

/// A count of literals, and a match's length and offset. An offset of 0 stands for the one before
/// the last, and `None` for the last.
pub type Sequence = (usize, usize, Option<usize>);

fn list(bytes: &[u8]) -> Vec<u8> {
    match bytes.len() {
        0 => Vec::new(),
        1..2048 => [&[0], bytes].concat(),
        len => [&varint(len)[..], &[0], bytes].concat(),
    }
}

/// All that follows the coding of the literals.
pub fn body(literals: &[u8], sequences: &[Sequence], low_bits: usize) -> Vec<u8> {
    let (mut tokens, mut rests, mut symbols, mut bits) = (vec![], vec![], vec![], vec![]);
    for &(count, len, offset) in sequences {
        tokens.push(
            (count.min(7) | (len - 4).min(15) << 3 | usize::from(offset.is_none()) << 7) as u8,
        );
        rests.extend(
            [count.checked_sub(7), len.checked_sub(19)].into_iter().flatten().flat_map(varint),
        );
        if let Some(offset) = offset {
            let high = (offset >> low_bits) + 1;
            let width = high.ilog2() as usize;
            symbols.push(((width << low_bits) + offset % (1 << low_bits)) as u8);
            bits.extend((0..width).map(|k| (high >> k & 1) as u8));
        }
    }
    let bits = bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit));
    let counts = [literals.len(), tokens.len()].map(varint).concat();
    let lengths = [varint(rests.len() << 2 | low_bits), list(&rests)].concat();
    [counts, list(&tokens), lengths, list(&symbols), bits.collect(), list(literals)].concat()
}
