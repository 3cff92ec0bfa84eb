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
use crate::{block::BLOCK, error::Flaw, simd::GROUP};
use bytemuck::cast_slice_mut;
use contexts::QUAD;
use transform::{BURST, CHAIN, Links};

/// A run this long or shorter has a symbol for its length alone. Longer ones share theirs, four to
/// each power of two, and the rest of the length is in a bit string.
const SHORT: u8 = 16;
/// The symbol for the longest run, which fills a block.
const LAST_SYMBOL: u8 = 79;

/// Appends the payload for `bytes`, which must not be empty.
pub fn encode(bytes: &[u8], writer: &mut EntropyEncoder, scratch: &mut Scratch, out: &mut Buffer) {
    // Pages cost nothing until they are touched, so all but short inputs ask for the same space.
    let space = if bytes.len() > BLOCK / 16 { BLOCK } else { bytes.len().next_multiple_of(GROUP) };
    let (rows, rest) =
        scratch.take_afresh(space + 4 * suffixes::scratch_len(space)).split_at_mut(space);
    let rows = &mut rows[..bytes.len()];
    for anchor in transform::sort(bytes, cast_slice_mut(rest), rows) {
        put_varint(out, anchor);
    }
    let start = out.len();
    let runs = encode_runs(rows, rest, writer, out);
    // Where there are hardly any runs, the rows may still be lopsided in places.
    if runs > rows.len() / 8 * 7 {
        out.keep_shorter(start, |out| {
            put_varint(out, 0);
            writer.encode(rows, Params::FINE, out)
        });
    }
}

/// Appends the runs in `rows`, and returns how many they are. `space` is working memory.
fn encode_runs(
    rows: &[u8],
    space: &mut [u8],
    writer: &mut EntropyEncoder,
    out: &mut Buffer,
) -> usize {
    let (heads, space) = space.split_at_mut(rows.len().next_multiple_of(GROUP));
    let (lengths, space) = space.split_at_mut(heads.len());
    // Every row is taken for the end of a run, and the next row overwrites it if it was not.
    let (ends, mut runs) = (cast_slice_mut::<_, u32>(&mut space[..4 * rows.len()]), 0);
    for (row, pair) in rows.windows(2).enumerate() {
        ends[runs] = row as u32;
        runs += usize::from(pair[0] != pair[1]);
    }
    ends[runs] = rows.len() as u32 - 1;
    runs += 1;
    put_varint(out, runs);
    let (mut long_runs, mut start) = (Vec::new(), 0);
    for ((&end, head), length) in ends[..runs].iter().zip(&mut *heads).zip(&mut *lengths) {
        let more = end - start;
        (*head, *length, start) = (rows[end as usize], more as u8, end + 1);
        if more >= SHORT.into() {
            let width = more.ilog2() - 2;
            *length = (4 * width + (more >> width) + 4) as u8;
            long_runs.push((more & ((1 << width) - 1), width));
        }
    }
    crate::simd::mtf::encode(writer.kernel(), &mut heads[..runs]);
    for list in [heads, lengths] {
        let list = &mut list[..runs.next_multiple_of(QUAD)];
        list[runs..].fill(0);
        contexts::encode(list, space, writer, out);
    }
    let mut bits = BitWriter::new(out);
    long_runs.into_iter().for_each(|(rest, width)| bits.put(rest, width));
    bits.finish();
    runs
}

#[inline(never)] // Its arrays stay off the stack while other kinds are decoded.
pub fn decode(
    input: &mut &[u8],
    streams: &mut EntropyDecoder,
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
            streams.decode(input, rows)?;
            links = Links::new(cast_slice_mut(words));
            rows.iter().for_each(|&byte| links.add_run(byte, 1));
        }
        runs if runs > out.len() => return Err(Flaw::RunLengths),
        runs => {
            let space = runs.next_multiple_of(QUAD);
            let (heads, lengths) = lists[..2 * space].split_at_mut(space);
            contexts::decode(input, streams, words, heads)?;
            contexts::decode(input, streams, words, lengths)?;
            links = Links::new(cast_slice_mut(words));
            crate::simd::mtf::decode(streams.kernel, &mut heads[..runs]);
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
