//! The root of a plan: it reads a block as records, and hands on a column for each field.

use super::column::ColumnMut;
use super::decode::PlanDecoder;
use super::{Arena, Column, PlanNode};
use crate::bits::{put_varint, take_byte, take_varint};
use crate::simd::{Kernel, Number, vectorized, with_number};
use crate::{buffer::Buffer, error::Flaw};
use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

/// The longest record, in bytes.
pub const MAX_RECORD: usize = 1 << 15;
pub const MAX_FIELDS: usize = 256;
/// The bytes of records that give or take one field after another, while they are in the cache.
const BATCH: usize = 16 << 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// How many bytes come before the first record.
    pub lead: usize,
    pub fields: Vec<Field>,
}

/// Numbers that stand side by side in every record. They form one column, record after record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// 1, 2, 3, 4 or 8. Numbers of 3 bytes are signed, and are widened to 4.
    pub width: usize,
    pub big_endian: bool,
    pub count: usize,
}

impl Field {
    pub fn size(self) -> usize {
        self.width * self.count
    }

    /// The number that starts at `at`.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], at: usize) -> u64 {
        let Self { width, big_endian, .. } = self;
        if let Some(&word) = bytes[at..].first_chunk() {
            let unused = 64 - 8 * width as u32;
            return if big_endian {
                u64::from_be_bytes(word) >> unused
            } else {
                u64::from_le_bytes(word) << unused >> unused
            };
        }
        let (bytes, append) =
            (bytes[at..][..width].iter(), |number, &byte| number << 8 | u64::from(byte));
        if big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) }
    }

    /// The width of the numbers in its column.
    pub fn column_width(self) -> usize {
        self.width.next_power_of_two()
    }
}

impl Record {
    pub fn size(&self) -> usize {
        self.fields.iter().map(|field| field.size()).sum()
    }

    pub(super) fn widths(&self) -> impl Iterator<Item = usize> {
        self.fields.iter().map(|field| field.column_width()).chain([1])
    }

    pub(super) fn write(&self, out: &mut Buffer) {
        put_varint(out, self.lead);
        out.put(&[(self.fields.len() - 1) as u8]);
        for field in &self.fields {
            put_varint(
                out,
                (field.count - 1) << 4 | usize::from(field.big_endian) << 3 | (field.width - 1),
            );
        }
    }

    pub(super) fn read(input: &mut &[u8], size: usize) -> Result<Self, Flaw> {
        let lead = take_varint(input)?;
        let fields = (0..=take_byte(input)?).map(|_| {
            let bits = take_varint(input)?;
            let field =
                Field { width: bits % 8 + 1, big_endian: bits & 8 != 0, count: bits / 16 + 1 };
            if matches!(field.width, 1..=4 | 8) { Ok(field) } else { Err(Flaw::FieldFormat) }
        });
        let record = Self { lead, fields: fields.collect::<Result<_, _>>()? };
        if record.size() > MAX_RECORD || lead + record.size() > size {
            return Err(Flaw::RecordSize);
        }
        Ok(record)
    }

    /// Whether a block's own bytes can serve as the column, if they start at `address`.
    fn is_native(&self, address: usize) -> bool {
        let [Field { width, big_endian, .. }] = self.fields[..] else { return false };
        let is_in_order = width == 1 || big_endian == cfg!(target_endian = "big");
        width != 3 && is_in_order && address.is_multiple_of(width)
    }

    /// The column of each field, and then the bytes before and after the records.
    pub fn encode<'a>(
        &self,
        kernel: Kernel,
        bytes: &'a [u8],
        arena: &mut Arena<'a>,
    ) -> Vec<Column<'a>> {
        let (lead, records, tail) = self.cut(bytes);
        let mut columns = if self.is_native(records.as_ptr().addr()) {
            vec![with_number!(self.fields[0].width, N => Column::of::<N>(cast_slice(records)))]
        } else {
            self.gather(kernel, bytes, arena)
        };
        let outside = arena.numbers::<u8>(lead.len() + tail.len());
        outside[..lead.len()].copy_from_slice(lead);
        outside[lead.len()..].copy_from_slice(tail);
        columns.push(Column::of(outside));
        columns
    }

    /// The bytes before the records, the records, and the bytes after them.
    fn cut<'a>(&self, bytes: &'a [u8]) -> (&'a [u8], &'a [u8], &'a [u8]) {
        let (lead, rest) = bytes.split_at(self.lead);
        let (records, tail) = rest.split_at(rest.len() - rest.len() % self.size());
        (lead, records, tail)
    }

    /// Copies the column of each field out of a block.
    pub(super) fn gather<'a>(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        arena: &mut Arena<'a>,
    ) -> Vec<Column<'a>> {
        let (_, records, _) = self.cut(bytes);
        let (size, batch) = (self.size(), BATCH.div_ceil(self.size()));
        let column =
            |field: &Field| arena.column(field.column_width(), records.len() / size * field.count);
        let mut columns: Vec<_> = self.fields.iter().map(column).collect();
        for (index, records) in records.chunks(batch * size).enumerate() {
            let mut offset = 0;
            for (&field, column) in self.fields.iter().zip(&mut columns) {
                let (first, len) =
                    (index * batch * field.count, records.len() / size * field.count);
                with_form!(field, N, W, BIG => {
                    let numbers = &mut column.reborrow().numbers::<N>()[first..][..len];
                    let count = field.count;
                    vectorized!(kernel, load::<N, W, BIG>(records, size, offset, count, numbers));
                });
                offset += field.size();
            }
        }
        columns.into_iter().map(ColumnMut::done).collect()
    }

    /// `bases` has a column for each field, or none.
    pub(super) fn decode(
        &self,
        nodes: &[PlanNode],
        bases: &[Column],
        decoder: &mut PlanDecoder,
        mut arena: Arena,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let (size, (lead, rest)) = (self.size(), out.split_at_mut(self.lead));
        let (count, (records, tail)) =
            (rest.len() / size, rest.split_at_mut(rest.len() / size * size));
        if self.is_native(records.as_ptr().addr()) {
            let width = self.fields[0].width;
            let column = with_number!(width, N => ColumnMut::of::<N>(cast_slice_mut(records)));
            decoder.fill(&nodes[0], bases, arena.inner(), column)?;
        } else {
            let columns =
                self.fields.iter().zip(nodes).enumerate().map(|(index, (field, node))| {
                    let base = bases.get(index..=index).unwrap_or_default();
                    decoder.column(
                        node,
                        (field.column_width(), count * field.count),
                        base,
                        &mut arena,
                    )
                });
            let columns = columns.collect::<Result<Vec<_>, _>>()?;
            self.scatter(decoder.kernel, &columns, records);
        }
        let outside =
            decoder.numbers(&nodes[self.fields.len()], lead.len() + tail.len(), &mut arena)?;
        lead.copy_from_slice(&outside[..lead.len()]);
        tail.copy_from_slice(&outside[lead.len()..]);
        Ok(())
    }

    fn scatter(&self, kernel: Kernel, columns: &[Column], records: &mut [u8]) {
        let (size, batch) = (self.size(), BATCH.div_ceil(self.size()));
        for (index, records) in records.chunks_mut(batch * size).enumerate() {
            let mut offset = 0;
            for (&field, column) in self.fields.iter().zip(columns) {
                let (first, len) =
                    (index * batch * field.count, records.len() / size * field.count);
                with_form!(field, N, W, BIG => {
                    let (numbers, records) = (&column.numbers::<N>()[first..][..len], &mut *records);
                    let count = field.count;
                    vectorized!(kernel, store::<N, W, BIG>(numbers, size, offset, count, records));
                });
                offset += field.size();
            }
        }
    }
}

/// Evaluates an expression with a field's number type, width and byte order as constants.
macro_rules! with_form {
    ($field:expr, $number:ident, $width:ident, $big:ident => $body:expr) => {
        with_form!(@ $field, $number, $width, $big, $body;
            u8, 1, false; u16, 2, false; u16, 2, true; u32, 3, false; u32, 3, true;
            u32, 4, false; u32, 4, true; u64, 8, false; u64, 8, true)
    };
    (@ $field:expr, $number:ident, $width:ident, $big:ident, $body:expr;
        $($type:ty, $bytes:literal, $order:literal);*) => {
        match ($field.width, $field.big_endian && $field.width > 1) {
            $(($bytes, $order) => {
                type $number = $type;
                const $width: usize = $bytes;
                const $big: bool = $order;
                $body
            })*
            _ => unreachable!("a field has one of these widths"),
        }
    };
}
use with_form;

#[inline(always)]
fn number<N: Number, const W: usize, const BIG: bool>(bytes: &[u8; W]) -> N {
    if W == N::WIDTH {
        return pod_read_unaligned::<N>(bytes).in_order(BIG);
    }
    let [low, high] = if BIG { [bytes[2], bytes[0]] } else { [bytes[0], bytes[2]] };
    N::cut((i32::from_le_bytes([0, low, bytes[1], high]) >> 8) as u64)
}

#[inline(always)]
fn bytes<N: Number, const W: usize, const BIG: bool>(number: N) -> [u8; W] {
    let skipped = if BIG { N::WIDTH - W } else { 0 };
    *bytes_of(&number.in_order(BIG))[skipped..].first_chunk().expect("a field fits its number")
}

/// Reads `count` numbers from `offset` on in each `size` bytes of `records`.
#[inline(always)]
fn load<N: Number, const W: usize, const BIG: bool>(
    records: &[u8],
    size: usize,
    offset: usize,
    count: usize,
    out: &mut [N],
) {
    if count * W == size {
        for (out, bytes) in out.iter_mut().zip(records.as_chunks().0) {
            *out = number::<N, W, BIG>(bytes);
        }
        return;
    }
    for k in 0..count {
        for (out, record) in out.chunks_exact_mut(count).zip(records.chunks_exact(size)) {
            let bytes = record[offset + k * W..].first_chunk().expect("a field lies in its record");
            out[k] = number::<N, W, BIG>(bytes);
        }
    }
}

/// Undoes [`load`].
#[inline(always)]
fn store<N: Number, const W: usize, const BIG: bool>(
    numbers: &[N],
    size: usize,
    offset: usize,
    count: usize,
    records: &mut [u8],
) {
    if count * W == size {
        for (out, &number) in records.as_chunks_mut().0.iter_mut().zip(numbers) {
            *out = bytes::<N, W, BIG>(number);
        }
        return;
    }
    for k in 0..count {
        for (numbers, record) in numbers.chunks_exact(count).zip(records.chunks_exact_mut(size)) {
            record[offset + k * W..][..W].copy_from_slice(&bytes::<N, W, BIG>(numbers[k]));
        }
    }
}
