//! Says in words how a block reads its bytes as numbers.

use super::Split;
use super::format::planes::Format;
use super::format::records::{Field, Layout, Mapping};
use crate::error::Flaw;
use crate::kernel::numbers::Transform;

/// The words for the payload of a block of `size` bytes, if its split deals in numbers.
pub fn describe(split: Split, mut payload: &[u8], size: usize) -> Result<Option<String>, Flaw> {
    let fields = match split {
        Split::Records => Layout::read(&mut payload, size)?.fields,
        Split::Planes => {
            let numbers = Format::read(&mut payload)?.numbers;
            let plain = Field::plain(numbers.width, false);
            match numbers.transform {
                Transform::None => vec![plain],
                Transform::Rotate => vec![Field { mapping: Mapping::Rotate, ..plain }],
                Transform::Delta(channels) => vec![Field { distances: vec![1], ..plain }; channels],
            }
        }
        _ => return Ok(None),
    };
    let first = &fields[0];
    let mut parts = Vec::new();
    if fields.len() <= 64 && fields.iter().all(|field| field.width == first.width) {
        let numbers = match (first.width, first.big_endian) {
            (1, _) => "1-byte numbers".to_owned(),
            (width, false) => format!("{width}-byte little-endian numbers"),
            (width, true) => format!("{width}-byte big-endian numbers"),
        };
        parts.push(if fields.len() == 1 {
            numbers
        } else {
            format!("{} channels of {numbers}", fields.len())
        });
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
            Mapping::Rotate => "with the sign moved away from the exponent",
            Mapping::Reference(_) => "with one field as the guess for another",
            Mapping::Table(_) => "with a table of the few values that occur",
            Mapping::Factor { .. } => "with a common factor taken out",
        };
        if !parts.iter().any(|part| part == words) {
            parts.push(words.to_owned());
        }
    }
    Ok(Some(parts.join(", ")))
}

/// What differences at `distances`, in ascending order, predict a number from.
fn neighbours(distances: &[usize]) -> &'static str {
    match distances {
        [1] => "the one before",
        [2] => "the last but one",
        [1, 1] => "the two before",
        [.., ..=2] => "the few before",
        [_] => "the one above",
        [1, _] => "its left and upper neighbours",
        _ => "several of its neighbours",
    }
}

/// With a comma before each three digits.
fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
