//! Decides whether an output may take the place of an existing file.

use super::{input::Input, names::is_huf_name, output::Place};
use anyhow::{Result, ensure};
use huff::{Cause, Error};
use std::fs::File;
use std::io::{self, Read};

pub fn needs_force(place: &Place, force: bool) -> Result<()> {
    ensure!(force || !place.holds_data(), "{}: already exists; use -f to replace it", place.name);
    Ok(())
}

/// Whether the file at `place` is more like another input than like an old output, as it is when a
/// glob has put it there.
pub fn is_second_input(place: &Place, input: &Input, compressing: bool) -> bool {
    place.old_file().is_some_and(|path| {
        let is_packed = is_huf_name(path) || File::open(path).is_ok_and(|file| sniff(file).is_ok());
        match compressing {
            true => !is_packed || input.path.as_deref().is_some_and(is_huf_name),
            false => is_packed,
        }
    })
}

/// Checks that `reader` starts as a huff file does.
pub fn sniff(reader: impl Read + Send) -> Result<(), Error> {
    const MAGIC_AND_VERSION: u64 = 5;
    match huff::decompress_stream(reader.take(MAGIC_AND_VERSION), io::sink()) {
        Err(Error::Invalid { cause: Cause::Truncated, offset: MAGIC_AND_VERSION, .. }) => Ok(()),
        other => other.map(drop),
    }
}
