//! Byte planes: byte k of every number goes to plane k, and each plane is a segment list.

use crate::bits::{take, take_byte};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params};
use crate::error::Flaw;
use crate::simd::transpose::{from_planes, to_planes};
use crate::simd::{Ahead, GROUP, MAX_WIDTH, Number, with_number};
use bytemuck::{bytes_of, pod_read_unaligned};

/// The bytes that are transposed together: few enough that they and their planes stay in cache.
pub const SECTION: usize = 256 << 10;
/// The furthest that a delta may reach back, in bytes.
const MAX_REACH: usize = 16;

/// How numbers lie in a block, and what is done to them before they go into planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlaneFormat {
    pub width: usize,
    /// Whether each number is rotated left by a bit, which moves its sign to the bottom.
    pub rotate: bool,
    /// How many bytes come before the first whole number.
    pub lead: usize,
}

/// Also returns the distance of a delta, or 0. Only release 1.0 writes one.
pub fn read_format(input: &mut &[u8]) -> Result<(PlaneFormat, usize), Flaw> {
    let mut field = || take_byte(input).map(usize::from);
    let (width, transform, distance, lead) = (field()?, field()?, field()?, field()?);
    let is_known = matches!((transform, distance), (0 | 1, 0) | (2, 1..));
    let fits = width <= MAX_WIDTH && lead < width && distance * width <= MAX_REACH;
    if !(is_known && width.is_power_of_two() && fits) {
        return Err(Flaw::NumberFormat);
    }
    Ok((PlaneFormat { width, rotate: transform == 1, lead }, distance))
}

/// Space for the planes of `count` numbers. They lie a cache line more than needed apart, or else
/// the same position of each would compete for the same set of the cache.
fn empty_planes(scratch: &mut Scratch, width: usize, count: usize) -> Vec<&mut [u8]> {
    let stride = count.next_multiple_of(GROUP) + GROUP;
    scratch.take(width * stride).chunks_mut(stride).map(|plane| &mut plane[..count]).collect()
}

pub fn encode(
    bytes: &[u8],
    PlaneFormat { width, rotate, lead }: PlaneFormat,
    params: Params,
    entropy: &mut EntropyEncoder,
    scratch: &mut Scratch,
    out: &mut Buffer,
) {
    let (lead, rest) = bytes.split_at(lead);
    let (numbers, tail) = rest.split_at(rest.len() - rest.len() % width);
    out.put(&[width as u8, rotate.into(), 0, lead.len() as u8]);
    out.put(lead);
    for section in numbers.chunks(SECTION) {
        let mut planes = empty_planes(scratch, width, section.len() / width);
        to_planes(entropy.kernel(), section, rotate, &mut planes);
        entropy.prefetch(Ahead::after(section));
        for plane in planes {
            entropy.encode_plane(plane, params.dense(), out);
        }
    }
    out.put(tail);
}

pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let (PlaneFormat { width, rotate, lead }, distance) = read_format(input)?;
    let (lead, rest) = out.split_at_mut_checked(lead).ok_or(Flaw::NumberFormat)?;
    let (numbers, tail) = rest.split_at_mut(rest.len() - rest.len() % width);
    lead.copy_from_slice(take(input, lead.len())?);
    for section in numbers.chunks_mut(SECTION) {
        let count = section.len() / width;
        entropy.prefetch(Ahead::over(section));
        let mut planes = [&[][..]; MAX_WIDTH];
        for (plane, space) in planes.iter_mut().zip(empty_planes(scratch, width, count)) {
            // The numbers that have none before them for a delta stay out of the segments.
            let (head, rest) = space.split_at_mut(distance.min(count));
            if head.is_empty()
                && let Some(raw) = EntropyDecoder::borrow(input, count)
            {
                *plane = raw;
                continue;
            }
            head.copy_from_slice(take(input, head.len())?);
            entropy.decode(input, rest)?;
            *plane = space;
        }
        from_planes(entropy.kernel, &planes[..width], rotate, section);
        if distance > 0 {
            with_number!(width, N => undo_delta::<N>(distance, section));
        }
    }
    tail.copy_from_slice(take(input, tail.len())?);
    Ok(())
}

fn undo_delta<N: Number>(distance: usize, bytes: &mut [u8]) {
    let mut earlier = [N::ZERO; MAX_REACH];
    for (number, channel) in bytes.chunks_exact_mut(N::WIDTH).zip((0..distance).cycle()) {
        let delta = pod_read_unaligned::<N>(number).in_order(false).unzigzag();
        earlier[channel] = earlier[channel].plus(delta);
        number.copy_from_slice(bytes_of(&earlier[channel].in_order(false)));
    }
}
