//! Records: a block is rows of fields, and each field becomes a list of small numbers.
//!
//! A field's numbers are mapped, differenced and zigzagged, in that order, while they lie in planes.

mod layout;
mod values;

pub use layout::{Field, Layout, Mapping};

use crate::simd::{Ahead, Column, Step};
use crate::{bits::take, buffer::Scratch, entropy, error::Flaw, huffman};

/// A column for each field of `count` records.
fn columns<'a>(layout: &Layout, count: usize, scratch: &'a mut Scratch) -> Vec<Column<'a>> {
    let mut room = scratch.take(layout.record_size() * Column::stride(count));
    layout.fields.iter().map(|field| Column::take(&mut room, field.width, count)).collect()
}

/// The planes in the order of a record's bytes.
fn planes<'a>(layout: &Layout, columns: &'a mut [Column]) -> Vec<&'a mut [u8]> {
    let mut planes = Vec::new();
    for (field, column) in layout.fields.iter().zip(columns) {
        match field.big_endian {
            true => planes.extend(column.planes_mut().rev()),
            false => planes.extend(column.planes_mut()),
        }
    }
    planes
}

/// What is done to a field's numbers after their mapping.
fn steps(field: &Field) -> impl DoubleEndedIterator<Item = Step<'_>> {
    let differences = field.distances.iter().map(|&distance| Step::Difference(distance));
    differences.chain(field.is_signed().then_some(Step::Zigzag))
}

/// A table is written as a field of its own, with each value less the one before.
fn table_field(width: usize) -> Field {
    Field { distances: vec![1], ..Field::plain(width, false) }
}

#[derive(Default)]
pub struct Decoder {
    sieve: Scratch,
    table: Scratch,
}

impl Decoder {
    #[inline(never)] // Its arrays stay off the stack while other kinds are decoded.
    pub fn decode(
        &mut self,
        input: &mut &[u8],
        streams: &mut huffman::Decoder,
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<(), Flaw> {
        let (layout, kernel) = (Layout::read(input, out.len())?, streams.kernel());
        let count = layout.count(out.len());
        let (lead, rest) = out.split_at_mut(layout.lead);
        let (records, tail) = rest.split_at_mut(count * layout.record_size());
        lead.copy_from_slice(take(input, lead.len())?);
        tail.copy_from_slice(take(input, tail.len())?);
        streams.ahead = Ahead::default();
        let mut columns = columns(&layout, count, scratch);
        for (index, field) in layout.fields.iter().enumerate() {
            let (earlier, rest) = columns.split_at_mut(index);
            self.decode_field(input, streams, field, earlier, &mut rest[0])?;
        }
        let planes = planes(&layout, &mut columns);
        kernel.join_records(&planes.iter().map(|plane| &**plane).collect::<Vec<_>>(), records);
        Ok(())
    }

    fn decode_field(
        &mut self,
        input: &mut &[u8],
        streams: &mut huffman::Decoder,
        field: &Field,
        earlier: &[Column],
        column: &mut Column,
    ) -> Result<(), Flaw> {
        let kernel = streams.kernel();
        let mut read_numbers = |field: &Field, column: &mut Column| {
            let mut planes: Vec<_> = column.planes_mut().collect();
            entropy::decode_numbers(input, streams, &mut self.sieve, &mut planes)?;
            steps(field).rev().for_each(|step| kernel.undo(step, column));
            Ok(())
        };
        read_numbers(field, &mut column.narrowed(field.mapped_width()))?;
        match field.mapping {
            Mapping::None => {}
            Mapping::Rotate => kernel.undo(Step::Rotate, column),
            Mapping::Reference(back) => {
                kernel.undo(Step::Subtract(&earlier[earlier.len() - back]), column)
            }
            Mapping::Factor { offset, factor } => values::multiply(kernel, column, offset, factor),
            Mapping::Table(len) => {
                let mut room = self.table.take(field.width * Column::stride(len));
                let mut table = Column::take(&mut room, field.width, len);
                read_numbers(&table_field(field.width), &mut table)?;
                values::look_up(kernel, &table, field.mapped_width(), column)?;
            }
        }
        Ok(())
    }
}
