//! Reads the header of a safetensors file: its length in eight bytes, and then that much JSON.
//!
//! Nothing in it is trusted. Names and shapes are kept only as hashes, which bounds the memory, and
//! two that collide merely make a poor match.

use crate::delta::Files;
use crate::error::BaseError;
use crate::simd::{Float, Kernel};
use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::{fmt, ops::Range};

/// The bytes that hold the length.
const PREFIX: usize = 8;
/// The format's own limit.
const MAX_JSON: u64 = 100_000_000;
/// A base's header is read in such pieces, so that little is read of a file that has none.
const PIECE: usize = 64 << 10;
/// No tensor ends further on, so that the distance between any two fits an `i64`.
const MAX_OFFSET: u64 = 1 << 61;

pub struct TensorTable {
    /// Where the header ends in the file.
    pub data_start: u64,
    /// Those that have any bytes, in the order of the file. None overlaps another.
    pub tensors: Vec<Tensor>,
}

pub struct Tensor {
    /// Where its bytes lie in the file.
    pub range: Range<u64>,
    pub name: u64,
    /// Stands for its type and its shape. The types that can be cast count as one.
    pub kind: u64,
    /// The same without the first dimension.
    pub row_kind: u64,
    /// The bytes of each number.
    pub width: u8,
    /// Its type, if that can be cast.
    pub float: Option<Float>,
}

/// How long the header is with its prefix, if `start` has a prefix that states a length to be read.
fn stated_len(start: &[u8]) -> Option<usize> {
    let len = u64::from_le_bytes(*start.first_chunk::<PREFIX>()?);
    (len <= MAX_JSON).then(|| PREFIX + len as usize)
}

/// Adds to `header` what belongs to it of the file's next `bytes`. Returns whether more is needed.
pub fn collect(header: &mut Vec<u8>, mut bytes: &[u8]) -> bool {
    let mut next = |len: usize| bytes.split_off(..len.min(bytes.len())).unwrap_or_default();
    header.extend(next(PREFIX.saturating_sub(header.len())));
    let Some(len) = stated_len(header) else {
        return header.len() < PREFIX;
    };
    // Many arrays start with a small number. They must not be gathered as if they were headers.
    let json = next(len - header.len());
    if json.iter().any(|byte| *byte < b' ' && !byte.is_ascii_whitespace()) {
        return false;
    }
    header.extend(json);
    header.len() < len
}

/// The header of a file of the base, if it has a sound one. Its tensors end where the file does.
pub fn read(
    files: &dyn Files,
    file: usize,
    kernel: Kernel,
) -> Result<Option<TensorTable>, BaseError> {
    let (size, mut bytes, mut piece) = (files.size(file)?, Vec::new(), Vec::new());
    loop {
        let wanted = stated_len(&bytes).unwrap_or(PREFIX).min(bytes.len() + PIECE);
        if wanted as u64 > size {
            return Ok(None);
        }
        piece.resize(wanted - bytes.len(), 0);
        files.read(kernel, file, bytes.len() as u64, &mut piece)?;
        if !collect(&mut bytes, &piece) {
            break;
        }
    }
    Ok(parse(&bytes).map(|mut header| {
        header.tensors.retain(|tensor| tensor.range.start < size);
        header.tensors.iter_mut().for_each(|it| it.range.end = it.range.end.min(size));
        header
    }))
}

/// The header at the start of `bytes`, if it is all there and sound.
pub fn parse(bytes: &[u8]) -> Option<TensorTable> {
    let len = stated_len(bytes)?;
    let mut json = serde_json::Deserializer::from_slice(bytes.get(PREFIX..len)?);
    let mut tensors = json.deserialize_map(Tensors { data_start: len as u64 }).ok()?;
    tensors.sort_unstable_by_key(|tensor| tensor.range.start);
    let apart = tensors.is_sorted_by(|a, b| a.range.end <= b.range.start);
    apart.then_some(TensorTable { data_start: len as u64, tensors })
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
            let TensorInfo { dtype, shape, data_offsets: [start, end] } = map.next_value()?;
            if start > end || end > MAX_OFFSET {
                return Err(de::Error::custom("beyond the limits"));
            }
            let (width, float) = match &dtype[..] {
                "F32" => (4, Some(Float::F32)),
                "BF16" => (2, Some(Float::Bf16)),
                "F16" => (2, Some(Float::F16)),
                "F64" | "I64" | "U64" => (8, None),
                "I32" | "U32" | "C64" => (4, None),
                "I16" | "U16" => (2, None),
                _ => (1, None),
            };
            let range = self.data_start + start..self.data_start + end;
            let row_kind = hash((float.is_none().then_some(dtype), shape.row));
            let kind = hash((row_kind, shape.rows));
            if !range.is_empty() {
                tensors.push(Tensor { range, name: hash(name), kind, row_kind, width, float });
            }
        }
        Ok(tensors)
    }
}

#[derive(serde::Deserialize)]
struct TensorInfo {
    dtype: String,
    shape: Dimensions,
    data_offsets: [u64; 2],
}

#[derive(Default)]
struct Dimensions {
    rows: Option<u64>,
    /// A hash of the other dimensions.
    row: u64,
}

impl<'de> Deserialize<'de> for Dimensions {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Dimensions {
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
