//! Predicts the *codes* of a column: its indices, or its integers if it has none.

use crate::lz77::GOLDEN;
use std::hint::select_unpredictable;

/// What a code is expected to be. Other columns are named by how far back they lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prediction {
    /// The same for all.
    Constant,
    /// The code before.
    Previous,
    /// What came after the code before, when that last occurred.
    Successor,
    /// What it was when another column last had the code that it has now, as a city tells its state.
    Keyed(u8),
    /// The code of another column.
    Beside(u8),
}

impl Prediction {
    /// How far back its other column lies.
    pub fn reach(self) -> Option<usize> {
        match self {
            Self::Keyed(back) | Self::Beside(back) => Some(back.into()),
            _ => None,
        }
    }
}

const MOST_BITS: u32 = 14;

#[derive(Default)]
pub struct Predictor {
    /// For each hash of a key, one more than the last position that had it, or 0.
    positions: Vec<u32>,
}

impl Predictor {
    /// Goes through `codes`, and puts in the place of each what `step` makes of it and its prediction.
    /// So one loop serves both ways. `first` is the constant, and counts as the code before the first.
    #[inline(always)]
    pub fn run(
        &mut self,
        (prediction, first): (Prediction, u64),
        other: &[u64],
        codes: &mut [u64],
        mut step: impl FnMut(u64, u64) -> u64,
    ) {
        let mut last = first;
        match prediction {
            Prediction::Constant => codes.iter_mut().for_each(|code| *code = step(*code, first)),
            Prediction::Previous => codes.iter_mut().for_each(|code| {
                last = step(*code, last);
                *code = last;
            }),
            Prediction::Beside(_) => {
                codes.iter_mut().zip(other).for_each(|(code, &other)| *code = step(*code, other));
            }
            Prediction::Successor | Prediction::Keyed(_) => {
                let bits = (codes.len().max(1).ilog2() + 2).min(MOST_BITS);
                self.positions.clear();
                self.positions.resize(1 << bits, 0);
                for at in 0..codes.len() {
                    let key = if prediction == Prediction::Successor { last } else { other[at] };
                    let slot =
                        &mut self.positions[(key.wrapping_mul(GOLDEN) >> (64 - bits)) as usize];
                    let seen = std::mem::replace(slot, at as u32 + 1) as usize;
                    let predicted = select_unpredictable(seen > 0, codes[seen.max(1) - 1], last);
                    last = step(codes[at], predicted);
                    codes[at] = last;
                }
            }
        }
    }
}

/// The symbols that an index becomes. Any other is [`COUNTED`] more than a count of entries.
const NEW: u64 = 0;
const PREDICTED: u64 = 1;
const COUNTED: u64 = 2;

/// Turns the indices of a column into symbols or back, in order.
pub struct Symbols {
    /// Whether entries are counted back from the newest, or up from the first.
    pub counts_back: bool,
    /// How many have occurred.
    pub entries: u64,
}

impl Symbols {
    #[inline(always)]
    pub fn symbol(&mut self, index: u64, predicted: Option<u64>) -> u64 {
        let (is_new, counted) = (index == self.entries, self.counted(index).wrapping_add(COUNTED));
        self.entries += u64::from(is_new);
        let known = select_unpredictable(Some(index) == predicted, PREDICTED, counted);
        select_unpredictable(is_new, NEW, known)
    }

    /// The result is a true index only if it is less than [`Self::entries`] is then.
    #[inline(always)]
    pub fn index(&mut self, symbol: u64, predicted: u64) -> u64 {
        let stated = select_unpredictable(
            symbol == NEW,
            self.entries,
            self.counted(symbol.wrapping_sub(COUNTED)),
        );
        self.entries += u64::from(symbol == NEW);
        select_unpredictable(symbol == PREDICTED, predicted, stated)
    }

    #[inline(always)]
    fn counted(&self, index: u64) -> u64 {
        if self.counts_back { self.entries.wrapping_add(!index) } else { index }
    }
}
