//! Channels: de-interleaves the channels of a sound or an image, or the fields of a wide record.

use super::square::{copy_side, two_squares};
use super::*;
use crate::bits::{put_varint, take_varint};
use crate::simd::{Kernel, SIDE, records, square, vectorized};
use crate::{buffer::Scratch, transform::MAX_RECORD};
use bytemuck::{cast_slice, cast_slice_mut};

/// The most channels that can have a column each.
pub const MAX_CHANNELS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channels {
    /// At least 2. The column's length must be a multiple of it.
    pub count: usize,
    /// Whether the channels follow one another in a single column.
    pub joined: bool,
}

impl Reversible for Channels {
    fn write(&self, out: &mut Buffer) {
        put_varint(out, self.count << 1 | usize::from(self.joined));
    }

    fn read(input: &mut &[u8], _: usize) -> Result<Self, Flaw> {
        let bits = take_varint(input)?;
        let (count, joined) = (bits >> 1, bits & 1 == 1);
        let most = if joined { MAX_RECORD } else { MAX_CHANNELS };
        require((2..=most).contains(&count)).map(|()| Self { count, joined })
    }

    fn outputs(&self, width: usize) -> Vec<StepOutput> {
        match self.joined {
            true => vec![Content::Picked { channels: 1 }.of_width(width)],
            false => vec![Content::Channel.of_width(width); self.count],
        }
    }

    fn growth(&self, width: usize) -> usize {
        width
    }

    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
        let Forward { encoder, arena, .. } = with;
        let len = numbers.len() / self.count;
        if len == 0 || len * self.count != numbers.len() {
            return None;
        }
        if self.joined {
            let joined = arena.numbers(numbers.len());
            deinterleave(encoder.kernel, numbers, &mut joined.chunks_mut(len).collect::<Vec<_>>());
            return Some(vec![Column::of(joined)]);
        }
        let mut channels: Vec<_> = (0..self.count).map(|_| arena.numbers(len)).collect();
        deinterleave(encoder.kernel, numbers, &mut channels);
        Some(channels.into_iter().map(|channel| Column::of(channel)).collect())
    }

    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
        let Inverse { children, decoder, mut arena, .. } = with;
        let len = out.len() / self.count;
        if len == 0 || len * self.count != out.len() {
            return Err(Flaw::ColumnLength);
        }
        let channels: Vec<&[N]> = if self.joined {
            decoder.numbers(&children[0], out.len(), &mut arena)?.chunks(len).collect()
        } else {
            let mut columns = Vec::new();
            for child in children {
                columns.push(decoder.column(child, (N::WIDTH, len), &columns, &mut arena)?);
            }
            columns.into_iter().map(Column::numbers).collect()
        };
        interleave(decoder.kernel, &channels, out);
        Ok(())
    }
}

/// From this many channels on, it pays to move them through squares.
const MANY: usize = 12;
/// The bytes that go to one channel after another, while they are in the cache.
const BATCH: usize = 16 << 10;

fn deinterleave<N: Number>(kernel: Kernel, numbers: &[N], channels: &mut [&mut [N]]) {
    let count = channels.len();
    match &mut *channels {
        _ if count <= records::LONGEST && N::WIDTH == 1 => {
            let mut planes: Vec<_> = channels.iter_mut().map(|it| cast_slice_mut(it)).collect();
            records::split(kernel, cast_slice(numbers), &mut planes);
        }
        // With a fixed count, the compiler finds the shuffles.
        [a, b] => vectorized!(kernel, {
            for ((a, b), &group) in a.iter_mut().zip(&mut **b).zip(numbers.as_chunks().0) {
                [*a, *b] = group;
            }
        }),
        [a, b, c] => vectorized!(kernel, {
            let channels = a.iter_mut().zip(&mut **b).zip(&mut **c);
            for (((a, b), c), &group) in channels.zip(numbers.as_chunks().0) {
                [*a, *b, *c] = group;
            }
        }),
        _ if count < MANY => {
            let batch = BATCH / (count * N::WIDTH);
            for (index, numbers) in numbers.chunks(batch * count).enumerate() {
                for (k, channel) in channels.iter_mut().enumerate() {
                    let pairs =
                        channel[index * batch..].iter_mut().zip(numbers.chunks_exact(count));
                    pairs.for_each(|(out, group)| *out = group[k]);
                }
            }
        }
        _ => {
            let memory = &mut Scratch::default();
            let [square, transposed] = two_squares(memory);
            for (first, down) in squares(count, channels[0].len()) {
                for (row, start) in
                    square.iter_mut().zip((down * count + first..numbers.len()).step_by(count))
                {
                    copy_side(&numbers[start..], row);
                }
                square::transpose(kernel, square, transposed);
                for (channel, row) in channels[first..].iter_mut().zip(&*transposed) {
                    copy_side(row, &mut channel[down..]);
                }
            }
        }
    }
}

/// Undoes [`deinterleave`].
fn interleave<N: Number>(kernel: Kernel, channels: &[&[N]], out: &mut [N]) {
    #[inline(always)]
    fn few<N: Number, const COUNT: usize>(channels: &[&[N]], out: &mut [N]) {
        let groups = out.as_chunks_mut::<COUNT>().0;
        let channels: [&[N]; COUNT] = std::array::from_fn(|k| &channels[k][..groups.len()]);
        for (index, group) in groups.iter_mut().enumerate() {
            for k in 0..COUNT {
                group[k] = channels[k][index];
            }
        }
    }
    match channels.len() {
        ..=records::LONGEST if N::WIDTH == 1 => {
            let planes: Vec<_> = channels.iter().map(|channel| cast_slice(channel)).collect();
            records::join(kernel, &planes, cast_slice_mut(out));
        }
        2 => vectorized!(kernel, few::<N, 2>(channels, out)),
        3 => vectorized!(kernel, few::<N, 3>(channels, out)),
        count @ ..MANY => {
            let batch = BATCH / (count * N::WIDTH);
            for (index, out) in out.chunks_mut(batch * count).enumerate() {
                for (k, channel) in channels.iter().enumerate() {
                    let pairs = channel[index * batch..].iter().zip(out.chunks_exact_mut(count));
                    pairs.for_each(|(&number, group)| group[k] = number);
                }
            }
        }
        count => {
            let memory = &mut Scratch::default();
            let [square, transposed] = two_squares(memory);
            for (first, down) in squares(count, channels[0].len()) {
                for (row, channel) in square.iter_mut().zip(&channels[first..]) {
                    copy_side(&channel[down..], row);
                }
                square::transpose(kernel, square, transposed);
                for (row, group) in
                    transposed.iter().zip(out[down * count..].chunks_exact_mut(count))
                {
                    copy_side(row, &mut group[first..]);
                }
            }
        }
    }
}

/// The first channel and the first number of each square.
fn squares(count: usize, len: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..len)
        .step_by(SIDE)
        .flat_map(move |down| (0..count).step_by(SIDE).map(move |first| (first, down)))
}
