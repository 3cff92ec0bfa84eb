//! The start of a block's payload, which names the bytes of the base that the block differs from.

use crate::bits::{put_varint, take, take_byte, take_varint};
use crate::{buffer::Buffer, error::Flaw};

/// The most extents in a block. This bounds the reads that it takes.
pub const MAX_EXTENTS: usize = 4096;

/// Consecutive bytes of the base.
pub struct Extent {
    pub offset: u64,
    pub len: usize,
}

pub struct Head {
    /// The size of the whole base.
    pub base_size: u64,
    /// Joined, they are as long as the block.
    pub extents: Vec<Extent>,
    /// That of the joined extents.
    pub checksum: u32,
}

impl Head {
    pub fn write(&self, out: &mut Buffer) {
        put_long(out, self.base_size);
        put_varint(out, self.extents.len());
        for extent in &self.extents {
            put_varint(out, extent.len);
            put_long(out, extent.offset);
        }
        out.put(&self.checksum.to_le_bytes());
    }

    /// Takes the head of a block of `size` bytes off the front of `input`.
    pub fn read(input: &mut &[u8], size: usize) -> Result<Self, Flaw> {
        let (base_size, count) = (take_long(input)?, take_varint(input)?);
        if !(1..=MAX_EXTENTS).contains(&count) {
            return Err(Flaw::ExtentCount);
        }
        let (mut extents, mut missing) = (Vec::with_capacity(count), size);
        for _ in 0..count {
            let (len, offset) = (take_varint(input)?, take_long(input)?);
            missing = missing.checked_sub(len).filter(|_| len > 0).ok_or(Flaw::ExtentLengths)?;
            if offset + len as u64 > base_size {
                return Err(Flaw::ExtentOutside);
            }
            extents.push(Extent { offset, len });
        }
        if missing > 0 {
            return Err(Flaw::ExtentLengths);
        }
        let checksum = take(input, 4)?.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte));
        Ok(Self { base_size, extents, checksum })
    }
}

/// The size of the base that a block's payload asks for.
pub fn stated_size(mut payload: &[u8]) -> Result<u64, Flaw> {
    take_long(&mut payload)
}

pub fn checksum(base: &[u8]) -> u32 {
    crc_fast::crc32_iscsi(base)
}

/// Takes a varint of up to nine bytes, which is a number below 2⁶³.
fn take_long(input: &mut &[u8]) -> Result<u64, Flaw> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = take_byte(input)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Flaw::NumberTooLong)
}

fn put_long(out: &mut Buffer, mut value: u64) {
    while value >= 0x80 {
        out.put(&[value as u8 | 0x80]);
        value >>= 7;
    }
    out.put(&[value as u8]);
}
