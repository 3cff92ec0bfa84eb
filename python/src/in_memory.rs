//! The calls from one buffer to another. Their doc comments are the docstrings that Python shows.

use crate::buffer::{Buffer, Output};
use crate::error::{HuffError, Names};
use crate::new_memory::new_bytes;
use crate::settings::{Count, Level, Settings};
use crate::source::{Cursor, Joined};
use crate::workspace::{SMALL, Workspace, is_worth_keeping, with_workspace};
use crate::{hints::Hints, interrupt::without_gil};
use pyo3::exceptions::PyOverflowError;
use pyo3::{prelude::*, types::PyBytes};

/// Returns `data` compressed, as `huff compress` would write it.
///
/// `data` is any buffer or numpy array, whose type and shape serve as hints. `level` is "huffman",
/// "fast", "default" or "best".
/// `threads` is the most threads to use, and by default one for each core, up to 8. With a
/// `base`, which is a path or a buffer, only the difference from it is stored, and decompressing
/// needs the same base.
#[pyfunction]
#[pyo3(
    signature = (data, level = Level::default(), *, threads = None, base = None),
    text_signature = "(data, level='default', *, threads=None, base=None)"
)]
pub fn compress<'py>(
    data: &Bound<'py, PyAny>,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let input = Buffer::of(data)?;
    let settings = Settings::for_compressing(None, level, threads, base)?.hinted(input.hints(data));
    encode_to_bytes(data.py(), &[input], &settings)
}

/// `compress` for `parts`, one after the other, as one input.
#[pyfunction]
pub fn compress_parts<'py>(
    py: Python<'py>,
    parts: Vec<Bound<PyAny>>,
    hints: Option<Hints>,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let parts = parts.iter().map(Buffer::of).collect::<PyResult<Vec<_>>>()?;
    encode_to_bytes(
        py,
        &parts,
        &Settings::for_compressing(None, level, threads, base)?.hinted(hints),
    )
}

/// Compresses `data` into the start of the buffer `out`, and returns the number of bytes written.
///
/// `compress_bound` gives a size of `out` that is always enough. The rest is as in `compress`.
#[pyfunction]
#[pyo3(
    signature = (data, out, level = Level::default(), *, threads = None, base = None),
    text_signature = "(data, out, level='default', *, threads=None, base=None)"
)]
pub fn compress_into(
    data: &Bound<PyAny>,
    out: &Bound<PyAny>,
    level: Level,
    threads: Option<Count>,
    base: Option<&Bound<PyAny>>,
) -> PyResult<usize> {
    let input = Buffer::of(data)?;
    let settings = Settings::for_compressing(None, level, threads, base)?.hinted(input.hints(data));
    let mut output = output_apart(out, &input, &settings)?;
    encode(data.py(), &[input], output.as_slice(), &settings)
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
    let settings = Settings::for_decompressing(threads, base)?;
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
    let settings = Settings::for_decompressing(threads, base)?;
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

fn total_len(parts: &[Buffer]) -> usize {
    parts.iter().fold(0, |len, part| part.len().saturating_add(len)).min(isize::MAX as usize)
}

fn encode_to_bytes<'py>(
    py: Python<'py>,
    parts: &[Buffer],
    settings: &Settings,
) -> PyResult<Bound<'py, PyBytes>> {
    let room = huff::compress_bound(total_len(parts)) as u64;
    new_bytes(py, room, |out| encode(py, parts, out, settings))
}

fn encode(py: Python, parts: &[Buffer], out: &mut [u8], settings: &Settings) -> PyResult<usize> {
    let (options, len, room) = (&settings.options, total_len(parts), out.len());
    let constant = if let [only] = parts { only.as_constant() } else { None };
    // Only a stream reports how much of the base was used.
    let encoded = match (settings.names.has_base, constant) {
        (false, _) if len <= SMALL => {
            let is_kept = is_worth_keeping(settings.level, len);
            with_workspace(py, is_kept, |Workspace { context, copy }| {
                context.compress_into(options, constant.unwrap_or_else(|| gather(parts, copy)), out)
            })?
        }
        (false, Some(bytes)) => without_gil(py, || options.compress_into(bytes, out))?,
        _ => match without_gil(py, || options.compress_stream(Joined::new(parts), out))? {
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
                huff::compress_bound(len)
            )))
        }
        Err(error) => Err(settings.names.blame(error)),
    }
}

/// Copies `parts` to the start of `storage`, which only ever grows, so that it is cleared once.
fn gather<'a>(parts: &[Buffer], storage: &'a mut Vec<u8>) -> &'a [u8] {
    storage.resize(storage.len().max(total_len(parts)), 0);
    let len = parts.iter().fold(0, |len, part| len + part.copy_to(0, &mut storage[len..]));
    &storage[..len]
}

/// `out` has the size that the headers gave.
fn decode(py: Python, input: &Buffer, out: &mut [u8], settings: &Settings) -> PyResult<usize> {
    let (options, len) = (&settings.options, out.len());
    let decoded = match input.as_contiguous() {
        Some(bytes) if len <= SMALL && !settings.names.has_base => {
            with_workspace(py, true, |kept| kept.context.decompress_into(options, bytes, out))?
        }
        Some(bytes) => without_gil(py, || options.decompress_into(bytes, out))?,
        None => without_gil(py, || {
            let mut decoder = huff::read::Decoder::with_options(Cursor::new(input), options);
            decoder.read_at([(0, out)]).map(|()| len)
        })?,
    };
    decoded.map_err(|error| settings.names.blame(error))
}
