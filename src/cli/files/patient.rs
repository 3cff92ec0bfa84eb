//! For `recover`: a reader that goes on past the sectors that a disk cannot read.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

/// The system reads files in pages of this size, so no smaller part of one fails alone.
const SECTOR: u64 = 4 << 10;
/// What stands for unreadable bytes. Zeros could pass for the padding between two frames.
const FILLER: u8 = 0xff;

/// Bytes that could not be read, and the first error there. The range is empty if that error ended
/// the input, as it does in a pipe.
pub struct Hole {
    pub range: Range<u64>,
    pub error: io::Error,
}

pub struct Patient<R> {
    inner: R,
    position: u64,
    /// Up to here, a long read has failed, and sectors are read one by one.
    careful_until: u64,
    has_ended: bool,
    pub holes: Vec<Hole>,
}

impl<R: Read + Seek> Patient<R> {
    pub fn new(mut inner: R) -> Self {
        let position = inner.stream_position().unwrap_or(0);
        Self { inner, position, careful_until: 0, has_ended: false, holes: Vec::new() }
    }

    /// Seeks past up to `len` bytes, and returns how many there were.
    fn pass(&mut self, len: u64) -> io::Result<u64> {
        let len = len.min(self.inner.seek(SeekFrom::End(0))?.saturating_sub(self.position));
        self.inner.seek(SeekFrom::Start(self.position + len)).map(|_| len)
    }

    fn read_or_fill(&mut self, out: &mut [u8]) -> usize {
        loop {
            let is_careful = self.position < self.careful_until;
            let most = if is_careful { SECTOR - self.position % SECTOR } else { u64::MAX };
            let len = (out.len() as u64).min(most);
            let error = match self.inner.read(&mut out[..len as usize]) {
                Ok(len) => return len,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => error,
            };
            if !is_careful {
                self.careful_until = self.position + len;
                _ = self.pass(0);
                continue;
            }
            let len = self.pass(len).unwrap_or(0);
            let range = self.position..self.position + len;
            self.has_ended = len == 0;
            match self.holes.last_mut().filter(|hole| hole.range.end == range.start) {
                Some(hole) => hole.range.end = range.end,
                None => self.holes.push(Hole { range, error }),
            }
            out[..len as usize].fill(FILLER);
            return len as usize;
        }
    }
}

impl<R: Read + Seek> Read for Patient<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = if self.has_ended || out.is_empty() { 0 } else { self.read_or_fill(out) };
        self.position += len as u64;
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Cursor;

    /// Any read that touches the bad bytes fails as a whole.
    struct FailingDisk {
        content: Cursor<Vec<u8>>,
        bad: Range<u64>,
        can_seek: bool,
    }

    impl Read for FailingDisk {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            let start = self.content.position();
            if start < self.bad.end && self.bad.start < start + out.len() as u64 {
                return Err(ErrorKind::Other.into());
            }
            self.content.read(out)
        }
    }

    impl Seek for FailingDisk {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            if self.can_seek { self.content.seek(to) } else { Err(ErrorKind::NotSeekable.into()) }
        }
    }

    fn outcome(bad: Range<u64>, can_seek: bool) -> (Vec<u8>, Vec<(u64, u64)>) {
        let disk = FailingDisk { content: Cursor::new(vec![1; 50_000]), bad, can_seek };
        let (mut reader, mut bytes) = (Patient::new(disk), Vec::with_capacity(1 << 20));
        reader.read_to_end(&mut bytes).unwrap();
        (bytes, reader.holes.iter().map(|hole| (hole.range.start, hole.range.end)).collect())
    }

    #[test]
    fn only_the_bad_sectors_are_lost_and_the_rest_keeps_its_place() {
        for (bad, (start, end)) in
            [(9000..13_000, (8192, 16_384)), (49_999..u64::MAX, (49_152, 50_000))]
        {
            let mut expected = vec![1; 50_000];
            expected[start as usize..end as usize].fill(FILLER);
            assert_eq!(outcome(bad, true), (expected, vec![(start, end)]));
        }
    }

    #[test]
    fn an_error_in_a_pipe_is_its_end() {
        assert_eq!(outcome(9000..9001, false), (vec![1; 8192], vec![(8192, 8192)]));
    }
}
