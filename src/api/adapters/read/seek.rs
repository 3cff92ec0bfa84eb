//! Reading at any place of the original.

use super::Decoder;
use crate::api::{decompress::decode_in_turn, feed::Original};
use crate::frame::{Header, History, Reader};
use crate::pipeline::{self, Job, Turn, Turns};
use crate::{block::Split, buffer::Buffer, error::Error};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::mem;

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
            SeekFrom::Current(distance) => self.original.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.use_index()?;
                self.reader.original_size()?.checked_add_signed(distance)
            }
        };
        let cause = "cannot seek to a negative or huge position";
        let position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, cause))?;
        // Reading in order can go on from anywhere in the history, even in a pipe.
        if self.find.is_some() || self.original.history.rest(position).is_none() {
            self.use_index()?;
        }
        self.original.position = position;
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
        let Self { reader, options, original: Original { history, .. }, .. } = self;
        let (mut held, shared) = (history.held(), Turns::new(mem::take(history)));
        let mut deal = shared.dealer();
        let read = |payload: &mut Buffer| {
            // An empty part needs no block, only an original that reaches up to it.
            while let Some((offset, _)) = parts.next_if(|(_, out)| out.is_empty()) {
                if let Some(before) = offset.checked_sub(1) {
                    find(reader, before)?;
                }
            }
            let Some(&(offset, _)) = parts.peek() else { return Ok(None) };
            let mut header = find(reader, offset)?;
            let is_held = held.0.contains(&offset);
            if let Some(earlier) = held.lacks(&header).filter(|_| !is_held) {
                header = find(reader, earlier)?;
            }
            let mut pieces = Vec::new();
            while let Some(part) = parts.peek_mut()
                && !part.1.is_empty()
                && let Some(piece) = cut_piece(part, &header)
            {
                pieces.push(piece);
                parts.next_if(|(_, rest)| rest.is_empty());
            }
            if is_held {
                return Ok(Some(Job { details: (header, pieces, Source::Held(deal())), size: 0 }));
            }
            reader.payload(&header, payload)?;
            // A block that is used in part is likely to be wanted again, and so is LZ77's history.
            let is_kept = header.split == Split::Lz77 || whole(&mut pieces, &header).is_none();
            if is_kept {
                held.add(&header);
            }
            let source = Source::Payload(is_kept.then(&mut deal));
            Ok(Some(Job { details: (header, pieces, source), size: header.size }))
        };
        let new_worker = || {
            let mut decoder = options.decoder();
            move |(header, mut pieces, source): (Header, Vec<Request>, Source),
                  payload: &mut Buffer,
                  scratch: &mut Buffer| {
                match (source, whole(&mut pieces, &header)) {
                    // The block is missing only if an earlier job has failed.
                    (Source::Held(turn), _) => turn.take(|history| {
                        let rest = history.rest(header.original_offset);
                        let bytes = rest.and_then(|rest| rest.get(..header.size));
                        if let Some(bytes) = bytes {
                            copy_pieces(&header, bytes, pieces);
                        }
                    }),
                    (Source::Payload(turn), Some(out)) => {
                        decode_in_turn(&mut decoder, &header, payload, turn, out)?
                    }
                    (Source::Payload(turn), None) => {
                        let bytes = scratch.spare(header.size);
                        decode_in_turn(&mut decoder, &header, payload, turn, bytes)?;
                        copy_pieces(&header, bytes, pieces);
                    }
                }
                Ok(())
            }
        };
        let result = pipeline::run(&options.control, read, new_worker, |_| Ok(()));
        drop(deal);
        *history = shared.into_inner();
        result
    }
}

/// Where a job gets the bytes of its block.
enum Source<'a> {
    Held(Turn<'a, History>),
    /// With a turn if it adds them to the history.
    Payload(Option<Turn<'a, History>>),
}

/// The one piece, if it is the whole block.
fn whole<'a>(pieces: &'a mut [Request], header: &Header) -> Option<&'a mut [u8]> {
    match pieces {
        [(_, out)] if out.len() == header.size => Some(out),
        _ => None,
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

/// Fills `pieces` from the `bytes` of a block.
fn copy_pieces(header: &Header, bytes: &[u8], pieces: Vec<Request>) {
    for (offset, out) in pieces {
        out.copy_from_slice(&bytes[(offset - header.original_offset) as usize..][..out.len()]);
    }
}
