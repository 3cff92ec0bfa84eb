//! Records: a block is rows of fields, and each field becomes a list of small numbers.
//!
//! A field's numbers are mapped, differenced and zigzagged, in that order, while they lie in planes.

mod layout;
pub mod values;

pub use layout::{Field, Layout, MAX_DIFFERENCES, MAX_VALUES, Mapping};

use crate::buffer::{Buffer, Scratch};
use crate::kernel::{Ahead, Column, Primitives, Step};
use crate::segments::{self, Writer};
use crate::{bits::take, error::Flaw, stream};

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

/// The numbers of each field in a block of `bytes`, which must hold a whole record.
pub fn split<'a>(
    kernel: &dyn Primitives,
    layout: &Layout,
    bytes: &[u8],
    scratch: &'a mut Scratch,
) -> Vec<Column<'a>> {
    let count = layout.count(bytes.len());
    let mut columns = columns(layout, count, scratch);
    let records = &bytes[layout.lead..][..count * layout.record_size()];
    kernel.split_records(records, &mut planes(layout, &mut columns));
    columns
}

/// Appends all that comes before the fields' numbers.
pub fn write_head(layout: &Layout, bytes: &[u8], out: &mut Buffer) {
    layout.write(out);
    out.put(&bytes[..layout.lead]);
    out.put(&bytes[layout.lead + layout.count(bytes.len()) * layout.record_size()..]);
}

/// Maps the numbers in `column`, unless that takes a table. `earlier` are the fields before it.
pub fn map(kernel: &dyn Primitives, mapping: Mapping, earlier: &[Column], column: &mut Column) {
    match mapping {
        Mapping::None | Mapping::Table(_) => {}
        Mapping::Rotate => kernel.apply(Step::Rotate, column),
        Mapping::Reference(back) => {
            kernel.apply(Step::Subtract(&earlier[earlier.len() - back]), column)
        }
        Mapping::Factor { offset, factor } => values::divide(kernel, column, offset, factor),
    }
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

pub fn write_table(table: &[u64], width: usize, writer: &mut Writer, out: &mut Buffer) {
    let mut room = vec![0; width * Column::stride(table.len())];
    let mut column = Column::take(&mut &mut room[..], width, table.len());
    table.iter().enumerate().for_each(|(rank, &value)| column.set(rank, value));
    write_numbers(&table_field(width), &mut column, None, writer, out);
}

/// Appends the numbers of a field, once they are mapped. `common` is taken out of what is coded.
pub fn write_numbers(
    field: &Field,
    column: &mut Column,
    common: Option<u64>,
    writer: &mut Writer,
    out: &mut Buffer,
) {
    steps(field).for_each(|step| writer.streams.kernel().apply(step, column));
    let planes: Vec<_> = column.planes().collect();
    writer.cutter.encode_numbers(&planes, common, writer.grain, writer.streams, out);
}

#[derive(Default)]
pub struct Decoder {
    sieve: Scratch,
    table: Scratch,
}

impl Decoder {
    pub fn decode(
        &mut self,
        input: &mut &[u8],
        streams: &mut stream::Decoder,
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
        streams: &mut stream::Decoder,
        field: &Field,
        earlier: &[Column],
        column: &mut Column,
    ) -> Result<(), Flaw> {
        let kernel = streams.kernel();
        let mut read_numbers = |field: &Field, column: &mut Column| {
            let mut planes: Vec<_> = column.planes_mut().collect();
            segments::decode_numbers(input, streams, &mut self.sieve, &mut planes)?;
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
