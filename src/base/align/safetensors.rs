//! Reads the header of a safetensors file: its length in eight bytes, and then that much JSON.
//!
//! Nothing in it is trusted. Names and shapes are kept only as hashes, which bounds the memory, and
//! two that collide merely make a poor match.

use crate::{base::Base, error::BaseError};
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::{fmt, ops::Range};

/// The bytes that hold the length.
const PREFIX: usize = 8;
/// A header that is longer, or has more tensors, is passed over.
const MAX_JSON: u64 = 8 << 20;
const MAX_TENSORS: usize = 50_000;
/// No tensor ends further on, so that the distance between any two fits an `i64`.
const MAX_OFFSET: u64 = 1 << 62;

pub struct Header {
    /// Where the header ends in the file.
    pub data_start: u64,
    /// Those that have any bytes, in the order of the file. None overlaps another.
    pub tensors: Vec<Tensor>,
}

pub struct Tensor {
    /// Where its bytes lie in the file.
    pub range: Range<u64>,
    pub name: u64,
    /// Stands for its type and its shape.
    pub kind: u64,
    /// The same without the first dimension.
    pub row_kind: u64,
    /// The bytes of each number.
    pub width: u8,
}

/// How long the header is with its prefix, if `start` has a prefix that states a length to be read.
fn stated_len(start: &[u8]) -> Option<usize> {
    let len = u64::from_le_bytes(*start.first_chunk::<PREFIX>()?);
    (len <= MAX_JSON).then(|| PREFIX + len as usize)
}

/// Adds to `header` what belongs to it of the file's next `bytes`. Returns whether more is needed.
pub fn collect(header: &mut Vec<u8>, mut bytes: &[u8]) -> bool {
    let mut fill_to = |header: &mut Vec<u8>, len: usize| {
        let more;
        (more, bytes) = bytes.split_at(len.saturating_sub(header.len()).min(bytes.len()));
        header.extend(more);
        header.len() < len
    };
    fill_to(header, PREFIX) || stated_len(header).is_some_and(|len| fill_to(header, len))
}

/// The header of `base`, if it has a sound one.
pub fn read(base: &Base) -> Result<Option<Header>, BaseError> {
    let mut bytes = vec![0; base.size().min(PREFIX as u64) as usize];
    base.read(0, &mut bytes)?;
    let Some(len) = stated_len(&bytes).filter(|&len| len as u64 <= base.size()) else {
        return Ok(None);
    };
    bytes.resize(len, 0);
    base.read(0, &mut bytes)?;
    Ok(parse(&bytes))
}

/// The header at the start of `bytes`, if it is all there and sound.
pub fn parse(bytes: &[u8]) -> Option<Header> {
    let len = stated_len(bytes)?;
    let mut json = serde_json::Deserializer::from_slice(bytes.get(PREFIX..len)?);
    let mut tensors = json.deserialize_map(Tensors { data_start: len as u64 }).ok()?;
    tensors.sort_unstable_by_key(|tensor| tensor.range.start);
    let apart = tensors.is_sorted_by(|a, b| a.range.end <= b.range.start);
    apart.then_some(Header { data_start: len as u64, tensors })
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

struct Tensors {
    data_start: u64,
}

impl<'de> Visitor<'de> for Tensors {
    type Value = Vec<Tensor>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("tensors by name")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Vec<Tensor>, A::Error> {
        let mut tensors = Vec::new();
        while let Some(name) = map.next_key::<String>()? {
            if name == "__metadata__" {
                map.next_value::<IgnoredAny>()?;
                continue;
            }
            let Entry { dtype, shape, data_offsets: [start, end] } = map.next_value()?;
            if start > end || end > MAX_OFFSET || tensors.len() == MAX_TENSORS {
                return Err(de::Error::custom("beyond the limits"));
            }
            let width = match &dtype[..] {
                "F64" | "I64" | "U64" => 8,
                "F32" | "I32" | "U32" | "C64" => 4,
                "BF16" | "F16" | "I16" | "U16" => 2,
                _ => 1,
            };
            let range = self.data_start + start..self.data_start + end;
            let row_kind = hash((dtype, shape.row));
            let kind = hash((row_kind, shape.rows));
            if !range.is_empty() {
                tensors.push(Tensor { range, name: hash(name), kind, row_kind, width });
            }
        }
        Ok(tensors)
    }
}

#[derive(serde::Deserialize)]
struct Entry {
    dtype: String,
    shape: Shape,
    data_offsets: [u64; 2],
}

#[derive(Default)]
struct Shape {
    rows: Option<u64>,
    /// A hash of the other dimensions.
    row: u64,
}

impl<'de> Deserialize<'de> for Shape {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Shape {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of dimensions")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut dimensions: A) -> Result<Self, A::Error> {
        self.rows = dimensions.next_element()?;
        while let Some(dimension) = dimensions.next_element::<u64>()? {
            self.row = hash((self.row, dimension));
        }
        Ok(self)
    }
}
