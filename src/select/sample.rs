//! Where in a region or a column the finders look.

use crate::simd::{MAX_WIDTH, Number, with_number};
use crate::transform::Column;
use std::ops::Range;

/// The consecutive numbers that are sampled together.
pub const RUN: usize = 32;

/// Numbers that look random.
static FRACTIONS: [u16; 1024] = {
    let (mut fractions, mut k) = ([0; _], 0);
    while k < fractions.len() {
        let mixed = (k as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        fractions[k] = ((mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 48) as u16;
        k += 1;
    }
    fractions
};

/// `count` places below `limit`, in order, with one in each of as many equal slots. Within its slot
/// each lies as if at random, so that they fall into step with no row, record or repeat.
pub fn spread(count: usize, limit: usize) -> impl Iterator<Item = usize> + Clone {
    let slot = ((limit as u64) << 16) / count.max(1) as u64;
    (0..count as u64).map(move |k| {
        let fraction = u64::from(FRACTIONS[k as usize % FRACTIONS.len()]);
        let (start, end) = ((k * slot) >> 16, ((k + 1) * slot) >> 16);
        (start + (((end - start) * fraction) >> 16)) as usize
    })
}

/// Cuts `bytes` into slots of `slot` bytes, and gives the length of each with a piece from its
/// middle. The pieces lie a multiple of the widest number apart, so that numbers stay in step.
pub fn pieces(bytes: &[u8], slot: usize, piece: usize) -> impl Iterator<Item = (usize, &[u8])> {
    bytes.chunks(slot.next_multiple_of(MAX_WIDTH)).map(move |slot| {
        let start = slot.len().saturating_sub(piece) / 2 / MAX_WIDTH * MAX_WIDTH;
        (slot.len(), &slot[start..slot.len().min(start + piece)])
    })
}

/// `count` such pieces, one after another.
pub fn joined_pieces(bytes: &[u8], count: usize, piece: usize) -> Vec<u8> {
    let pieces = pieces(bytes, bytes.len().div_ceil(count), piece);
    pieces.map(|(_, piece)| piece).collect::<Vec<_>>().concat()
}

/// About `count` single numbers from all over `column`, none of them twice.
pub fn scattered(column: Column, count: usize) -> Vec<u64> {
    let places = spread(count.min(column.len()), column.len());
    with_number!(column.width, N => {
        let numbers = column.numbers::<N>();
        places.map(|place| numbers[place].wide()).collect()
    })
}

/// About `count` single numbers from all over `column`, each followed by the next.
pub fn scattered_pairs(column: Column, count: usize) -> Vec<[u64; 2]> {
    let limit = column.len().saturating_sub(1);
    spread(count.min(limit), limit).map(|at| column.run(at)).collect()
}

/// The zigzagged changes into about `count` single numbers from all over `column`.
pub fn scattered_changes(column: Column, count: usize) -> Vec<u64> {
    let limit = column.len().saturating_sub(1);
    with_number!(column.width, N => {
        let numbers = column.numbers::<N>();
        let change = |at: usize| numbers[at + 1].minus(numbers[at]).zigzag().wide();
        spread(count.min(limit), limit).map(change).collect()
    })
}

/// Runs of numbers from all over a column.
pub struct Runs<'a> {
    pub column: Column<'a>,
    pub starts: Vec<usize>,
    /// Of so many runs that were looked at, so many were like these.
    share: (usize, usize),
}

impl<'a> Runs<'a> {
    /// About `count` numbers of `range`. There may be none.
    fn within(column: Column<'a>, count: usize, range: Range<usize>) -> Self {
        let slots = range.len() / RUN;
        let starts =
            spread(count.div_ceil(RUN).min(slots), slots).map(|slot| range.start + slot * RUN);
        Self { column, starts: starts.collect(), share: (1, 1) }
    }

    /// Runs in which something changes. Blank ones cost next to nothing whatever the step, and in
    /// a scan or a drawing they would leave too few of the others. `range` must not start at 0.
    pub fn lively(column: Column<'a>, count: usize, range: Range<usize>) -> Self {
        /// How many times as many runs are looked at, at most.
        const MORE: usize = 16;
        let (bytes, width) = (column.bytes(), column.width);
        let is_lively = |&start: &usize| {
            bytes[start * width..][..RUN * width] != bytes[(start - 1) * width..][..RUN * width]
        };
        let runs = Self::within(column, count, range.clone());
        let (wanted, found) =
            (runs.starts.len(), runs.starts.iter().filter(|it| is_lively(it)).count());
        if 4 * found >= 3 * wanted {
            return runs;
        }
        let all =
            Self::within(column, count * MORE.min(wanted.div_ceil(found.max(1))), range).starts;
        let lively: Vec<_> = all.iter().copied().filter(is_lively).collect();
        if lively.is_empty() {
            return runs;
        }
        let starts =
            spread(wanted.min(lively.len()), lively.len()).map(|index| lively[index]).collect();
        Self { column, starts, share: (all.len(), lively.len()) }
    }

    /// What a number of the whole column costs, if one of these runs costs `cost`.
    pub fn for_all(&self, cost: i64) -> i64 {
        cost * self.share.1 as i64 / self.share.0 as i64
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    /// The numbers that lie `back` places before those of the runs.
    pub fn before(&self, back: usize) -> Vec<u64> {
        let mut out = Vec::with_capacity(self.starts.len() * RUN);
        with_number!(self.column.width, N => for start in &self.starts {
            out.extend(self.column.numbers::<N>()[start - back..][..RUN].iter().map(|it| it.wide()));
        });
        out
    }

    /// What differences at these distances leave of the runs.
    pub fn residuals(&self, distances: &[usize]) -> Vec<u64> {
        let mut out = Vec::with_capacity(self.starts.len() * RUN);
        // Each choice of the distances is a term, which is subtracted if their number is odd.
        let back = |taken: u32| {
            distances.iter().zip(0..).map(|(it, k)| it * (taken >> k & 1) as usize).sum()
        };
        let terms: Vec<(usize, bool)> =
            (0..1 << distances.len()).map(|it: u32| (back(it), it.count_ones() % 2 == 1)).collect();
        with_number!(self.column.width, N => for start in &self.starts {
            let mut sums = [N::ZERO; RUN];
            for &(back, is_odd) in &terms {
                let run = &self.column.numbers::<N>()[start - back..][..RUN];
                let flip = if is_odd { !N::ZERO } else { N::ZERO };
                (0..RUN).for_each(|k| sums[k] = sums[k].plus((run[k] ^ flip).minus(flip)));
            }
            out.extend(sums.iter().map(|sum| sum.zigzag().wide()));
        });
        out
    }
}

/// The low `width` bytes of `number`, read in two's complement.
#[inline(always)]
pub fn signed(number: u64, width: usize) -> i64 {
    let unused = 64 - 8 * width as u32;
    (number << unused).cast_signed() >> unused
}

/// The two sides of about `count` places below `limit` at which `bytes` change.
pub fn edges(bytes: &[u8], count: usize, limit: usize) -> Vec<usize> {
    const WORD: usize = 8;
    /// How far a blank span is followed.
    const FURTHEST: usize = 1 << 10;
    let word = |at: usize| bytes[at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
    let mut sites = Vec::with_capacity(2 * count);
    // Where much is blank, a second round of other places makes up the number.
    for tries in [count, 3 * count] {
        for start in spread(tries, limit) {
            let edge = (start..limit.min(start + FURTHEST)).step_by(WORD).find_map(|at| {
                let changes = word(at) ^ word(at + 1);
                (changes != 0).then(|| (limit - 1).min(at + changes.trailing_zeros() as usize / 8))
            });
            sites.extend(edge.into_iter().flat_map(|edge| [edge, edge + 1]));
        }
        if 2 * sites.len() >= 3 * count {
            break;
        }
    }
    sites.truncate(sites.len().min(2 * count + count / 2) / 8 * 8);
    sites
}

/// Whether `bytes` hold a fill value from `at` on, as in silence or a background.
pub fn is_blank(bytes: &[u8], at: usize) -> bool {
    /// Any short fill value repeats at this distance.
    const FILL: usize = 24;
    const LEN: usize = 16;
    bytes.get(at..at + FILL + LEN).is_some_and(|bytes| bytes[..LEN] == bytes[FILL..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_distinct_and_within_the_limit() {
        for (count, limit) in [(1, 1), (7, 7), (100, 101), (1024, 1 << 20), (3, 1000)] {
            let places: Vec<_> = spread(count, limit).collect();
            assert_eq!(places.len(), count);
            assert!(places.is_sorted_by(|a, b| a < b) && places[count - 1] < limit);
        }
    }

    #[test]
    fn residuals_are_those_of_the_step() {
        let squares: Vec<u16> = (0..100).map(|k| k * k).collect();
        let runs = Runs::within(Column::of(&squares), 32, 2..100);
        assert_eq!(runs.residuals(&[1, 1]), [4; 32]);
    }
}
