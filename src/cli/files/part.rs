//! The part of an original that `--range` names, which may count from its end.

use super::transfer::TransferReader;
use huff::{Error, Options, Sizes};
use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Part {
    /// How far it starts from the start, or from the end.
    pub distance: u64,
    pub is_from_end: bool,
    pub len: u64,
}

/// The whole.
impl Default for Part {
    fn default() -> Self {
        Self { distance: 0, is_from_end: false, len: u64::MAX }
    }
}

impl Part {
    /// Writes this part of what `reader` decompresses to.
    pub fn decompress(
        self,
        reader: TransferReader,
        writer: &mut (dyn Write + Send),
        options: &Options,
    ) -> Result<Sizes, Error> {
        let size = |reader: &mut TransferReader| {
            let Ok(here) = reader.stream_position() else { return Ok(None) };
            let size = huff::inspect(&mut *reader)?.original_size;
            reader.seek(SeekFrom::Start(here)).map(|_| Some(size)).map_err(Error::Read)
        };
        let copy = |reader, range, writer: &mut (dyn Write + Send)| {
            options.decompress_range(reader, range, writer)
        };
        let mut sizes = self.write(reader, writer, size, copy)?;
        if self.is_from_end {
            sizes.original = sizes.original.min(self.distance).min(self.len);
        }
        Ok(sizes)
    }

    /// Has `copy` write the right range of an original, whose `size` may be unknown until it is read.
    pub fn write<'a, T>(
        self,
        mut reader: TransferReader<'a>,
        writer: &mut (dyn Write + Send),
        size: impl FnOnce(&mut TransferReader) -> Result<Option<u64>, Error>,
        copy: impl FnOnce(TransferReader<'a>, Range<u64>, &mut (dyn Write + Send)) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let from = |start: u64| start..start.saturating_add(self.len);
        if !self.is_from_end {
            return copy(reader, from(self.distance), writer);
        }
        if let Some(size) = size(&mut reader)? {
            return copy(reader, from(size.saturating_sub(self.distance)), writer);
        }
        let most = self.distance.try_into().unwrap_or(usize::MAX);
        let mut tail = Tail { bytes: VecDeque::new(), most };
        let result = copy(reader, 0..u64::MAX, &mut tail)?;
        io::copy(&mut tail.bytes.take(self.len), writer).map_err(Error::Write)?;
        Ok(result)
    }
}

/// Keeps the last bytes that are written to it, since a pipe shows its end only once it is there.
struct Tail {
    bytes: VecDeque<u8>,
    most: usize,
}

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = &bytes[bytes.len().saturating_sub(self.most)..];
        self.bytes.drain(..(self.bytes.len() + kept.len()).saturating_sub(self.most));
        // It doubles as usual, but not past what it can use, since a ring touches all of its memory.
        let needed = self.bytes.len() + kept.len();
        if needed > self.bytes.capacity() {
            self.bytes
                .try_reserve_exact(needed.saturating_mul(2).min(self.most) - self.bytes.len())?;
        }
        self.bytes.extend(kept);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
