//! Storing data as its difference from a base.

mod alignment;
mod calls;
mod casts;
mod chains;
mod folders;
mod format;
mod golden;
mod named;
mod patches;

use crate::common::models;
use crate::decoders;
use huff::{Base, BaseError, Cause, Error, Kernel, Level, Options};
use std::io::{Cursor, ErrorKind};
use std::path::PathBuf;

/// An error, as a value that can be compared.
#[derive(Debug, PartialEq)]
enum Fault {
    Invalid(Cause, u64),
    Missing(u64, Option<String>),
    Shorter(u64, u64),
    Different(u64),
    Read(ErrorKind),
    Absent(String),
    InvalidBase(Cause, u64),
    NoSibling(String),
    Loop,
    Changed,
    File(PathBuf, Box<Fault>),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let error = match error {
            Error::Invalid { cause, offset, .. } => return Self::Invalid(cause, offset),
            Error::Base(error) => error,
            other => panic!("{other:?}"),
        };
        match error {
            BaseError::Missing { size, folder, .. } => Self::Missing(size, folder),
            BaseError::Shorter { size, expected, .. } => Self::Shorter(size, expected),
            BaseError::Different { original_offset, .. } => Self::Different(original_offset),
            BaseError::Read(error) => Self::Read(error.kind()),
            BaseError::Absent { name, .. } => Self::Absent(name),
            BaseError::Invalid { cause, offset, .. } => Self::InvalidBase(cause, offset),
            BaseError::NoSibling { name, .. } => Self::NoSibling(name),
            BaseError::Loop => Self::Loop,
            BaseError::Changed => Self::Changed,
            BaseError::File { path, error, .. } => {
                Self::File(path, Box::new(Error::Base(*error).into()))
            }
            other => panic!("{other:?}"),
        }
    }
}

fn against(base: &[u8]) -> Options {
    Options::new().base(Base::from_bytes(base.to_vec()))
}

/// A model of some `len` bytes and its fine-tune, as safetensors files.
fn pair(len: usize) -> (Vec<u8>, Vec<u8>) {
    let model = models::layers(3, "BF16", [len / 600, 100], 1);
    (models::safetensors(&model), models::safetensors(&models::tuned(&model, 1)))
}

/// What `packed` decodes to up to any error, and that error. All decoders must agree.
#[track_caller]
fn decode(base: &[u8], packed: &[u8]) -> (Vec<u8>, Option<Fault>) {
    let base = Base::from_bytes(base.to_vec());
    let mut outcomes = decoders().map(|options| {
        let mut back = Vec::new();
        let error = options.base(base.clone()).decompress(packed, &mut back).err();
        (back, error.map(Fault::from))
    });
    let expected = outcomes.next().unwrap();
    assert!(outcomes.all(|outcome| outcome == expected), "a kernel differs from the reference");
    expected
}

/// Checks that every kernel writes the same bytes and every decoder reads them, and returns them.
#[track_caller]
fn round_trip(base: &[u8], new: &[u8], level: Level) -> Vec<u8> {
    let (options, mut packed, mut again) = (against(base).level(level), Vec::new(), Vec::new());
    options.compress(new, &mut packed);
    for kernel in Kernel::available().skip(1) {
        options.clone().kernel(kernel).compress(new, &mut again);
        assert!(again == packed, "{kernel:?} differs");
    }
    let (back, error) = decode(base, &packed);
    assert!(error.is_none() && back == new, "{error:?}");
    packed
}

#[track_caller]
fn size(base: &[u8], new: &[u8]) -> usize {
    round_trip(base, new, Level::Default).len()
}

fn base_size(packed: &[u8]) -> Option<u64> {
    huff::inspect(Cursor::new(packed)).unwrap().base_size
}
