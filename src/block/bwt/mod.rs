//! BWT blocks: the Burrows-Wheeler transform, then run lengths, and move-to-front on the runs' bytes.
//!
//! A run's byte is coded as its place in the list of the bytes most recently seen.

mod contexts;
mod doubling;
mod suffixes;
mod transform;

use crate::bits::{BitReader, BitWriter, put_varint, take_varint};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params};
use crate::simd::{GROUP, Kernel, mtf};
use crate::{block::BLOCK, error::Flaw};
use bytemuck::cast_slice_mut;
use contexts::QUAD;
use transform::{BURST, CHAIN, Links};

/// A run this long or shorter has a symbol for its length alone. Longer ones share theirs, four to
/// each power of two, and the rest of the length is in a bit string.
const SHORT: u8 = 16;
/// The symbol for the longest run, which fills a block.
const LAST_SYMBOL: u8 = 79;

/// A block that has been transformed.
pub struct Bwt<'a> {
    anchors: Vec<usize>,
    rows: &'a [u8],
    pub runs: usize,
    /// Each run's byte after move-to-front, and the symbol for its length. Both are whole quads.
    lists: [&'a [u8]; 2],
    /// The rest of each long run's length, with its number of bits.
    extra_bits: Vec<(u32, u32)>,
}

impl<'a> Bwt<'a> {
    /// `bytes` must not be empty.
    pub fn new(kernel: Kernel, bytes: &[u8], scratch: &'a mut Scratch) -> Self {
        let len = bytes.len().next_multiple_of(GROUP);
        // Pages cost nothing until they are touched, so all but short inputs ask for the same.
        let most = if bytes.len() > BLOCK / 16 { BLOCK } else { len };
        let (rows, rest) =
            scratch.take_afresh(most + 4 * suffixes::scratch_len(most)).split_at_mut(most);
        let rows = &mut rows[..bytes.len()];
        let anchors = transform::sort(bytes, cast_slice_mut(rest), rows);
        let (heads, rest) = rest.split_at_mut(len);
        let (lengths, rest) = rest.split_at_mut(len);
        // Every row is taken for the end of a run, and the next row overwrites it if it was not.
        let (ends, mut runs) = (cast_slice_mut::<_, u32>(&mut rest[..4 * rows.len()]), 0);
        for (row, pair) in rows.windows(2).enumerate() {
            ends[runs] = row as u32;
            runs += usize::from(pair[0] != pair[1]);
        }
        ends[runs] = rows.len() as u32 - 1;
        runs += 1;
        let (mut extra_bits, mut start) = (Vec::new(), 0);
        for ((&end, head), length) in ends[..runs].iter().zip(&mut *heads).zip(&mut *lengths) {
            let more = end - start;
            (*head, *length, start) = (rows[end as usize], more as u8, end + 1);
            if more >= SHORT.into() {
                let width = more.ilog2() - 2;
                *length = (4 * width + (more >> width) + 4) as u8;
                extra_bits.push((more & ((1 << width) - 1), width));
            }
        }
        mtf::encode(kernel, &mut heads[..runs]);
        let lists = [heads, lengths].map(|list| {
            list[runs..runs.next_multiple_of(QUAD)].fill(0);
            &list[..runs.next_multiple_of(QUAD)]
        });
        Self { anchors, rows, runs, lists, extra_bits }
    }

    /// Appends the payload that has the runs.
    pub(super) fn write_runs(
        &self,
        entropy: &mut EntropyEncoder,
        scratch: &mut Scratch,
        out: &mut Buffer,
    ) {
        self.anchors.iter().chain([&self.runs]).for_each(|&number| put_varint(out, number));
        for list in self.lists {
            contexts::encode(list, scratch.take(list.len()), entropy, out);
        }
        let mut bits = BitWriter::new(out);
        self.extra_bits.iter().for_each(|&(rest, width)| bits.put(rest, width));
        bits.finish();
    }

    /// Appends the payload that has the rows as they are.
    pub(super) fn write_rows(&self, entropy: &mut EntropyEncoder, out: &mut Buffer) {
        self.anchors.iter().chain([&0]).for_each(|&number| put_varint(out, number));
        entropy.encode(self.rows, Params::FINE, out);
    }
}

#[inline(never)] // Its arrays stay off the stack while other kinds are decoded.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let mut anchor =
        || take_varint(input).and_then(|row| (row < out.len()).then_some(row).ok_or(Flaw::Anchor));
    let anchors =
        (0..out.len().div_ceil(CHAIN)).map(|_| anchor()).collect::<Result<Vec<_>, _>>()?;
    let space = (out.len() + BURST).next_multiple_of(GROUP);
    let (lists, words) = scratch.take_afresh(6 * space).split_at_mut(2 * space);
    let mut links;
    match take_varint(input)? {
        0 => {
            let rows = &mut lists[..out.len()];
            entropy.decode(input, rows)?;
            links = Links::new(cast_slice_mut(words));
            rows.iter().for_each(|&byte| links.add_run(byte, 1));
        }
        runs if runs > out.len() => return Err(Flaw::RunLengths),
        runs => {
            let space = runs.next_multiple_of(QUAD);
            let (heads, lengths) = lists[..2 * space].split_at_mut(space);
            contexts::decode(input, entropy, words, heads)?;
            contexts::decode(input, entropy, words, lengths)?;
            links = Links::new(cast_slice_mut(words));
            mtf::decode(entropy.kernel, &mut heads[..runs]);
            add_runs(input, &heads[..runs], lengths, out.len(), &mut links)?;
        }
    }
    links.unsort(&anchors, out);
    Ok(())
}

/// Adds runs that must have `missing` rows in all. `input` starts with the bits of the long ones.
fn add_runs(
    input: &mut &[u8],
    heads: &[u8],
    lengths: &[u8],
    mut missing: usize,
    links: &mut Links,
) -> Result<(), Flaw> {
    let mut bits = BitReader::new(input);
    for (&head, &symbol) in heads.iter().zip(lengths) {
        let mut more = usize::from(symbol);
        if symbol > LAST_SYMBOL {
            return Err(Flaw::RunLengths);
        } else if symbol >= SHORT {
            let width = more as u32 / 4 - 2;
            more = (4 + more % 4) << width | bits.take(width)? as usize;
        }
        missing = missing.checked_sub(more + 1).ok_or(Flaw::RunLengths)?;
        links.add_run(head, more + 1);
    }
    *input = bits.finish();
    if missing == 0 { Ok(()) } else { Err(Flaw::RunLengths) }
}
