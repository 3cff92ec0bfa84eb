//! Fetches a block's reference from the base, and checks it.

use super::head::{Extent, Head, checksum};
use super::place::Place;
use super::source::{Budget, Files};
use crate::error::{BaseError, Flaw};

/// Why a block could not be decoded.
pub enum Fault {
    Block(Flaw),
    Base(BaseError),
}

/// What is left of a block once its reference is fetched.
pub struct Differences<'a> {
    pub payload: &'a [u8],
    /// The checksum of the block's content, if it has one.
    pub content: Option<u32>,
}

/// The first half of decoding a block. It holds no working memory, since it goes down a whole chain
/// of bases before any block is finished.
pub struct Fetch<'a> {
    pub files: Option<&'a dyn Files>,
    pub budget: &'a Budget,
    /// Where the block starts in the original.
    pub original_offset: u64,
    /// Whether a file that was cut short still serves the extents that it has.
    pub accepts_shorter: bool,
}

impl Fetch<'_> {
    /// Fills `out` with the reference of a block of this `kind`.
    pub fn reference<'a>(
        &self,
        kind: u8,
        mut payload: &'a [u8],
        out: &mut [u8],
    ) -> Result<Differences<'a>, Fault> {
        let head = Head::read(kind, &mut payload, out.len()).map_err(Fault::Block)?;
        self.all_files(&head, out).map_err(Fault::Base)?;
        Ok(Differences { payload, content: head.content })
    }

    fn all_files(&self, head: &Head, out: &mut [u8]) -> Result<(), BaseError> {
        let (record, label) = (&head.record, head.record.label);
        let files = self.files.ok_or_else(|| BaseError::Missing {
            size: record.files[0].1,
            folder: record.is_folder().then(|| label.to_owned()),
        })?;
        'names: for (number, extents) in head.by_file().iter().enumerate() {
            let (name, size) = record.files[number];
            let mut candidates = files.find(label, name);
            // Release 1.1 took a `.huf` file for its raw bytes, and only the size tells of that.
            if head.content.is_none() {
                candidates.sort_by_key(|&file| files.size(file).ok() != Some(size));
            }
            let mut first_error = None;
            for file in candidates {
                match self.one_file(files, file, size, extents, head.checksums[number], out) {
                    Ok(()) => continue 'names,
                    // A single file is tried in the place of a folder, and is not to blame.
                    Err(_) if record.is_folder() && files.name(file).is_empty() => {}
                    Err(error) => _ = first_error.get_or_insert(error),
                }
            }
            let name = if name.is_empty() { label } else { name };
            let absent = || files.blame(None, BaseError::Absent { name: name.to_owned() });
            return Err(first_error.unwrap_or_else(absent));
        }
        Ok(())
    }

    /// Fills the `extents` of `out` from `file`, which should have the size `expected`.
    fn one_file(
        &self,
        files: &dyn Files,
        file: usize,
        expected: u64,
        extents: &[Extent],
        sum: u32,
        out: &mut [u8],
    ) -> Result<(), BaseError> {
        let needed = match self.accepts_shorter {
            true => extents.iter().map(|it| it.place.end(it.range.len())).max().unwrap_or(0),
            false => expected,
        };
        // A compressed file with a damaged header has no size, and may still have these extents.
        if let Some(size) = files.size(file).ok().filter(|&size| size < needed) {
            return Err(files.blame(Some(file), BaseError::Shorter { size, expected }));
        }
        if read_extents(files, file, extents, self.budget, out)? != sum {
            let original_offset = self.original_offset;
            return Err(files.blame(Some(file), BaseError::Different { original_offset }));
        }
        files.rely_on(file, extents, sum);
        Ok(())
    }
}

/// Fills the `extents` of `out` from `file`, and returns their checksum.
pub fn read_extents(
    files: &dyn Files,
    file: usize,
    extents: &[Extent],
    budget: &Budget,
    out: &mut [u8],
) -> Result<u32, BaseError> {
    for Extent { place, range } in extents {
        Place { file, ..*place }.read(files, &mut out[range.clone()], budget)?;
    }
    Ok(checksum(extents, out))
}
