//! Says in words how a block reads its bytes as numbers.

use super::legacy::records::{Mapping, RecordField, RecordHead};
use super::{Split, planes};
use crate::transform::words::{self, DICTIONARY, FACTOR, ROTATED, grouped, neighbours, numbers};
use crate::{bits::take_u32, error::Flaw, transform::Plan};

/// The words for the payload of a block of `size` bytes, if it holds numbers.
pub fn describe(split: Split, mut payload: &[u8], size: usize) -> Result<Option<String>, Flaw> {
    let fields = match split {
        Split::Plan => return Ok(Some(words::of(&read_plan(payload, size)?))),
        Split::Records => RecordHead::read(&mut payload, size)?.fields,
        Split::Planes => {
            let (format, channels) = planes::read_format(&mut payload)?;
            let mapping = if format.rotate { Mapping::Rotate } else { Mapping::None };
            let distances = vec![1; channels.min(1)];
            vec![
                RecordField { mapping, distances, ..RecordField::plain(format.width, false) };
                channels.max(1)
            ]
        }
        _ => return Ok(None),
    };
    let first = &fields[0];
    let mut parts = Vec::new();
    if fields.len() <= 64 && fields.iter().all(|field| field.width == first.width) {
        parts.push(numbers(first.width, first.big_endian, fields.len()));
    } else {
        let size: usize = fields.iter().map(|field| field.width).sum();
        parts.push(format!("records of {} bytes", grouped(size)));
    }
    let predicted: Vec<_> = fields.iter().filter(|field| !field.distances.is_empty()).collect();
    if let Some(field) = predicted.iter().max_by_key(|field| field.distances.len()) {
        let mut distances = field.distances.clone();
        distances.sort_unstable();
        let mut far: Vec<_> = distances.iter().filter(|&&distance| distance > 2).collect();
        far.dedup();
        parts.extend(
            ["rows", "slices"]
                .iter()
                .zip(far)
                .map(|(name, &len)| format!("{name} of {}", grouped(len))),
        );
        let which = if predicted.len() == fields.len() { "each" } else { "some" };
        parts.push(format!("{which} predicted from {}", neighbours(&distances)));
    }
    for field in &fields {
        let words = match field.mapping {
            Mapping::None => continue,
            Mapping::Rotate => ROTATED,
            Mapping::Reference(_) => "with one field as the guess for another",
            Mapping::Table(_) => DICTIONARY,
            Mapping::Factor { .. } => FACTOR,
        };
        if !parts.iter().any(|part| part == words) {
            parts.push(words.to_owned());
        }
    }
    Ok(Some(parts.join(", ")))
}

fn read_plan(mut payload: &[u8], size: usize) -> Result<Plan, Flaw> {
    let _checksum = take_u32(&mut payload)?;
    Plan::read(&mut payload, size)
}
