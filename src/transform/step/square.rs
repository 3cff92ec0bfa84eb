//! Moves numbers into and out of the squares in which they are transposed.

use crate::buffer::Scratch;
use crate::simd::square::{SIDE, Square};
use bytemuck::{Pod, cast_slice_mut};

/// Space for a square and its transpose, which would take much of a small thread's stack. They are
/// zeros if `memory` is new.
pub fn two_squares<T: Pod>(memory: &mut Scratch) -> &mut [Square<T>; 2] {
    let items = cast_slice_mut(memory.take(size_of::<[Square<T>; 2]>()));
    let squares = items.as_chunks_mut().0.as_chunks_mut().0;
    squares.first_chunk_mut().expect("the size is that of two")
}

/// Copies the side of a square, or as much of it as both slices have.
#[inline(always)]
pub fn copy_side<T: Copy>(from: &[T], to: &mut [T]) {
    if let (Some(from), Some(to)) = (from.first_chunk::<SIDE>(), to.first_chunk_mut()) {
        *to = *from;
    } else {
        copy_part(from, to);
    }
}

/// Apart, or the compiler would make one copy of any length of both.
#[inline(never)]
fn copy_part<T: Copy>(from: &[T], to: &mut [T]) {
    let len = from.len().min(to.len());
    to[..len].copy_from_slice(&from[..len]);
}
