//! Leaves holes in a new file where long runs of zeros go, so that they take no room on disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// File systems leave out whole pages only.
const PAGE: usize = 4 << 10;
/// A shorter hole would save little, and cost a system call and a fragment of the file.
const SHORTEST_HOLE: usize = 32 << 10;

/// Writes a file that was empty. It has its full length after each `flush`.
pub struct SparseWriter<'a> {
    file: &'a File,
    /// How many bytes have been taken, and how many of them the file has.
    taken: u64,
    len: u64,
}

impl<'a> SparseWriter<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, taken: 0, len: 0 }
    }

    fn put(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        if !bytes.is_empty() {
            if offset != self.len {
                self.file.seek(SeekFrom::Start(offset))?;
            }
            self.file.write_all(bytes)?;
            self.len = offset + bytes.len() as u64;
        }
        Ok(())
    }
}

impl Write for SparseWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let first = (PAGE - (self.taken % PAGE as u64) as usize).min(bytes.len());
        let pages = [&bytes[..first]].into_iter().chain(bytes[first..].chunks(PAGE));
        // `bytes[data..zeros]` is still to be written, and `bytes[zeros..at]` is all zeros.
        let (mut data, mut zeros, mut at) = (0, 0, 0);
        for page in pages {
            if page != &[0; PAGE][..page.len()] {
                if at - zeros >= SHORTEST_HOLE {
                    self.put(self.taken + data as u64, &bytes[data..zeros])?;
                    data = at;
                }
                zeros = at + page.len();
            }
            at += page.len();
        }
        let end = if at - zeros >= SHORTEST_HOLE { zeros } else { at };
        self.put(self.taken + data as u64, &bytes[data..end])?;
        self.taken += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.len < self.taken {
            self.file.set_len(self.taken)?;
            self.len = self.file.seek(SeekFrom::End(0))?;
        }
        Ok(())
    }
}
