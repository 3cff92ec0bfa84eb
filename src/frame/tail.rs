//! How compressed data ends, for whoever wants to append to it.

use super::{Bounds, Reader, SPAN, START};
use crate::buffer::Buffer;
use crate::error::{Cause, Error};
use std::io::{Read, Seek, SeekFrom};

/// How many bytes are searched for a frame's start. Longer frames have few headers as a rule.
const SEARCHED: u64 = 64 << 10;

/// The bytes that must be written after compressed data before another frame can follow it.
///
/// There are none for data that is whole or empty. A writer that was killed after a flush leaves a
/// frame that stops after a whole block, and then they are that frame's end mark. Only headers and
/// the last block are checked, and of many short frames only the last MiB or so.
///
/// ```
/// use std::io::{Cursor, Write};
///
/// let mut killed = huff::write::Encoder::new(Vec::new());
/// killed.write_all(b"abra")?;
/// killed.flush()?;
/// let mut log = killed.get_ref().clone();
///
/// log.extend(huff::missing_end(Cursor::new(&log))?);
/// huff::compress_stream(&b"cadabra"[..], &mut log)?;
/// let mut back = Vec::new();
/// huff::decompress(&log, &mut back)?;
/// assert_eq!(back, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// [`Error::Read`], or [`Error::Invalid`] if a reader would not get to the end, as when the data stops
/// inside a block.
pub fn missing_end(mut reader: impl Read + Seek) -> Result<Vec<u8>, Error> {
    let late_start = late_start(&mut reader).map_err(Error::Read)?;
    match late_start.map(|offset| missing_after(&mut reader, offset)) {
        Some(Ok(missing)) => Ok(missing),
        _ => missing_after(&mut reader, 0),
    }
}

/// Where a frame seems to start, a little more than a block from the end. A chain of headers that
/// holds for so long is the data's own, and not that of a `.huf` file which is stored inside it.
/// Without this, a log that is opened for each line would take quadratic time.
fn late_start(reader: &mut (impl Read + Seek)) -> std::io::Result<Option<u64>> {
    let Some(first) = reader.seek(SeekFrom::End(0))?.checked_sub(SPAN + SEARCHED) else {
        return Ok(None);
    };
    let mut bytes = vec![0; SEARCHED as usize];
    reader.seek(SeekFrom::Start(first))?;
    reader.read_exact(&mut bytes)?;
    Ok(bytes.windows(START.len()).rposition(|it| it == START).map(|at| first + at as u64))
}

fn missing_after(mut input: impl Read + Seek, start: u64) -> Result<Vec<u8>, Error> {
    input.seek(SeekFrom::Start(start)).map_err(Error::Read)?;
    let (mut reader, mut last) = (Reader::new(input, Bounds::default()), None);
    let error = loop {
        match reader.header() {
            Ok(Some(header)) => reader.skip(last.insert(header))?,
            Ok(None) | Err(Error::Invalid { cause: Cause::Empty, .. }) => return Ok(Vec::new()),
            Err(error @ Error::Invalid { cause: Cause::Truncated, .. }) => break error,
            Err(error) => return Err(error),
        }
    };
    let end_mark = reader.parser.awaited_end_mark().ok_or(error)?;
    // After a power cut, a file may have its new size and not its new bytes.
    if let Some(header) = last {
        reader.go_to(header.payload_offset())?;
        reader.payload(&header, &mut Buffer::default())?;
    }
    Ok(end_mark.to_vec())
}
