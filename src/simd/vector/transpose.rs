//! Numbers to planes and back, written once for vectors of any width.

use crate::simd::numbers::{self, Numbers, Transform, with_width};
use fearless_simd::prelude::*;

pub fn transpose<S: Simd>(cpu: S, numbers: Numbers, bytes: &[u8], planes: &mut [&mut [u8]]) {
    with_width!(numbers.width, to_planes::<S>(cpu, numbers.transform, bytes, planes));
}

pub fn untranspose<S: Simd>(cpu: S, numbers: Numbers, planes: &[&[u8]], out: &mut [u8]) {
    with_width!(numbers.width, from_planes::<S>(cpu, numbers.transform, planes, out));
}

/// Arithmetic on a vector of `W`-byte numbers.
#[derive(Clone, Copy)]
struct Lanes<const W: usize, S>(S);

impl<const W: usize, S: Simd> Lanes<W, S> {
    const SIGN_SHIFT: u32 = 8 * W as u32 - 1;
    /// The low bit of each number in a word.
    const LOW_BITS: u64 = u64::MAX / (u64::MAX >> (64 - 8 * W));

    #[inline(always)]
    fn add(self, a: S::u8s, b: S::u8s) -> S::u8s {
        match W {
            1 => a + b,
            2 => (S::u16s::from_bytes(a) + S::u16s::from_bytes(b)).to_bytes(),
            4 => (S::u32s::from_bytes(a) + S::u32s::from_bytes(b)).to_bytes(),
            _ => (S::u64s::from_bytes(a) + S::u64s::from_bytes(b)).to_bytes(),
        }
    }

    #[inline(always)]
    fn sub(self, a: S::u8s, b: S::u8s) -> S::u8s {
        match W {
            1 => a - b,
            2 => (S::u16s::from_bytes(a) - S::u16s::from_bytes(b)).to_bytes(),
            4 => (S::u32s::from_bytes(a) - S::u32s::from_bytes(b)).to_bytes(),
            _ => (S::u64s::from_bytes(a) - S::u64s::from_bytes(b)).to_bytes(),
        }
    }

    #[inline(always)]
    fn negate(self, a: S::u8s) -> S::u8s {
        self.sub(S::u8s::splat(self.0, 0), a)
    }

    /// Each number's top bit, as 0 or 1.
    #[inline(always)]
    fn sign(self, a: S::u8s) -> S::u8s {
        (S::u64s::from_bytes(a) >> Self::SIGN_SHIFT & Self::LOW_BITS).to_bytes()
    }

    /// Each number shifted right by a bit, and the bit that fell out.
    #[inline(always)]
    fn halve(self, a: S::u8s) -> (S::u8s, S::u64s) {
        let words = S::u64s::from_bytes(a);
        let low = words & Self::LOW_BITS;
        (((words ^ low) >> 1).to_bytes(), low)
    }
}

fn to_planes<const W: usize, S: Simd>(
    cpu: S,
    transform: Transform,
    bytes: &[u8],
    planes: &mut [&mut [u8]],
) {
    let (len, count) = (S::u8s::LEN, bytes.len() / W);
    // A step takes `len` numbers. The first has nothing behind it for a delta to load.
    let head = if let Transform::Delta(_) = transform { len.min(count) } else { 0 };
    let end = count - (count - head) % len;
    numbers::transpose::<W>(transform, bytes, planes, 0..head);
    cpu.vectorize(
        #[inline(always)]
        || {
            let (lanes, planes) = (Lanes::<W, S>(cpu), &mut planes[..W]);
            for index in (head..end).step_by(len) {
                let mut vectors = [S::u8s::splat(cpu, 0); W];
                for (k, vector) in vectors.iter_mut().enumerate() {
                    let start = index * W + k * len;
                    let value = S::u8s::from_slice(cpu, &bytes[start..][..len]);
                    *vector = match transform {
                        Transform::None => value,
                        Transform::Rotate => lanes.add(value, value) | lanes.sign(value),
                        Transform::Delta(distance) => {
                            let earlier =
                                S::u8s::from_slice(cpu, &bytes[start - distance * W..][..len]);
                            let delta = lanes.sub(value, earlier);
                            lanes.add(delta, delta) ^ lanes.negate(lanes.sign(delta))
                        }
                    };
                }
                // Each round moves the even bytes to the first half and the odd to the second.
                for _ in 0..W.ilog2() {
                    let before = vectors;
                    for k in 0..W / 2 {
                        (vectors[k], vectors[k + W / 2]) =
                            before[2 * k].deinterleave(before[2 * k + 1]);
                    }
                }
                for k in 0..W {
                    vectors[k].store_slice(&mut planes[k][index..][..len]);
                }
            }
        },
    );
    numbers::transpose::<W>(transform, bytes, planes, end..count);
}

fn from_planes<const W: usize, S: Simd>(
    cpu: S,
    transform: Transform,
    planes: &[&[u8]],
    out: &mut [u8],
) {
    let len = S::u8s::LEN;
    let done = out.len() / W / len * len;
    cpu.vectorize(
        #[inline(always)]
        || {
            let lanes = Lanes::<W, S>(cpu);
            match transform {
                Transform::None => join::<W, S>(
                    cpu,
                    planes,
                    out,
                    #[inline(always)]
                    |value| value,
                ),
                Transform::Rotate => join::<W, S>(
                    cpu,
                    planes,
                    out,
                    #[inline(always)]
                    |value| {
                        let (half, low) = lanes.halve(value);
                        half | (low << Lanes::<W, S>::SIGN_SHIFT).to_bytes()
                    },
                ),
                Transform::Delta(distance) => {
                    let sums = RunningSums::new(lanes, distance * W);
                    let mut previous = S::u8s::splat(cpu, 0);
                    join::<W, S>(
                        cpu,
                        planes,
                        out,
                        #[inline(always)]
                        |value| {
                            let (half, low) = lanes.halve(value);
                            previous = sums.after(previous, half ^ lanes.negate(low.to_bytes()));
                            previous
                        },
                    );
                }
            }
        },
    );
    numbers::untranspose::<W>(transform, planes, out, done);
}

/// Fills `out` with as many whole steps as fit. Each vector of numbers passes through `restore`.
#[inline(always)]
fn join<const W: usize, S: Simd>(
    cpu: S,
    planes: &[&[u8]],
    out: &mut [u8],
    mut restore: impl FnMut(S::u8s) -> S::u8s,
) {
    let (len, count) = (S::u8s::LEN, out.len() / W);
    let planes: [&[u8]; W] = std::array::from_fn(|k| &planes[k][..count]);
    for (step, out) in out.chunks_exact_mut(W * len).enumerate() {
        let mut vectors = [S::u8s::splat(cpu, 0); W];
        for k in 0..W {
            vectors[k] = S::u8s::from_slice(cpu, &planes[k][step * len..][..len]);
        }
        for _ in 0..W.ilog2() {
            let before = vectors;
            for k in 0..W / 2 {
                (vectors[2 * k], vectors[2 * k + 1]) = before[k].interleave(before[k + W / 2]);
            }
        }
        for (k, &value) in vectors.iter().enumerate() {
            restore(value).store_slice(&mut out[k * len..][..len]);
        }
    }
}

/// Undoes a delta that reaches `reach` bytes back. Adding a vector to itself shifted by one, two,
/// four... times the reach sums within it; only the last addition waits for the vector before.
pub struct RunningSums<const W: usize, S: Simd> {
    lanes: Lanes<W, S>,
    shifts: [S::u8s; 6],
    steps: usize,
    /// Picks, for each byte, the last one of the same channel in the vector before.
    carry: S::u8s,
}

impl<const W: usize, S: Simd> RunningSums<W, S> {
    #[inline(always)]
    fn new(lanes: Lanes<W, S>, reach: usize) -> Self {
        let (cpu, len) = (lanes.0, S::u8s::LEN);
        let zero = S::u8s::splat(cpu, 0);
        let positions = S::u8s::from_fn(cpu, |k| k as u8);
        let (mut shifts, mut steps) = ([zero; 6], 0);
        while reach << steps < len {
            // Positions that wrap below zero are out of range, and shuffle to zero.
            shifts[steps] = positions - (reach << steps) as u8;
            steps += 1;
        }
        let carry = S::u8s::from_fn(cpu, |k| (len - reach + k % reach) as u8);
        Self { lanes, shifts, steps, carry }
    }

    /// The sums for a vector of `deltas`, given those for the vector before.
    #[inline(always)]
    pub fn after(&self, previous: S::u8s, mut deltas: S::u8s) -> S::u8s {
        // A loop of fixed length is unrolled, which keeps the shifts in registers.
        for (step, &shift) in self.shifts.iter().enumerate() {
            if step < self.steps {
                deltas = self.lanes.add(deltas, deltas.swizzle_dyn_precise(shift));
            }
        }
        self.lanes.add(deltas, previous.swizzle_dyn(self.carry))
    }
}

impl<S: Simd> RunningSums<1, S> {
    pub fn of_bytes(cpu: S, reach: usize) -> Self {
        Self::new(Lanes(cpu), reach)
    }

    /// [`Self::after`] for a reach of 1 and several vectors, with `last` in every byte for the sum
    /// so far. Shifts within words are cheaper than shuffles, and so are constant shuffles.
    #[inline(always)]
    pub fn of_neighbours(&self, last: &mut S::u8s, vectors: &mut [S::u8s]) {
        let (cpu, len) = (self.lanes.0, S::u8s::LEN);
        for bits in [8, 16, 32] {
            for vector in &mut *vectors {
                *vector += (S::u64s::from_bytes(*vector) << bits).to_bytes();
            }
        }
        for (round, lasts) in LAST_OF_LOWER_HALF.iter().enumerate() {
            if 8 << round < len {
                for vector in &mut *vectors {
                    *vector += vector.swizzle_dyn_precise(S::u8s::from_slice(cpu, &lasts[..len]));
                }
            }
        }
        for vector in vectors {
            let total = vector.swizzle_dyn(S::u8s::splat(cpu, len as u8 - 1));
            *vector += *last;
            *last += total;
        }
    }
}

/// For pieces of 16, 32 and 64 bytes, gives the upper half the last byte of the lower half.
const LAST_OF_LOWER_HALF: [[u8; 64]; 3] = {
    let (mut all, mut index) = ([[0x80; 64]; 3], 0);
    while index < 3 * 64 {
        let (half, k) = (8 << (index / 64), index % 64);
        if k & half != 0 {
            all[index / 64][k] = (k / half * half - 1) as u8;
        }
        index += 1;
    }
    all
};
