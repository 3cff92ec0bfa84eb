//! Prints a column of numbers quickly.
//!
//! All digits of a number are worked out at once. Values with the same format and outline have the
//! same layout, which is kept as one shuffle of those digits.

use super::format::{self, Cell, MAX_PLACES, Outline};
use super::{Interner, STRIDE, Span, marks::OPTIONAL};
use crate::simd::{Kernel, stride, vectorized};
use crate::{buffer::at_least, error::Flaw, lz77::GOLDEN};
use fearless_simd::{prelude::*, u8x32};

/// A number's digits are in three groups of eight, with the units in this byte. The bytes after it are 0.
pub const UNITS: usize = 23;
pub const GROUP: u64 = 100_000_000;
/// So many numbers are split into digits together.
const BATCH: usize = 256;
/// No column of real numbers has more layouts.
const MOST_LAYOUTS: usize = 1 << 10;

struct Layout {
    key: u64,
    len: usize,
    /// For each byte, where its digit lies and what is added to that.
    shuffle: [u8; STRIDE],
    bytes: [u8; STRIDE],
}

#[derive(Default)]
struct Layouts(Interner<Layout>);

#[derive(Default)]
pub struct Printer {
    layouts: Layouts,
    digits: Digits,
}

/// The strings of a block, and after them the numbers that have been printed.
pub struct Pool<'a> {
    /// With [`STRIDE`] bytes to spare.
    pub bytes: &'a mut [u8],
    pub len: usize,
}

/// The values of a column.
#[derive(Clone, Copy)]
pub struct Unprinted<'a> {
    /// Its strings, and whether each is a format.
    pub entries: &'a [(Span, bool)],
    pub indices: &'a [u64],
    pub numbers: &'a [u64],
}

impl Pool<'_> {
    /// Prints one value after another, as the format page has it.
    pub fn print_plainly(&mut self, column: Unprinted, out: &mut [Span]) -> Result<(), Flaw> {
        for ((&index, &number), span) in column.indices.iter().zip(column.numbers).zip(out) {
            let (entry, is_format) = column.entries[index as usize];
            *span = entry;
            if is_format {
                let value = format::print(entry.of(self.bytes), number.cast_signed());
                if value.len() > STRIDE {
                    return Err(Flaw::TextFormat);
                }
                let room = self.bytes.get_mut(self.len..self.len + STRIDE).ok_or(Flaw::TextSize)?;
                room[..value.len()].copy_from_slice(&value);
                *span = Span::new(self.len, value.len());
                self.len += value.len();
            }
        }
        Ok(())
    }
}

impl Printer {
    /// Fills `out` with where each value lies in `pool`.
    pub fn print(
        &mut self,
        kernel: Kernel,
        pool: &mut Pool,
        column: Unprinted,
        out: &mut [Span],
    ) -> Result<(), Flaw> {
        self.layouts.0.clear(column.numbers.len().min(MOST_LAYOUTS));
        let size = |number: &u64| number.cast_signed().unsigned_abs();
        let largest = vectorized!(kernel, column.numbers.iter().map(size).fold(0, u64::max));
        vectorized!(kernel, |cpu| match largest {
            ..GROUP => self.print_groups::<1>(cpu, pool, column, out),
            _ if largest < GROUP * GROUP => self.print_groups::<2>(cpu, pool, column, out),
            _ => self.print_groups::<3>(cpu, pool, column, out),
        })
    }

    /// For numbers with at most so many groups of digits.
    #[inline(always)]
    fn print_groups<const GROUPS: usize>(
        &mut self,
        cpu: impl Simd,
        pool: &mut Pool,
        Unprinted { entries, indices, numbers }: Unprinted,
        out: &mut [Span],
    ) -> Result<(), Flaw> {
        let trims = entries.iter().any(|(entry, _)| entry.of(pool.bytes).contains(&OPTIONAL));
        let (bytes, mut len) = (&mut *pool.bytes, pool.len);
        let lanes = u8x32::from_fn(cpu, |lane| lane as u8);
        let own = lanes.simd_le(UNITS as u8) & lanes.simd_ge((UNITS + 1 - 8 * GROUPS) as u8);
        for ((indices, numbers), out) in
            indices.chunks(BATCH).zip(numbers.chunks(BATCH)).zip(out.chunks_mut(BATCH))
        {
            let all = self.digits.of::<GROUPS>(numbers);
            for (at, ((&index, &number), span)) in indices.iter().zip(numbers).zip(out).enumerate()
            {
                let (entry, is_format) = entries[index as usize];
                if !is_format {
                    *span = entry;
                    continue;
                }
                let digits = stride::read(all, 8 * GROUPS * at).expect("bytes lie around them");
                let digits = own.select(u8x32::load_array_ref(cpu, digits), u8x32::splat(cpu, 0));
                let set = (digits.simd_ne(0).to_bitmask() as u32) << (31 - UNITS);
                let outline = Outline {
                    is_negative: number.cast_signed() < 0,
                    digits: 32 - set.trailing_zeros() as usize,
                    zeros: if trims { set.leading_zeros() as usize } else { 0 },
                };
                let key =
                    index << 16 | (outline.digits << 8 | outline.zeros << 1) as u64 | number >> 63;
                let layout = match self.layouts.0.find(key.wrapping_mul(GOLDEN), |it| it.key == key)
                {
                    Ok((_, layout)) => layout,
                    Err(_) => self.layouts.add(key, entry.of(bytes), outline)?,
                };
                let value = digits.swizzle_dyn(u8x32::load_array_ref(cpu, &layout.shuffle))
                    + u8x32::load_array_ref(cpu, &layout.bytes);
                stride::write::<STRIDE>(bytes, len, &value.into()).ok_or(Flaw::TextSize)?;
                *span = Span::new(len, layout.len);
                len += layout.len;
            }
        }
        pool.len = len;
        Ok(())
    }
}

impl Layouts {
    #[cold]
    fn add(&mut self, key: u64, format: &[u8], outline: Outline) -> Result<&Layout, Flaw> {
        const _: () = assert!(MAX_PLACES <= UNITS);
        let cells = format::lay_out(format, outline);
        if cells.len() > STRIDE {
            return Err(Flaw::TextFormat);
        }
        let (mut shuffle, mut bytes) = ([UNITS as u8 + 1; STRIDE], [b'0'; STRIDE]);
        for (at, &cell) in cells.iter().enumerate() {
            match cell {
                Cell::Byte(byte) => bytes[at] = byte,
                Cell::Digit(power) => shuffle[at] = (UNITS - power) as u8,
            }
        }
        if self.0.entries.len() == MOST_LAYOUTS {
            self.0.clear(MOST_LAYOUTS);
        }
        let slot = self.0.find(key.wrapping_mul(GOLDEN), |_| false).err().expect("none is wanted");
        Ok(self.0.insert(slot, Layout { key, len: cells.len(), shuffle, bytes }).1)
    }
}

/// Space for the digits of some numbers, in fours, in pairs and one by one.
#[derive(Default)]
struct Digits {
    fours: Vec<[u16; 2]>,
    pairs: Vec<[u16; 2]>,
    single: Vec<[u8; 2]>,
}

impl Digits {
    /// So many groups of digits for each number. Arbitrary bytes lie around them, so that the units of
    /// the first are at [`UNITS`]. Each loop halves what the last one left, and is vectorised.
    #[inline(always)]
    fn of<const GROUPS: usize>(&mut self, numbers: &[u64]) -> &[u8] {
        let fours = at_least(&mut self.fours, GROUPS * numbers.len());
        for (fours, number) in fours.as_chunks_mut::<GROUPS>().0.iter_mut().zip(numbers) {
            let mut rest = number.cast_signed().unsigned_abs();
            for (at, fours) in fours.iter_mut().enumerate().rev() {
                let group = if at == 0 { rest } else { rest % GROUP } as u32;
                (*fours, rest) =
                    ([group / 10_000, group % 10_000].map(|it| it as u16), rest / GROUP);
            }
        }
        let pairs = at_least(&mut self.pairs, 2 * fours.len());
        pairs
            .iter_mut()
            .zip(fours.as_flattened())
            .for_each(|(pairs, it)| *pairs = [it / 100, it % 100]);
        let single = at_least(&mut self.single, 2 * pairs.len() + STRIDE / 2);
        let own = single[(UNITS + 1 - 8 * GROUPS) / 2..].iter_mut().zip(pairs.as_flattened());
        own.for_each(|(single, it)| *single = ((it / 10) | (it % 10) << 8).to_le_bytes());
        single.as_flattened()
    }
}
