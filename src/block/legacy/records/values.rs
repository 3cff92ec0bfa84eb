//! The two mappings that look at whole numbers: ranks in a table, and multiples of a factor.

use crate::simd::{Column, GROUP, Primitives};
use crate::{error::Flaw, simd::numbers::MAX_WIDTH};

/// The numbers that leave their planes together.
const BATCH: usize = 8 * GROUP;

type Word = [u8; MAX_WIDTH];

/// Calls `visit` with one batch of the column's numbers after another, for as long as it returns
/// true. Returns whether it always did.
pub fn read_words(
    kernel: &dyn Primitives,
    column: &Column,
    mut visit: impl FnMut(&[Word]) -> bool,
) -> bool {
    let mut words = [[0; MAX_WIDTH]; BATCH];
    (0..column.len()).step_by(BATCH).all(|start| visit(load(kernel, column, start, &mut words)))
}

pub fn numbers(kernel: &dyn Primitives, column: &Column) -> Vec<u64> {
    let mut numbers = Vec::with_capacity(column.len());
    read_words(kernel, column, |words| {
        numbers.extend(words.iter().map(|&word| u64::from_le_bytes(word)));
        true
    });
    numbers
}

fn load<'a>(
    kernel: &dyn Primitives,
    column: &Column,
    start: usize,
    words: &'a mut [Word; BATCH],
) -> &'a mut [Word] {
    let words = &mut words[..BATCH.min(column.len() - start)];
    let mut planes = [&[0; BATCH][..]; MAX_WIDTH];
    planes.iter_mut().zip(column.planes()).for_each(|(slot, plane)| *slot = &plane[start..]);
    kernel.join_records(&planes, words.as_flattened_mut());
    words
}

/// Room for the bytes of a word that a column has no plane for.
type Surplus = [[u8; BATCH]; MAX_WIDTH];

fn store(
    kernel: &dyn Primitives,
    words: &[Word],
    start: usize,
    column: &mut Column,
    surplus: &mut Surplus,
) {
    let mut planes = surplus.each_mut().map(|plane| &mut plane[..]);
    planes
        .iter_mut()
        .zip(column.planes_mut())
        .for_each(|(slot, plane)| *slot = &mut plane[start..]);
    kernel.split_records(words.as_flattened(), &mut planes);
}

fn map(kernel: &dyn Primitives, column: &mut Column, change: impl Fn(u64) -> u64) {
    let (mut words, mut surplus) = ([[0; MAX_WIDTH]; BATCH], [[0; BATCH]; MAX_WIDTH]);
    for start in (0..column.len()).step_by(BATCH) {
        let words = load(kernel, column, start, &mut words);
        words.iter_mut().for_each(|word| *word = change(u64::from_le_bytes(*word)).to_le_bytes());
        store(kernel, words, start, column, &mut surplus);
    }
}

/// Rotates each number left by the factor's twos, multiplies it by the rest, and adds `offset`.
pub fn multiply(kernel: &dyn Primitives, column: &mut Column, offset: u64, factor: u64) {
    let (bits, twos) = (8 * column.width() as u32, factor.trailing_zeros());
    map(kernel, column, |quotient| {
        let multiple = quotient << twos | quotient >> 1 >> (bits - 1 - twos);
        multiple.wrapping_mul(factor >> twos).wrapping_add(offset)
    });
}

/// Replaces the ranks, which fill the lowest `rank_width` planes of `column`, by their values.
pub fn look_up(
    kernel: &dyn Primitives,
    table: &Column,
    rank_width: usize,
    column: &mut Column,
) -> Result<(), Flaw> {
    let values = numbers(kernel, table);
    let (mut words, mut surplus) = ([[0; MAX_WIDTH]; BATCH], [[0; BATCH]; MAX_WIDTH]);
    for start in (0..column.len()).step_by(BATCH) {
        let words = &mut words[..BATCH.min(column.len() - start)];
        let high = if rank_width == 2 { &column.plane(1)[start..] } else { &[0; BATCH] };
        for ((word, &low), &high) in words.iter_mut().zip(&column.plane(0)[start..]).zip(high) {
            let rank = usize::from(low) | usize::from(high) << 8;
            *word = values.get(rank).ok_or(Flaw::Rank)?.to_le_bytes();
        }
        store(kernel, words, start, column, &mut surplus);
    }
    Ok(())
}
