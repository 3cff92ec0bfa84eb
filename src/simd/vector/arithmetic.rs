//! Undoes the steps on a column. A carry is a byte of all ones, which is minus one.

use super::transpose::RunningSums;
use crate::simd::{Column, Step};
use crate::{simd::column::ABREAST, simd::numbers::MAX_WIDTH};
use fearless_simd::prelude::*;

/// Calls `$body` with a column's [`Planes`]. The common widths get an unrolled loop of their own.
macro_rules! with_planes {
    ($cpu:expr, $column:expr, |$planes:ident| $body:expr) => {{
        let (cpu, len, width) = ($cpu, $column.len(), $column.width());
        let (bytes, stride) = (&mut *$column.bytes, Column::stride(len));
        cpu.vectorize(
            #[inline(always)]
            || match width {
                1 => with_planes!(Planes { cpu, bytes, stride, len, width: 1 }, $planes, $body),
                2 => with_planes!(Planes { cpu, bytes, stride, len, width: 2 }, $planes, $body),
                4 => with_planes!(Planes { cpu, bytes, stride, len, width: 4 }, $planes, $body),
                _ => with_planes!(Planes { cpu, bytes, stride, len, width }, $planes, $body),
            },
        )
    }};
    ($value:expr, $planes:ident, $body:expr) => {{
        let mut $planes = $value;
        $body
    }};
}

pub fn undo<S: Simd>(cpu: S, step: Step, column: &mut Column) {
    match step {
        Step::Rotate => with_planes!(cpu, column, |planes| planes.shift_right::<false>()),
        Step::Zigzag => with_planes!(cpu, column, |planes| planes.shift_right::<true>()),
        Step::Difference(1) => {
            let sums = RunningSums::of_bytes(cpu, 1);
            with_planes!(cpu, column, |planes| planes.sum_nearby::<true>(&sums))
        }
        Step::Difference(distance) if distance < S::u8s::LEN => {
            let sums = RunningSums::of_bytes(cpu, distance);
            with_planes!(cpu, column, |planes| planes.sum_nearby::<false>(&sums))
        }
        Step::Difference(distance) => with_planes!(cpu, column, |planes| planes.sum_far(distance)),
        Step::Subtract(other) => with_planes!(cpu, column, |planes| planes.add_column(other)),
    }
}

struct Planes<'a, S> {
    cpu: S,
    bytes: &'a mut [u8],
    stride: usize,
    len: usize,
    width: usize,
}

impl<S: Simd> Planes<'_, S> {
    const LEN: usize = S::u8s::LEN;

    #[inline(always)]
    fn splat(&self, byte: u8) -> S::u8s {
        S::u8s::splat(self.cpu, byte)
    }

    #[inline(always)]
    fn load(&self, plane: usize, index: usize) -> S::u8s {
        S::u8s::from_slice(self.cpu, &self.bytes[plane * self.stride + index..][..Self::LEN])
    }

    #[inline(always)]
    fn store(&mut self, plane: usize, index: usize, vector: S::u8s) {
        vector.store_slice(&mut self.bytes[plane * self.stride + index..][..Self::LEN]);
    }

    #[inline(always)]
    fn add(&self, a: S::u8s, b: S::u8s, carry: &mut S::u8s) -> S::u8s {
        let (sum, all) = (a + b, self.splat(0xff));
        let result = sum - *carry;
        *carry = sum.simd_lt(a).select(all, sum.simd_eq(all).select(*carry, self.splat(0)));
        result
    }

    /// Halves each number. Its lowest bit goes to the top, or with `ZIGZAG` flips all the others.
    #[inline(always)]
    fn shift_right<const ZIGZAG: bool>(&mut self) {
        for index in (0..self.len).step_by(Self::LEN) {
            let (lowest, zero) = (self.load(0, index), self.splat(0));
            let (flip, mut above) =
                if ZIGZAG { (zero - (lowest & 1), zero) } else { (zero, lowest) };
            for plane in (0..self.width).rev() {
                let bytes = self.load(plane, index);
                self.store(plane, index, (bytes >> 1 | above << 7) ^ flip);
                above = bytes;
            }
        }
    }

    #[inline(always)]
    fn add_column(&mut self, other: &Column) {
        for index in (0..self.len).step_by(Self::LEN) {
            let mut carry = self.splat(0);
            for plane in 0..self.width {
                let other = &other.bytes[plane * self.stride + index..][..Self::LEN];
                let (a, b) = (self.load(plane, index), S::u8s::from_slice(self.cpu, other));
                let sum = self.add(a, b, &mut carry);
                self.store(plane, index, sum);
            }
        }
    }

    /// Undoes a difference that reaches back at least a vector.
    #[inline(always)]
    fn sum_far(&mut self, distance: usize) {
        for index in (distance..self.len).step_by(Self::LEN) {
            let mut carry = self.splat(0);
            for plane in 0..self.width {
                let (a, b) = (self.load(plane, index), self.load(plane, index - distance));
                let sum = self.add(a, b, &mut carry);
                self.store(plane, index, sum);
            }
        }
    }

    /// Undoes a difference within a vector. A sum has carried if it is less than its last term.
    #[inline(always)]
    fn sum_nearby<const NEIGHBOURS: bool>(&mut self, sums: &RunningSums<1, S>) {
        let (zero, all) = (self.splat(0), self.splat(0xff));
        let mut previous = [zero; MAX_WIDTH];
        for index in (0..self.len).step_by(ABREAST * Self::LEN) {
            let mut carries = [zero; ABREAST];
            for (plane, previous) in previous[..self.width].iter_mut().enumerate() {
                let bytes = &mut self.bytes[plane * self.stride + index..][..ABREAST * Self::LEN];
                let mut terms = carries;
                for (k, term) in terms.iter_mut().enumerate() {
                    *term =
                        S::u8s::from_slice(self.cpu, &bytes[k * Self::LEN..][..Self::LEN]) - *term;
                }
                let mut totals = terms;
                match NEIGHBOURS {
                    true => sums.of_neighbours(previous, &mut totals),
                    false => {
                        for total in &mut totals {
                            *previous = sums.after(*previous, *total);
                            *total = *previous;
                        }
                    }
                }
                for k in 0..ABREAST {
                    let overflow = terms[k].simd_eq(zero).select(carries[k], zero);
                    carries[k] = totals[k].simd_lt(terms[k]).select(all, overflow);
                    totals[k].store_slice(&mut bytes[k * Self::LEN..][..Self::LEN]);
                }
            }
        }
    }
}
