//! The record at the start of a block, which names the base and the files that it needs of it.
//!
//! The names come from a file that anyone may have written. They are checked here, once, so that
//! none can lead out of a folder or send commands to a terminal.

use crate::bits::{put_long, put_varint, take, take_size, take_varint};
use crate::buffer::Buffer;
use crate::error::{BaseError, Flaw};

/// The block kind of release 1.1, which names nothing. It is only read.
pub const UNNAMED: u8 = 7;
/// That of release 1.2, which is only read too.
pub const NAMED: u8 = 10;
/// The same head, and then a plan.
pub const PLANNED: u8 = 11;
/// A shorter head, and then LZ77 with the reference for its history.
pub const PATCH: u8 = 15;

/// The most extents in a block of differences, and the most files in any. This bounds the reads that
/// it takes.
pub const MAX_EXTENTS: usize = 4096;
/// Linux opens no longer path.
const MAX_NAME: usize = 4096;

pub struct BaseRecord<'a> {
    /// The base's own name, or an empty one.
    pub label: &'a str,
    /// Each file's name in the base's folder, and its size. A base that is no folder has one, whose
    /// name is empty.
    pub files: Vec<(&'a str, u64)>,
}

impl<'a> BaseRecord<'a> {
    pub fn is_folder(&self) -> bool {
        !self.files[0].0.is_empty()
    }

    /// The error if there is no base.
    pub fn missing(&self) -> BaseError {
        let [folder, name] =
            [self.is_folder(), !self.label.is_empty()].map(|it| it.then(|| self.label.to_owned()));
        BaseError::Missing { size: self.files[0].1, folder, name }
    }

    /// The error if the base has nothing for one of the files.
    pub fn absent(&self, file: usize) -> BaseError {
        let name = if self.is_folder() { self.files[file].0 } else { self.label };
        BaseError::Absent { name: name.to_owned() }
    }

    pub fn write(&self, out: &mut Buffer) {
        put_text(out, self.label);
        put_varint(out, self.files.len());
        for &(name, size) in &self.files {
            put_text(out, name);
            put_long(out, size);
        }
    }

    /// Takes the record off the front of the payload of a block of this `kind`.
    pub fn read(kind: u8, input: &mut &'a [u8]) -> Result<Self, Flaw> {
        if kind == UNNAMED {
            return Ok(Self { label: "", files: vec![("", take_size(input)?)] });
        }
        let label = take_text(input)?;
        if !label.is_empty() && !is_name(label) {
            return Err(Flaw::BaseName);
        }
        let count = take_varint(input)?;
        if !(1..=MAX_EXTENTS).contains(&count) {
            return Err(Flaw::FileCount);
        }
        let take_file = |_| match take_text(input)? {
            name if is_path(name) || name.is_empty() && count == 1 => Ok((name, take_size(input)?)),
            _ => Err(Flaw::BaseName),
        };
        Ok(Self { label, files: (0..count).map(take_file).collect::<Result<_, _>>()? })
    }
}

/// Whether `text` can be recorded as the name of something in a folder.
pub fn is_name(text: &str) -> bool {
    !matches!(text, "" | "." | "..")
        && text.len() <= MAX_NAME
        && !text.contains(|c: char| c.is_control() || c == '/' || c == '\\')
}

/// Whether `text` can be recorded as a path that leads down from a folder.
pub fn is_path(text: &str) -> bool {
    text.len() <= MAX_NAME && text.split('/').all(is_name)
}

fn put_text(out: &mut Buffer, text: &str) {
    put_varint(out, text.len());
    out.put(text.as_bytes());
}

fn take_text<'a>(input: &mut &'a [u8]) -> Result<&'a str, Flaw> {
    let len = take_varint(input)?;
    str::from_utf8(take(input, len)?).map_err(|_| Flaw::BaseName)
}
