//! What is known about the layout of the input.

use pyo3::{intern, prelude::*};

/// From Python it is a tuple: numpy's spelling of the type, the shape, and the bytes before them.
#[derive(FromPyObject)]
pub struct Hints(pub String, pub Vec<u64>, pub u64);

impl Hints {
    /// A type that huff does not know gives no hint, since the shape counts in its items.
    pub fn add_to(self, options: huff::Options) -> huff::Options {
        match self.0.parse() {
            Ok(dtype) => options.dtype(dtype).shape(&self.1).offset(self.2),
            Err(_) => options,
        }
    }
}

/// numpy's spelling for items of `size` bytes in a format of the `struct` module.
pub fn spell_format(format: &[u8], size: usize) -> String {
    let order = match format.first() {
        Some(b'>' | b'!') => '>',
        Some(b'<') => '<',
        _ if cfg!(target_endian = "big") => '>',
        _ => '<',
    };
    let (kind, size) = match format.strip_prefix(b"@").unwrap_or(format) {
        [.., b'Z', b'f' | b'd' | b'g'] => ('c', size),
        [.., b'e' | b'f' | b'd' | b'g'] => ('f', size),
        [.., b'b' | b'h' | b'i' | b'l' | b'q' | b'n'] => ('i', size),
        [.., b'B' | b'H' | b'I' | b'L' | b'Q' | b'N' | b'?'] => ('u', size),
        [.., b'w'] => ('U', size / 4),
        _ => ('V', size),
    };
    format!("{order}{kind}{size}")
}

/// The spelling for an array that gives no format, as numpy's dates and ml_dtypes' numbers do.
pub fn spell_dtype(array: &Bound<PyAny>) -> PyResult<String> {
    let py = array.py();
    let dtype = array.getattr(intern!(py, "dtype"))?;
    // `dtype.name` would do, but takes as long as compressing a few kilobytes.
    let name: String =
        dtype.getattr(intern!(py, "type"))?.getattr(intern!(py, "__name__"))?.extract()?;
    if name == "bfloat16" { Ok(name) } else { dtype.getattr(intern!(py, "str"))?.extract() }
}
