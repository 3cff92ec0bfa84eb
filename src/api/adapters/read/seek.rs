//! Reading at any place of the original.

use super::{Decoded, Decoder};
use crate::frame::{Header, Reader};
use crate::pipeline::{self, Job};
use crate::{buffer::Buffer, error::Error};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::mem;
use std::sync::{Mutex, PoisonError};

/// An offset in the original, and the slice for the bytes from there on.
type Request<'a> = (u64, &'a mut [u8]);

impl<R: Read + Seek> Decoder<R> {
    /// Finds blocks by the index from now on, and gives up any payload that was read in part.
    fn use_index(&mut self) -> Result<(), Error> {
        if self.find.is_none() {
            self.reader.start_index()?;
        }
        self.find = Some(Reader::find);
        self.header = None;
        Ok(())
    }
}

/// Positions count from the start of the original. As in a file, a position past the end is
/// allowed, and a read there gives nothing.
impl<R: Read + Seek> Seek for Decoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.use_index()?;
                self.reader.original_size()?.checked_add_signed(distance)
            }
        };
        let cause = "cannot seek to a negative or huge position";
        let position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, cause))?;
        // Reading in order can go on from anywhere in the last block, even in a pipe.
        if self.find.is_some() || self.block.rest(position).is_none() {
            self.use_index()?;
        }
        self.position = position;
        Ok(position)
    }
}

impl<R: Read + Seek + Send> Decoder<R> {
    /// Fills each slice with the original's bytes from its offset on, on all cores. Only the blocks
    /// that are needed are read, and a block that one slice wants whole is decoded straight into it.
    /// The position for `Read` does not move.
    ///
    /// Any order is right, but ascending offsets are fastest, since parts that follow one another
    /// in the same block share the work of decoding it.
    ///
    /// ```
    /// let mut packed = Vec::new();
    /// huff::compress(b"abracadabra", &mut packed);
    /// let (mut first, mut second) = ([0; 3], [0; 4]);
    /// let mut decoder = huff::read::Decoder::new(std::io::Cursor::new(packed));
    /// decoder.read_at([(4, &mut first[..]), (7, &mut second[..])])?;
    /// assert_eq!((&first, &second), (b"cad", b"abra"));
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Read`], [`Error::Invalid`], or [`Error::RangePastEnd`] if the original ends before a
    /// slice does, even an empty one. The content of the slices is then arbitrary.
    pub fn read_at<'a>(
        &mut self,
        parts: impl IntoIterator<Item = (u64, &'a mut [u8]), IntoIter: Send>,
    ) -> Result<(), Error> {
        self.use_index()?;
        let mut parts = parts.into_iter().peekable();
        let Self { reader, options, block, .. } = self;
        let read = |payload: &mut Buffer| {
            while let Some(&(offset, _)) = parts.peek() {
                // An empty part needs no block, only an original that reaches up to it.
                if parts.next_if(|(_, out)| out.is_empty()).is_some() {
                    if let Some(before) = offset.checked_sub(1) {
                        find(reader, before)?;
                    }
                    continue;
                }
                let header = find(reader, offset)?;
                let mut pieces = Vec::new();
                while let Some(part) = parts.peek_mut()
                    && !part.1.is_empty()
                    && let Some(piece) = cut_piece(part, &header)
                {
                    pieces.push(piece);
                    parts.next_if(|(_, rest)| rest.is_empty());
                }
                if block.offset == header.original_offset && !block.bytes.is_empty() {
                    copy_pieces(block.offset, &block.bytes, pieces);
                    continue;
                }
                reader.payload(&header, payload)?;
                return Ok(Some(Job { details: (header, pieces), size: header.size }));
            }
            Ok(None)
        };
        // The furthest block that was used in part is the likeliest to be wanted again.
        let furthest = &Mutex::new(Decoded::default());
        let new_worker = || {
            let mut decoder = options.decoder();
            move |(header, mut pieces): (Header, Vec<Request>),
                  payload: &mut Buffer,
                  bytes: &mut Buffer| {
                if let [(_, whole)] = &mut pieces[..]
                    && whole.len() == header.size
                {
                    return decoder.decode_into(&header, payload, whole);
                }
                decoder.decode(&header, payload, bytes)?;
                copy_pieces(header.original_offset, bytes, pieces);
                let mut kept = furthest.lock().unwrap_or_else(PoisonError::into_inner);
                if header.original_offset >= kept.offset {
                    kept.offset = header.original_offset;
                    mem::swap(&mut kept.bytes, bytes);
                }
                Ok(())
            }
        };
        pipeline::run(&options.control, read, new_worker, |_| Ok(()))?;
        let mut kept = furthest.lock().unwrap_or_else(PoisonError::into_inner);
        if !kept.bytes.is_empty() {
            mem::swap(block, &mut kept);
        }
        Ok(())
    }
}

fn find(reader: &mut Reader<impl Read + Seek>, offset: u64) -> Result<Header, Error> {
    let header = reader.find(offset)?;
    header.ok_or(Error::RangePastEnd { size: reader.parser.original_offset() })
}

/// Takes as much off the front of `part` as the block holds, if the part starts in the block.
fn cut_piece<'a>((offset, out): &mut Request<'a>, header: &Header) -> Option<Request<'a>> {
    if !(header.original_offset..header.original_end()).contains(offset) {
        return None;
    }
    let len = out.len().min((header.original_end() - *offset) as usize);
    let piece = (*offset, out.split_off_mut(..len)?);
    *offset += len as u64;
    Some(piece)
}

/// Fills `pieces` from the `bytes` of a block that starts at `start` in the original.
fn copy_pieces(start: u64, bytes: &[u8], pieces: Vec<Request>) {
    for (offset, out) in pieces {
        out.copy_from_slice(&bytes[(offset - start) as usize..][..out.len()]);
    }
}
