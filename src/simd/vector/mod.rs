//! What the vector kernels share: loops that are written once, for vectors of any width.

mod arithmetic;
mod front;
mod likeness;
mod missing;
mod records;
mod square;
mod sums;
pub mod transpose;

use super::{Column, Counts, Guess, Step, Transforms};
use fearless_simd::Simd;

/// A kernel that has vectors.
pub trait Vectors {
    type Cpu: Simd;

    fn cpu(&self) -> Self::Cpu;
}

impl<V: Vectors> Transforms for V {
    fn undo(&self, step: Step, column: &mut Column) {
        arithmetic::undo(self.cpu(), step, column);
    }

    fn split_records(&self, records: &[u8], planes: &mut [&mut [u8]]) {
        records::split(self.cpu(), records, planes);
    }

    fn join_records(&self, planes: &[&[u8]], records: &mut [u8]) {
        records::join(self.cpu(), planes, records);
    }

    fn mirror(&self, width: usize, square: &[u8], out: &mut [u8]) {
        square::mirror(self.cpu(), width, square, out);
    }

    fn count_missing(&self, bytes: &[u8], counts: &mut Counts) {
        self.cpu().vectorize(
            #[inline(always)]
            || missing::count(self.cpu(), bytes, counts),
        );
    }

    fn add_mismatches(&self, bytes: &[u8], sites: &[usize], first_lag: usize, sums: &mut [u16]) {
        self.cpu().vectorize(
            #[inline(always)]
            || likeness::add_mismatches(self.cpu(), bytes, sites, first_lag, sums),
        );
    }

    fn misses(&self, guess: Guess, bytes: &[u8], starts: &[usize], sums: &mut [u16]) {
        self.cpu().vectorize(
            #[inline(always)]
            || likeness::misses(self.cpu(), guess, bytes, starts, sums),
        );
    }

    fn add_up(&self, width: usize, numbers: &mut [u8]) {
        sums::add_up(self.cpu(), width, numbers);
    }

    fn move_to_front(&self, bytes: &mut [u8]) {
        self.cpu().vectorize(
            #[inline(always)]
            || super::front::move_to_front(bytes),
        );
    }

    fn undo_move_to_front(&self, bytes: &mut [u8]) {
        self.cpu().vectorize(
            #[inline(always)]
            || front::undo(self.cpu(), bytes),
        );
    }
}
