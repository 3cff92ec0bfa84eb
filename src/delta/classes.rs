//! Sorts differences into classes by the exponent of the base's number.
//!
//! Training moves large and small weights by about the same amount. That is many units of the last
//! place of a small float, and few of a large one, so each class is more lopsided than the whole.

use super::bit_length;
use crate::bits::{take, take_byte};
use crate::simd::{BYTE, Cost, n_log_n};
use crate::{buffer::Buffer, error::Flaw};
use std::ops::Range;

const MAX_CLASSES: usize = 16;

/// The lowest key of each class but the first, ascending.
#[derive(Default)]
pub struct Classes(Vec<u8>);

/// The eight bits below a number's top bit: the exponent of a BF16 or an F32.
#[inline]
fn key(number: &[u8]) -> usize {
    usize::from(match *number {
        [.., below, top] => top << 1 | below >> 7,
        _ => number[0] << 1,
    })
}

impl Classes {
    pub fn is_single(&self) -> bool {
        self.0.is_empty()
    }

    pub fn write(&self, out: &mut Buffer) {
        out.put(&[self.0.len() as u8]);
        out.put(&self.0);
    }

    pub fn read(input: &mut &[u8]) -> Result<Self, Flaw> {
        let count = usize::from(take_byte(input)?);
        if count >= MAX_CLASSES {
            return Err(Flaw::Classes);
        }
        let bounds = take(input, count)?;
        if !bounds.is_sorted_by(|a, b| a < b) {
            return Err(Flaw::Classes);
        }
        Ok(Self(bounds.to_vec()))
    }

    /// Sets `places` to where each number of `base` goes in a stable sort by class, and returns
    /// where each class then lies.
    pub fn sort(&self, width: usize, base: &[u8], places: &mut Vec<u32>) -> Vec<Range<usize>> {
        let class_of: [u8; 256] =
            std::array::from_fn(|key| self.0.partition_point(|&low| usize::from(low) <= key) as u8);
        places.clear();
        places.extend(base.chunks_exact(width).map(|number| u32::from(class_of[key(number)])));
        let mut next = [0; MAX_CLASSES];
        places.iter().for_each(|&class| next[class as usize] += 1);
        let (mut ranges, mut start) = (Vec::new(), 0);
        for next in &mut next[..=self.0.len()] {
            ranges.push(start as usize..(start + *next) as usize);
            (*next, start) = (start, start + *next);
        }
        for place in places {
            let next = &mut next[*place as usize];
            (*place, *next) = (*next, *next + 1);
        }
        ranges
    }
}

/// How many differences need each number of bits.
type Lengths = [u32; 65];

/// For each key of the base, how large the differences are.
pub struct Census(Vec<Lengths>);

impl Census {
    pub fn new() -> Self {
        Self(vec![[0; 65]; 256])
    }

    pub fn add(&mut self, width: usize, base: &[u8], differences: &[u8]) {
        for (number, difference) in base.chunks_exact(width).zip(differences.chunks_exact(width)) {
            self.0[key(number)][bit_length(difference)] += 1;
        }
    }

    /// Starts with a class for each key, and joins the neighbours that are most alike until each
    /// class earns its code tables in every one of the `sections`.
    pub fn classes(self, sections: usize) -> Classes {
        const TABLES: Cost = 80 * BYTE;
        let occurs = |(_, lengths): &(u8, Lengths)| lengths.iter().any(|&count| count > 0);
        let mut classes: Vec<_> = (0..=255).zip(self.0).filter(occurs).collect();
        let loss = |pair: &[(u8, Lengths)]| {
            entropy(&joined(&pair[0].1, &pair[1].1)) - entropy(&pair[0].1) - entropy(&pair[1].1)
        };
        let mut losses: Vec<Cost> = classes.windows(2).map(loss).collect();
        while let Some((least, index)) = losses.iter().copied().zip(0..).min()
            && (least < TABLES * sections as Cost || classes.len() > MAX_CLASSES)
        {
            let (_, next) = classes.remove(index + 1);
            classes[index].1 = joined(&classes[index].1, &next);
            losses.remove(index);
            for near in index.saturating_sub(1)..losses.len().min(index + 1) {
                losses[near] = loss(&classes[near..]);
            }
        }
        Classes(classes.iter().skip(1).map(|&(low, _)| low).collect())
    }
}

fn joined(a: &Lengths, b: &Lengths) -> Lengths {
    std::array::from_fn(|bits| a[bits] + b[bits])
}

fn entropy(lengths: &Lengths) -> Cost {
    let logs: u64 = lengths.iter().map(|&count| n_log_n(count)).sum();
    n_log_n(lengths.iter().sum()) as Cost - logs as Cost
}
