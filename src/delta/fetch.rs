//! Fetches a block's reference from the base, and checks it.

use super::head::{Extent, Head, checksum};
use super::place::Place;
use super::source::Files;
use crate::{error::BaseError, simd::Kernel};

pub struct Fetch<'a> {
    pub files: Option<&'a dyn Files>,
    pub kernel: Kernel,
    /// Where the block starts in the original.
    pub original_offset: u64,
    /// Whether a file that was cut short still serves the extents that it has.
    pub accepts_shorter: bool,
}

impl Fetch<'_> {
    /// Fills `out` with the reference that `head` names.
    pub fn reference(&self, head: &Head, out: &mut [u8]) -> Result<(), BaseError> {
        let (record, label) = (&head.record, head.record.label);
        let files = self.files.ok_or_else(|| record.missing())?;
        'names: for (number, extents) in head.by_file().iter().enumerate() {
            let (name, size) = record.files[number];
            let mut candidates = files.find(label, name);
            // Release 1.1 took a `.huf` file for its raw bytes, and only the size tells of that.
            if label.is_empty() {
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
            let absent = || files.blame(None, record.absent(number));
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
        // A damaged block of the base may still have given all that is needed of it.
        let outcome = read_extents(self.kernel, files, file, extents, out);
        if checksum(extents, out) != sum {
            let original_offset = self.original_offset;
            return outcome
                .and(Err(files.blame(Some(file), BaseError::Different { original_offset })));
        }
        files.rely_on(file, extents, sum);
        Ok(())
    }
}

/// Fills the `extents` of `out` from `file`, as [`Files::read`] does.
pub fn read_extents(
    kernel: Kernel,
    files: &dyn Files,
    file: usize,
    extents: &[Extent],
    out: &mut [u8],
) -> Result<(), BaseError> {
    let read = |Extent { place, range }: &Extent| {
        Place { file, ..*place }.read(kernel, files, &mut out[range.clone()])
    };
    let first_error = extents.iter().map(read).filter_map(Result::err).reduce(|first, _| first);
    first_error.map_or(Ok(()), Err)
}
