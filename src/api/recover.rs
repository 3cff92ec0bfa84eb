//! Saves what is intact in damaged data.

use crate::api::{Options, Sizes};
use crate::buffer::Buffer;
use crate::error::{BaseError, Error, Flaw};
use crate::frame::salvage::{self, Find};
use crate::frame::{BLOCK, GROUP};
use std::io::{Read, Write};

/// A damaged place that [`Options::recover`] has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// Where the damaged frame, block or header starts in the compressed input.
    pub offset: u64,
    /// How many bytes were written before it. That is its place in the original too, unless an
    /// earlier loss was of unknown size.
    pub output_offset: u64,
    /// How many bytes of the original it cost, which may be 0. As many zeros were written in their
    /// place. `None` if that is unknown, and then nothing was written.
    pub lost: Option<u64>,
    /// Whether that size is only the likely one. The headers that had it are gone, and it was
    /// inferred from the blocks around them.
    pub is_inferred: bool,
    /// Whether the blocks are intact, and it is the base that is damaged or different.
    pub is_in_base: bool,
}

impl Options {
    /// Decompresses every block of `reader` that passes its checksum, and tells `report` of the
    /// damage between them. A block that takes matches from damaged bytes is lost too, so damage costs
    /// at most the rest of its group of 8 MiB. It works on the calling thread, in bounded memory, and
    /// reads all frames.
    ///
    /// ```
    /// let (mut packed, mut second) = (Vec::new(), Vec::new());
    /// huff::compress(b"abracadabra", &mut packed);
    /// huff::compress(b"alakazam", &mut second);
    /// packed[25] ^= 1;
    /// packed.extend(second);
    ///
    /// let (mut back, mut losses) = (Vec::new(), Vec::new());
    /// huff::Options::new().recover(&packed[..], &mut back, |damage| losses.push(damage.lost))?;
    /// assert_eq!(losses, [Some(11)]);
    /// assert_eq!(back, [&[0; 11][..], b"alakazam"].concat());
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// Damage is no error. [`Error::Invalid`] means that the input has no trace of huff data, or
    /// needs a newer huff. A fault in the base costs only the blocks that it concerns, and is an error
    /// if no base was given or nothing could be saved. The other errors are those of
    /// [`decompress_stream`](crate::decompress_stream).
    pub fn recover(
        &self,
        mut reader: impl Read,
        mut writer: impl Write,
        mut report: impl FnMut(Damage),
    ) -> Result<Sizes, Error> {
        // Nobody knows where the groups start once a part is lost, so the window slides. It has zeros
        // for lost bytes, and a block's checksum tells whether it has needed any of those.
        let (mut decoder, mut window) = (self.decoder(), Buffer::default());
        decoder.accepts_shorter = true;
        let (mut written, mut saved, mut base_error) = (0, 0, None);
        // Damage with no intact block in between is reported as one, where it can be.
        let mut pending: Option<Damage> = None;
        let mut visit = |find: Find| {
            let at = |offset, lost| Damage {
                offset,
                output_offset: written,
                lost,
                is_inferred: false,
                is_in_base: false,
            };
            let len = match find {
                Find::Block { header, .. } => header.size as u64,
                Find::Damage(_, lost) => lost.unwrap_or(0),
                Find::Inferred(_, lost) => lost,
            };
            if let Some(limit) = self.bounds.limit.filter(|&limit| written + len > limit) {
                return Err(Error::TooLarge { limit });
            }
            slide(&mut window);
            let damage = match find {
                Find::Damage(offset, lost) => at(offset, lost),
                Find::Inferred(offset, lost) => {
                    Damage { is_inferred: true, ..at(offset, Some(lost)) }
                }
                Find::Block { mut header, payload, is_checked } => {
                    header.original_offset = written;
                    header.history = window.len().min(GROUP - header.size);
                    match decoder.decode(&header, payload, &mut window) {
                        Ok(()) => {
                            pending.take().into_iter().for_each(&mut report);
                            (written, saved) = (written + len, saved + len);
                            let bytes = &window[window.len() - header.size..];
                            return writer.write_all(bytes).map_err(Error::Write);
                        }
                        Err(Error::Invalid { cause, .. }) => {
                            let lacks_history = header.is_linked()
                                && [Flaw::Content, Flaw::MatchOffset]
                                    .map(Into::into)
                                    .contains(&cause);
                            at(header.offset, (is_checked || lacks_history).then_some(len))
                        }
                        Err(Error::Base(error)) if costs_one_block(&error) => {
                            base_error.get_or_insert(error);
                            Damage { is_in_base: true, ..at(header.offset, Some(len)) }
                        }
                        Err(error) => return Err(error),
                    }
                }
            };
            match pending.and_then(|earlier| earlier.joined(damage)) {
                Some(joined) => pending = Some(joined),
                None => pending.replace(damage).into_iter().for_each(&mut report),
            }
            written += damage.lost.unwrap_or(0);
            write_zeros(damage.lost.unwrap_or(0), &mut window, &mut writer)
        };
        let walked = salvage::walk(&mut reader, &mut visit);
        if let Some(error) = base_error.filter(|_| saved == 0 && walked.is_ok()) {
            return Err(Error::Base(error));
        }
        pending.into_iter().for_each(report);
        let compressed = walked.map_err(|error| match error {
            Error::Invalid { offset, cause, .. } => cause.at(offset, written),
            other => other,
        })?;
        writer.flush().map_err(Error::Write)?;
        Ok(Sizes { original: written, compressed, ..Sizes::default() })
    }
}

impl Damage {
    /// This damage and the one right after it as one, unless that would hide a known size.
    fn joined(self, next: Self) -> Option<Self> {
        let lost = match (self.lost, next.lost) {
            _ if self.is_in_base != next.is_in_base => return None,
            (Some(first), Some(second)) => Some(first + second),
            (None | Some(0), None | Some(0)) => None,
            _ => return None,
        };
        Some(Self { lost, is_inferred: self.is_inferred || next.is_inferred, ..self })
    }
}

/// Whether other blocks may fare better.
fn costs_one_block(error: &BaseError) -> bool {
    !matches!(error, BaseError::Missing { .. } | BaseError::Scattered)
}

/// Drops what no block can need any more. That is rare enough to cost little.
fn slide(window: &mut Buffer) {
    if window.len() >= GROUP + GROUP / 2 {
        let surplus = window.len() - GROUP;
        window.copy_within(surplus.., 0);
        window.truncate(GROUP);
    }
}

/// Writes in large pieces, which a writer can turn into holes.
fn write_zeros(mut len: u64, window: &mut Buffer, writer: &mut impl Write) -> Result<(), Error> {
    while len > 0 {
        slide(window);
        let piece = len.min(BLOCK as u64) as usize;
        window.try_append(piece, |window| {
            let start = window.len() - piece;
            window[start..].fill(0);
            writer.write_all(&window[start..]).map_err(Error::Write)
        })?;
        len -= piece as u64;
    }
    Ok(())
}
