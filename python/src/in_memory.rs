//! The calls from one buffer to another. Their doc comments are the docstrings that Python shows.

use crate::buffer::{Buffer, Output};
use crate::error::{HuffError, Names};
use crate::interrupt::without_gil;
use crate::new_memory::new_bytes;
use crate::settings::{Count, Level, Settings};
use crate::source::Cursor;
use pyo3::exceptions::PyOverflowError;
use pyo3::{prelude::*, types::PyBytes};

/// Returns `data` compressed, as the same bytes that `huff compress` writes.
///
/// `data` is any buffer or numpy array. `level` is "fast" or "best". `threads` is the most threads
/// to use, and by default one for each core, up to 8. With a `base`, which is a path or a buffer,
/// only the difference from it is stored, and decompressing needs the same base.
#[pyfunction]
#[pyo3(
    signature = (data, level = Level::default(), *, threads = None, base = None),
    text_signature = "(data, level='fast', *, threads=None, base=None)"
)]
pub fn compress<'py>(
    data: &Bound<'py, PyAny>,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (py, input, settings) =
        (data.py(), Buffer::of(data)?, Settings::new(level, threads, base)?);
    new_bytes(py, huff::compress_bound(input.len()) as u64, |out| {
        encode(py, &input, out, &settings)
    })
}

/// Compresses `data` into the start of the buffer `out`, and returns the number of bytes written.
///
/// `compress_bound` gives a size of `out` that is always enough. The rest is as in `compress`.
#[pyfunction]
#[pyo3(
    signature = (data, out, level = Level::default(), *, threads = None, base = None),
    text_signature = "(data, out, level='fast', *, threads=None, base=None)"
)]
pub fn compress_into(
    data: &Bound<PyAny>,
    out: &Bound<PyAny>,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<usize> {
    let (input, settings) = (Buffer::of(data)?, Settings::new(level, threads, base)?);
    encode(data.py(), &input, output_apart(out, &input, &settings)?.as_slice(), &settings)
}

/// The most bytes that compressing `size` bytes can give.
#[pyfunction]
pub fn compress_bound(size: Count) -> PyResult<usize> {
    let size =
        isize::try_from(size.0).map_err(|_| PyOverflowError::new_err("size is too large"))?;
    Ok(huff::compress_bound(size as usize))
}

/// Returns the original of `data`, or raises `HuffError`.
///
/// An original of more than `max_output_size` bytes is refused before any memory is taken for it.
/// `threads` and `base` are as in `compress`.
#[pyfunction]
#[pyo3(signature = (data, max_output_size = None, *, threads = None, base = None))]
pub fn decompress<'py>(
    data: &Bound<'py, PyAny>,
    max_output_size: Option<Count>,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (py, input) = (data.py(), Buffer::of(data)?);
    let settings = Settings::new(Level::default(), threads, base)?;
    let size = original_size(py, &input)?;
    if let Some(Count(limit)) = max_output_size.filter(|limit| size > limit.0) {
        let message = format!("the original has {size} bytes, but max_output_size is {limit}");
        return Err(HuffError::new_err(message));
    }
    new_bytes(py, size, |out| decode(py, &input, out, &settings))
}

/// Decompresses `data` into the start of `out`, and returns the number of bytes written.
///
/// `out` is any writable buffer or numpy array that is contiguous in C order. If it is too small,
/// `HuffError` is raised and nothing is written. `threads` and `base` are as in `compress`.
#[pyfunction]
#[pyo3(signature = (data, out, *, threads = None, base = None))]
pub fn decompress_into(
    data: &Bound<PyAny>,
    out: &Bound<PyAny>,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<usize> {
    let (py, input) = (data.py(), Buffer::of(data)?);
    let settings = Settings::new(Level::default(), threads, base)?;
    let mut output = output_apart(out, &input, &settings)?;
    let (size, out) = (original_size(py, &input)?, output.as_slice());
    if size > out.len() as u64 {
        let message = format!("the original has {size} bytes, but out has {}", out.len());
        return Err(HuffError::new_err(message));
    }
    decode(py, &input, &mut out[..size as usize], &settings)
}

/// The size of the original of `data`. Only the headers are read and checked.
#[pyfunction]
pub fn decompressed_size(data: &Bound<PyAny>) -> PyResult<u64> {
    original_size(data.py(), &Buffer::of(data)?)
}

fn output_apart(out: &Bound<PyAny>, input: &Buffer, settings: &Settings) -> PyResult<Output> {
    let output = Output::of(out)?;
    output.check_apart("data", &input.addresses())?;
    output.check_apart("base", &settings.base_addresses)?;
    Ok(output)
}

fn original_size(py: Python, input: &Buffer) -> PyResult<u64> {
    let summary = without_gil(py, || huff::inspect(Cursor::new(input)))?;
    Ok(summary.map_err(|error| Names::default().blame(error))?.original_size)
}

fn encode(py: Python, input: &Buffer, out: &mut [u8], settings: &Settings) -> PyResult<usize> {
    let (options, room) = (&settings.options, out.len());
    // Only a stream reports how much of the base was used.
    let encoded = match input.as_constant().filter(|_| !settings.has_base) {
        Some(bytes) => without_gil(py, || options.compress_into(bytes, out))?,
        None => match without_gil(py, || options.compress_stream(Cursor::new(input), out))? {
            Ok(sizes) => {
                settings.warn_of_useless_base(py, sizes)?;
                Ok(sizes.compressed as usize)
            }
            Err(error) => Err(error),
        },
    };
    match encoded {
        Ok(len) => Ok(len),
        Err(huff::Error::Write(_) | huff::Error::TooLarge { .. }) => {
            Err(HuffError::new_err(format!(
                "the compressed data does not fit: out has {room} bytes, and {} are always enough",
                huff::compress_bound(input.len())
            )))
        }
        Err(error) => Err(settings.names.blame(error)),
    }
}

/// `out` has the size that the headers gave.
fn decode(py: Python, input: &Buffer, out: &mut [u8], settings: &Settings) -> PyResult<usize> {
    let (options, len) = (&settings.options, out.len());
    let decoded = without_gil(py, || match input.as_contiguous() {
        Some(bytes) => options.decompress_into(bytes, out),
        None => {
            let mut decoder = huff::read::Decoder::with_options(Cursor::new(input), options);
            decoder.read_at([(0, out)]).map(|()| len)
        }
    })?;
    decoded.map_err(|error| settings.names.blame(error))
}
