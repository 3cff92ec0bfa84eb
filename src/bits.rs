//! The small fields of a payload: bytes, varints, and bit fields packed from the low bit up.

use crate::{buffer::Buffer, error::Flaw};

/// Takes `len` bytes off the front of `input`.
#[inline]
pub fn take<'a>(input: &mut &'a [u8], len: usize) -> Result<&'a [u8], Flaw> {
    input.split_off(..len).ok_or(Flaw::PayloadShort)
}

#[inline]
pub fn take_byte(input: &mut &[u8]) -> Result<u8, Flaw> {
    input.split_off_first().copied().ok_or(Flaw::PayloadShort)
}

pub fn take_u32(input: &mut &[u8]) -> Result<u32, Flaw> {
    Ok(take(input, 4)?.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte)))
}

/// Takes a number below 2²¹: seven bits a byte, low bits first, the top bit set if more follow.
#[inline]
pub fn take_varint(input: &mut &[u8]) -> Result<usize, Flaw> {
    take_up_to::<3>(input).map(|value| value as usize)
}

/// Takes a size or an offset in a file: a varint of up to nine bytes, which is a number below 2⁶³.
pub fn take_size(input: &mut &[u8]) -> Result<u64, Flaw> {
    take_up_to::<9>(input)
}

/// Takes a varint of up to ten bytes. Bits past the 64th do not count.
pub fn take_long(input: &mut &[u8]) -> Result<u64, Flaw> {
    take_up_to::<10>(input)
}

#[inline]
fn take_up_to<const BYTES: u32>(input: &mut &[u8]) -> Result<u64, Flaw> {
    let mut value = 0;
    for index in 0..BYTES {
        let byte = take_byte(input)?;
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Flaw::NumberTooLong)
}

pub fn put_varint(out: &mut Buffer, value: usize) {
    put_long(out, value as u64);
}

pub fn put_long(out: &mut Buffer, mut value: u64) {
    while value >= 0x80 {
        out.put(&[value as u8 | 0x80]);
        value >>= 7;
    }
    out.put(&[value as u8]);
}

/// The fewest bits that can hold `value`.
pub fn width_of(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

/// Appends bit fields to a buffer.
pub struct BitWriter<'a> {
    out: &'a mut Buffer,
    pending: u64,
    len: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Buffer) -> Self {
        Self { out, pending: 0, len: 0 }
    }

    /// Writes `value`, which must fit `width` bits, at most 32.
    #[inline(always)]
    pub fn put(&mut self, value: u32, width: u32) {
        self.pending |= u64::from(value) << self.len;
        self.len += width;
        if self.len >= 32 {
            self.out.put(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.len -= 32;
        }
    }

    /// Writes the low `width` bits of `value`, at most 63.
    pub fn put_low(&mut self, value: u64, width: u32) {
        let value = value & ((1 << width) - 1);
        self.put(value as u32, width.min(32));
        self.put((value >> 32) as u32, width.saturating_sub(32));
    }

    /// Writes a number of at least 1 in Elias's gamma code: k zeros, a one, and its low k bits.
    #[inline]
    pub fn put_gamma(&mut self, value: u32) {
        let k = value.ilog2();
        self.put(1 << k, k + 1);
        self.put(value ^ 1 << k, k);
    }

    /// Pads with zeros to a whole byte.
    pub fn finish(self) {
        self.out.put(&self.pending.to_le_bytes()[..self.len.div_ceil(8) as usize]);
    }
}

/// Reads what [`BitWriter`] wrote.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    /// The k of the largest gamma code.
    const MAX_GAMMA: u32 = 20;

    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 57 bits, with zeros past the end.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = &self.bytes[self.position / 8..];
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.position % 8)
    }

    /// Reads `width` bits, at most 57.
    #[inline]
    pub fn take(&mut self, width: u32) -> Result<u64, Flaw> {
        let end = self.position + width as usize;
        if end > 8 * self.bytes.len() {
            return Err(Flaw::PayloadShort);
        }
        let value = self.peek() & ((1 << width) - 1);
        self.position = end;
        Ok(value)
    }

    /// Reads `width` bits, at most 63.
    #[inline]
    pub fn take_low(&mut self, width: u32) -> Result<u64, Flaw> {
        let low = self.take(width.min(32))?;
        Ok(if width <= 32 { low } else { low | self.take(width - 32)? << 32 })
    }

    #[inline]
    pub fn take_gamma(&mut self) -> Result<usize, Flaw> {
        let k = self.peek().trailing_zeros();
        if k > Self::MAX_GAMMA {
            self.take(Self::MAX_GAMMA + 1)?;
            return Err(Flaw::NumberTooLong);
        }
        Ok((self.take(2 * k + 1)? >> (k + 1) | 1 << k) as usize)
    }

    /// The bytes after the last one that was touched.
    pub fn finish(self) -> &'a [u8] {
        &self.bytes[self.position.div_ceil(8)..]
    }
}
