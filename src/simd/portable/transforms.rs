//! The transforms, one number at a time. The reference decoder uses these loops too.

use super::Portable;
use crate::simd::numbers::with_width;
use crate::simd::{
    Column, Counts, Guess, Number, SIDE, Step, Transforms, front, guess, mismatch, with_number,
};

impl Transforms for Portable {
    fn undo(&self, step: Step, column: &mut Column) {
        let top = 8 * column.width() - 1;
        for index in 0..column.len() {
            let number = column.get(index);
            let restored = match step {
                Step::Rotate => number >> 1 | number << top,
                Step::Zigzag => number >> 1 ^ (number & 1).wrapping_neg(),
                Step::Difference(distance) => number.wrapping_add(earlier(column, index, distance)),
                Step::Subtract(other) => number.wrapping_add(other.get(index)),
            };
            column.set(index, restored);
        }
    }

    fn split_records(&self, records: &[u8], planes: &mut [&mut [u8]]) {
        split_records(records, planes, 0);
    }

    fn join_records(&self, planes: &[&[u8]], records: &mut [u8]) {
        join_records(planes, records, 0);
    }

    fn mirror(&self, width: usize, square: &[u8], out: &mut [u8]) {
        fn each<const W: usize>(square: &[u8], out: &mut [u8]) {
            let square = &square.as_chunks::<W>().0[..SIDE * SIDE];
            for (index, number) in out.as_chunks_mut().0[..SIDE * SIDE].iter_mut().enumerate() {
                *number = square[index % SIDE * SIDE + index / SIDE];
            }
        }
        with_width!(width, each(square, out));
    }

    fn count_missing(&self, bytes: &[u8], counts: &mut Counts) {
        let is_missing = counts.map(|count| count == 0);
        for &byte in bytes.iter().filter(|&&byte| is_missing[usize::from(byte)]) {
            counts[usize::from(byte)] += 1;
        }
    }

    fn add_mismatches(&self, bytes: &[u8], sites: &[usize], first_lag: usize, sums: &mut [u16]) {
        mismatch::add(bytes, sites, first_lag, sums);
    }

    fn misses(&self, guess: Guess, bytes: &[u8], starts: &[usize], sums: &mut [u16]) {
        guess::misses(guess, bytes, starts, sums);
    }

    fn add_up(&self, width: usize, numbers: &mut [u8]) {
        add_up(width, numbers);
    }

    fn move_to_front(&self, bytes: &mut [u8]) {
        front::move_to_front(bytes);
    }

    fn undo_move_to_front(&self, bytes: &mut [u8]) {
        let mut list = front::first_list();
        bytes.iter_mut().for_each(|byte| *byte = front::take(&mut list, *byte));
    }
}

fn earlier(column: &Column, index: usize, distance: usize) -> u64 {
    index.checked_sub(distance).map_or(0, |index| column.get(index))
}

/// [`Transforms::add_up`].
pub fn add_up(width: usize, numbers: &mut [u8]) {
    with_number!(width, N => {
        let mut sum = N::ZERO;
        for number in numbers.chunks_exact_mut(N::WIDTH) {
            sum = sum.plus(bytemuck::pod_read_unaligned(number));
            number.copy_from_slice(bytemuck::bytes_of(&sum));
        }
    });
}

/// [`Transforms::split_records`] for the records from `start` on.
pub fn split_records(records: &[u8], planes: &mut [&mut [u8]], start: usize) {
    for (index, record) in records.chunks_exact(planes.len()).enumerate().skip(start) {
        for (plane, &byte) in planes.iter_mut().zip(record) {
            plane[index] = byte;
        }
    }
}

/// [`Transforms::join_records`] for the records from `start` on.
pub fn join_records(planes: &[&[u8]], records: &mut [u8], start: usize) {
    for (index, record) in records.chunks_exact_mut(planes.len()).enumerate().skip(start) {
        for (plane, byte) in planes.iter().zip(record) {
            *byte = plane[index];
        }
    }
}
