//! What a caller may say about the layout of the input.

use std::str::FromStr;
use std::sync::Arc;

/// The type of an array's elements, as a hint for [`Options::dtype`](crate::Options::dtype).
///
/// It is parsed from numpy's spellings, and from a few that numpy lacks.
///
/// | spelling | examples |
/// |---|---|
/// | a name | `float32`, `uint16`, `bool`, `complex64`, `datetime64[ns]`, `bfloat16`, `int24` |
/// | a byte order, a kind and a size | `<f4`, `>u2`, `\|u1`, `i8`, `<i3`, `<M8[ns]` |
/// | records or strings of a fixed size | `V12`, `S3`, `<U4` |
///
/// Numbers have their low byte first unless the spelling starts with `>` or `!`.
///
/// ```
/// assert_eq!("float32".parse::<huff::Dtype>(), "<f4".parse());
/// assert!("float31".parse::<huff::Dtype>().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dtype {
    pub(crate) kind: Kind,
    /// The bytes of one number.
    pub(crate) width: usize,
    /// The numbers in one element, such as the two parts of a complex number.
    pub(crate) count: usize,
    pub(crate) big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Float,
    /// Bytes whose fields are not known.
    Record,
}

/// Why a text gave no [`Dtype`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a known type: write it as numpy does, such as float32, int16 or '>u2'")]
#[non_exhaustive]
pub struct DtypeError;

/// The names and letters that carry no size, with the kind and size that they stand for.
const ALIASES: [(&[&str], &str); 14] = [
    (&["bool", "bool_", "?", "b", "byte"], "i1"),
    (&["B", "ubyte"], "u1"),
    (&["h", "short"], "i2"),
    (&["H", "ushort"], "u2"),
    (&["i", "intc"], "i4"),
    (&["I", "uintc"], "u4"),
    (&["l", "q", "int", "int_", "intp", "long", "longlong"], "i8"),
    (&["L", "Q", "uint", "uintp", "ulong", "ulonglong"], "u8"),
    (&["e", "half", "bfloat16"], "f2"),
    (&["f", "single"], "f4"),
    (&["d", "double", "float"], "f8"),
    (&["g", "longdouble"], "f16"),
    (&["F", "csingle"], "c8"),
    (&["D", "cdouble", "complex"], "c16"),
];

/// The names that end in a number of bits, with their kinds.
const NAMES: [(&str, &str); 6] = [
    ("int", "i"),
    ("uint", "u"),
    ("float", "f"),
    ("complex", "c"),
    ("datetime", "M"),
    ("timedelta", "m"),
];

impl FromStr for Dtype {
    type Err = DtypeError;

    fn from_str(text: &str) -> Result<Self, DtypeError> {
        let text = text.trim();
        let big_endian = text.starts_with(['>', '!']);
        let name = text.strip_prefix(['<', '>', '=', '|', '!']).unwrap_or(text);
        // A time's unit says nothing about its bytes, and neither does the flavour of an 8-bit float.
        let timeless = name.strip_suffix(']').and_then(|name| name.split_once('['));
        let name = timeless.map_or(name, |(name, _)| name);
        let name = if name.starts_with("float8_") { "f1" } else { name };
        let name = ALIASES.iter().find(|(names, _)| names.contains(&name)).map_or(name, |it| it.1);
        let (kind, size) =
            name.split_at(name.find(|c: char| c.is_ascii_digit()).ok_or(DtypeError)?);
        let size = size.parse::<u32>().map_err(|_| DtypeError)? as usize;
        let (kind, size) = match NAMES.iter().find(|(name, _)| *name == kind) {
            Some((_, kind)) if size.is_multiple_of(8) => (*kind, size / 8),
            _ => (kind, size),
        };
        let (kind, width, count) = match (kind, size) {
            ("M" | "m", 8) => (Kind::Integer, 8, 1),
            _ if timeless.is_some() => return Err(DtypeError),
            ("i" | "u", 1..=4 | 8) | ("b" | "f", 1) => (Kind::Integer, size, 1),
            ("f", 2 | 4 | 8) => (Kind::Float, size, 1),
            ("c", 4 | 8 | 16) => (Kind::Float, size / 2, 2),
            ("U", 1..) => (Kind::Integer, 4, size),
            ("V" | "S", 1..) | ("f", 12 | 16) | ("c", 24 | 32) => (Kind::Record, 1, size),
            _ => return Err(DtypeError),
        };
        Ok(Self { kind, width, count, big_endian: big_endian && width > 1 })
    }
}

/// All that a caller has said. Any of it may be wrong.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub dtype: Option<Dtype>,
    /// The length of each axis, the slowest first.
    pub shape: Option<Arc<[u64]>>,
    /// The bytes before the first element.
    pub offset: u64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numpys_spellings_are_read() {
        use Kind::*;
        let cases: [(&[&str], _); 10] = [
            (&["float32", "<f4", "f4", "=f4", "f", "single", " float32 "], (Float, 4, 1, false)),
            (&[">u2", "!H", ">uint16", ">i2"], (Integer, 2, 1, true)),
            (&["|u1", ">u1", "bool", "b1", "int8", "float8_e4m3fn"], (Integer, 1, 1, false)),
            (&["bfloat16", "float16", "e"], (Float, 2, 1, false)),
            (&["<i3", "int24"], (Integer, 3, 1, false)),
            (&["datetime64[ns]", "<M8[D]", "timedelta64", "int"], (Integer, 8, 1, false)),
            (&["complex64", "<c8", "F"], (Float, 4, 2, false)),
            (&["<U5"], (Integer, 4, 5, false)),
            (&["V12", "|S12"], (Record, 1, 12, false)),
            (&["float128", "<f16"], (Record, 1, 16, false)),
        ];
        for (spellings, (kind, width, count, big_endian)) in cases {
            for spelling in spellings {
                assert_eq!(spelling.parse(), Ok(Dtype { kind, width, count, big_endian }));
            }
        }
    }

    #[test]
    fn other_texts_are_refused() {
        for text in
            ["", "<", "f3", "i0", "V0", "int12", "u16", "f4[ns]", "f4x", "é4", "V99999999999"]
        {
            assert_eq!(text.parse::<Dtype>(), Err(DtypeError), "{text}");
        }
    }
}
