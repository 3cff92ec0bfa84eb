//! Planes: byte k of every number goes to plane k, and each plane is a segment list.

use crate::bits::{take, take_byte};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{self, Cutter, Grain};
use crate::simd::numbers::{MAX_REACH, MAX_WIDTH, Numbers, Transform};
use crate::simd::{Ahead, GROUP};
use crate::{error::Flaw, huffman, select::Weights};

/// The bytes that are transposed together: few enough that they and their planes stay in cache.
const SECTION: usize = 256 << 10;

/// How a block's bytes are read as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub numbers: Numbers,
    /// How many bytes come before the first whole number.
    pub lead: usize,
}

impl Format {
    /// How many numbers at the start of a section have none before them for a delta. Their bytes
    /// stay out of the segments: one stray byte would cost a plane of zeros a bit for each.
    fn distance(self) -> usize {
        if let Transform::Delta(distance) = self.numbers.transform { distance } else { 0 }
    }

    pub fn read(input: &mut &[u8]) -> Result<Self, Flaw> {
        let mut field = || take_byte(input).map(usize::from);
        let (width, transform, distance, lead) = (field()?, field()?, field()?, field()?);
        let transform = match (transform, distance) {
            (0, 0) => Transform::None,
            (1, 0) => Transform::Rotate,
            (2, 1..) if distance * width <= MAX_REACH => Transform::Delta(distance),
            _ => return Err(Flaw::NumberFormat),
        };
        if !width.is_power_of_two() || width > MAX_WIDTH || lead >= width {
            return Err(Flaw::NumberFormat);
        }
        Ok(Self { numbers: Numbers { width, transform }, lead })
    }
}

/// Room for the planes of `count` numbers. They lie a cache line more than needed apart, or else
/// the same position of each would compete for the same set of the cache.
fn plane_rooms(
    scratch: &mut Scratch,
    width: usize,
    count: usize,
) -> impl Iterator<Item = &mut [u8]> {
    let stride = count.next_multiple_of(GROUP) + GROUP;
    scratch.take(width * stride).chunks_mut(stride).map(move |room| &mut room[..count])
}

pub fn encode(
    bytes: &[u8],
    Weights { numbers: kind, lead }: Weights,
    grain: Grain,
    cutter: &mut Cutter,
    streams: &mut huffman::Encoder,
    scratch: &mut Scratch,
    out: &mut Buffer,
) {
    let (width, (lead, rest)) = (kind.width, bytes.split_at(lead));
    let (numbers, tail) = rest.split_at(rest.len() - rest.len() % width);
    out.put(&[width as u8, (kind.transform == Transform::Rotate).into(), 0, lead.len() as u8]);
    out.put(lead);
    for section in numbers.chunks(SECTION) {
        let mut planes: Vec<_> = plane_rooms(scratch, width, section.len() / width).collect();
        streams.kernel().transpose(kind, section, &mut planes);
        streams.ahead = Ahead::after(section);
        for plane in planes {
            cutter.encode_plane(plane, grain.dense(), streams, out);
        }
    }
    out.put(tail);
}

pub fn decode(
    input: &mut &[u8],
    streams: &mut huffman::Decoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let format = Format::read(input)?;
    let width = format.numbers.width;
    let (lead, rest) = out.split_at_mut_checked(format.lead).ok_or(Flaw::NumberFormat)?;
    let (numbers, tail) = rest.split_at_mut(rest.len() - rest.len() % width);
    lead.copy_from_slice(take(input, lead.len())?);
    for section in numbers.chunks_mut(SECTION) {
        let count = section.len() / width;
        streams.ahead = Ahead::over(section);
        let mut planes = [&[][..]; MAX_WIDTH];
        for (plane, room) in planes.iter_mut().zip(plane_rooms(scratch, width, count)) {
            let (head, rest) = room.split_at_mut(format.distance().min(count));
            if head.is_empty()
                && let Some(raw) = entropy::borrow(input, count)
            {
                *plane = raw;
                continue;
            }
            head.copy_from_slice(take(input, head.len())?);
            entropy::decode(input, streams, rest)?;
            *plane = room;
        }
        streams.kernel().untranspose(format.numbers, &planes[..width], section);
    }
    tail.copy_from_slice(take(input, tail.len())?);
    Ok(())
}
