//! Dealt lists. After sorting, calm passages alternate with wild ones far too quickly for segments.
//! So each few bytes go to the pile that the size of the bytes just before them selects.

use crate::bits::{put_varint, take_varint};
use crate::entropy::{self, Writer};
use crate::huffman::cost::{BYTE, joined};
use crate::{buffer::Buffer, error::Flaw, huffman, simd::Counts};

/// The bytes that go to one pile together.
pub const HAND: usize = 4;
const LEVELS: usize = 21;

type Hand = [u8; HAND];

/// A running mean of the bits in a byte. It stays below 16 times [`LEVELS`].
#[derive(Default)]
struct Heat(usize);

impl Heat {
    #[inline(always)]
    fn level(&self) -> usize {
        self.0 / 16
    }

    #[inline(always)]
    fn add(&mut self, hand: Hand) {
        static BITS: [u8; 256] = {
            let (mut bits, mut byte) = ([0; 256], 1usize);
            while byte < 256 {
                bits[byte] = byte.ilog2() as u8 + 1;
                byte += 1;
            }
            bits
        };
        let bits: usize = hand.iter().map(|&byte| usize::from(BITS[usize::from(byte)])).sum();
        self.0 = self.0 * 5 / 8 + bits * 31 / 8;
    }
}

/// Appends a dealt list for `bytes`, which must be whole hands. `piles` is as much working memory.
pub fn encode(bytes: &[u8], piles: &mut [u8], writer: &mut Writer, out: &mut Buffer) {
    let (hands, mut heat) = (bytes.as_chunks::<HAND>().0, Heat::default());
    let mut counts = vec![[0; 256]; LEVELS];
    let mut levels = vec![0; hands.len()];
    for (&hand, level) in hands.iter().zip(&mut levels) {
        let counts = &mut counts[heat.level()];
        hand.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        *level = heat.level() as u8;
        heat.add(hand);
    }
    let groups = share_piles(&counts, writer);
    let mut pile_of = [0; LEVELS];
    let (mut cursors, mut total) = (Vec::new(), 0);
    for (first, len) in &groups {
        pile_of[*first..].fill(cursors.len());
        cursors.push(total);
        total += len;
    }
    let piles = piles.as_chunks_mut().0;
    for (&hand, level) in hands.iter().zip(levels) {
        let cursor = &mut cursors[pile_of[usize::from(level)]];
        piles[*cursor] = hand;
        *cursor += 1;
    }
    put_varint(out, groups.iter().map(|(first, _)| 1 << first >> 1).sum());
    for ((_, len), end) in groups.into_iter().zip(cursors) {
        put_varint(out, len);
        writer.cutter.encode(
            piles[end - len..end].as_flattened(),
            writer.grain,
            writer.streams,
            out,
        );
    }
}

/// Joins the neighbouring levels that gain least by a table of their own, for as long as that pays.
/// Returns the first level of each pile, and its hands.
fn share_piles(counts: &[Counts], writer: &Writer) -> Vec<(usize, usize)> {
    let cost = |counts: &Counts| {
        writer.streams.kernel().primitives().profile(counts).sparse_cost() + 8 * BYTE
    };
    let mut piles: Vec<_> =
        counts.iter().enumerate().map(|(level, counts)| (level, *counts, cost(counts))).collect();
    loop {
        let gains =
            piles.windows(2).map(|two| two[0].2 + two[1].2 - cost(&joined(&two[0].1, &two[1].1)));
        let Some((gain @ 0.., index)) = gains.zip(0..).max() else {
            let hands = |counts: Counts| counts.iter().sum::<u32>() as usize / HAND;
            return piles.into_iter().map(|(first, counts, _)| (first, hands(counts))).collect();
        };
        let (_, counts, cost) = piles.remove(index + 1);
        piles[index].1 = joined(&piles[index].1, &counts);
        piles[index].2 += cost - gain;
    }
}

/// Fills `out`, which must be whole hands, from the dealt list at the front of `input`.
pub fn decode(
    input: &mut &[u8],
    streams: &mut huffman::Decoder,
    piles: &mut [u8],
    out: &mut [u8],
) -> Result<(), Flaw> {
    let hands = out.as_chunks_mut::<HAND>().0;
    let firsts = take_varint(input)? << 1 | 1;
    if firsts >> LEVELS != 0 {
        return Err(Flaw::Piles);
    }
    let piles: &mut [Hand] = &mut piles.as_chunks_mut().0[..hands.len()];
    let (mut pile_of, mut bounds) = ([0; LEVELS], [0; LEVELS + 1]);
    let count = firsts.count_ones() as usize;
    for (pile, first) in (0..LEVELS).filter(|level| firsts >> level & 1 == 1).enumerate() {
        pile_of[first..].fill(pile);
        bounds[pile + 1] = bounds[pile] + take_varint(input)?;
        let room = piles.get_mut(bounds[pile]..bounds[pile + 1]).ok_or(Flaw::Piles)?;
        entropy::decode(input, streams, room.as_flattened_mut())?;
    }
    let (mut cursors, mut heat) = (bounds, Heat::default());
    for hand in hands {
        let cursor = &mut cursors[pile_of[heat.level()]];
        *hand = *piles.get(*cursor).ok_or(Flaw::Piles)?;
        *cursor += 1;
        heat.add(*hand);
    }
    if cursors[..count] == bounds[1..=count] { Ok(()) } else { Err(Flaw::Piles) }
}
