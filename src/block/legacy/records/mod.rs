//! Records, which release 1.1 wrote: a block is rows of fields, and each field is a number list.

mod head;

pub use head::{Mapping, RecordField, RecordHead};

use crate::entropy::EntropyDecoder;
use crate::simd::{Ahead, Number};
use crate::{bits::take, buffer::Scratch, error::Flaw};

#[inline(never)] // Its arrays stay off the stack while other kinds are decoded.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let layout = RecordHead::read(input, out.len())?;
    let (size, (lead, rest)) = (layout.record_size(), out.split_at_mut(layout.lead));
    let (count, (records, tail)) = (rest.len() / size, rest.split_at_mut(rest.len() / size * size));
    lead.copy_from_slice(take(input, lead.len())?);
    tail.copy_from_slice(take(input, tail.len())?);
    entropy.prefetch(Ahead::default());
    let start_of = |index: usize| layout.fields[..index].iter().map(|it| it.width).sum::<usize>();
    for (index, field) in layout.fields.iter().enumerate() {
        let mut numbers = read_numbers(input, entropy, scratch, field, count)?;
        let (all, top) = (u64::MAX >> (64 - 8 * field.width), 8 * field.width as u32 - 1);
        match field.mapping {
            Mapping::None => {}
            Mapping::Rotate => numbers.iter_mut().for_each(|it| *it = *it >> 1 | *it << top),
            Mapping::Reference(back) => {
                let (other, start) = (&layout.fields[index - back], start_of(index - back));
                for (number, record) in numbers.iter_mut().zip(records.chunks_exact(size)) {
                    let byte = |k| u64::from(record[start + other.place_of_byte(k)]) << (8 * k);
                    *number = number.plus((0..other.width).map(byte).sum());
                }
            }
            Mapping::Factor { offset, factor } => {
                let twos = factor.trailing_zeros();
                for number in &mut numbers {
                    let rotated = (*number << twos | *number >> 1 >> (top - twos)) & all;
                    *number = rotated.times(factor >> twos).plus(offset);
                }
            }
            Mapping::Table(len) => {
                // The values are written as a field of their own, each less the one before.
                let values =
                    RecordField { distances: vec![1], ..RecordField::plain(field.width, false) };
                let values = read_numbers(input, entropy, scratch, &values, len)?;
                for number in &mut numbers {
                    *number = *values.get(*number as usize).ok_or(Flaw::Index)?;
                }
            }
        }
        for k in 0..field.width {
            let bytes =
                records[start_of(index) + field.place_of_byte(k)..].iter_mut().step_by(size);
            bytes.zip(&numbers).for_each(|(byte, number)| *byte = (number >> (8 * k)) as u8);
        }
    }
    Ok(())
}

/// Takes the number list of a field, and undoes its differences.
fn read_numbers(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    scratch: &mut Scratch,
    field: &RecordField,
    count: usize,
) -> Result<Vec<u64>, Flaw> {
    let (width, mut numbers) = (field.mapped_width(), vec![0u64; count]);
    let mut planes = vec![0; width * count];
    super::numbers::decode(input, entropy, scratch, &mut Vec::from_iter(planes.chunks_mut(count)))?;
    for plane in planes.chunks(count).rev() {
        numbers.iter_mut().zip(plane).for_each(|(it, &byte)| *it = *it << 8 | u64::from(byte));
    }
    if field.is_signed() {
        numbers.iter_mut().for_each(|number| *number = number.unzigzag());
    }
    for &distance in &field.distances {
        (distance..count).for_each(|at| numbers[at] = numbers[at].plus(numbers[at - distance]));
    }
    numbers.iter_mut().for_each(|number| *number &= u64::MAX >> (64 - 8 * width));
    Ok(numbers)
}
