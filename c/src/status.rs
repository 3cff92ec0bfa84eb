//! Every way in which a call can fail, as a number.

use huff::{Cause, Error};
use huff_reserve::Claim;
use std::ffi::{CStr, c_int};
use std::panic::{self, AssertUnwindSafe};

/// The numbers are those of `huff.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Argument = 1,
    NoRoom,
    NoMemory,
    NotHuff,
    Truncated,
    Damaged,
    TooNew,
    NeedsBase,
    Internal,
}

/// In the order of the codes, from 0 on.
const TEXTS: [&CStr; Failure::Internal as usize + 1] = [
    c"no error",
    c"wrong argument: a pointer is null, the buffers overlap, or a setting is unknown",
    c"the output buffer is too small",
    c"there is no memory to work in",
    c"not huff data",
    c"truncated: the data stops before its end mark",
    c"damaged: the data fails a checksum or breaks a rule of the format",
    c"a newer huff is needed",
    c"the data was compressed against a base",
    c"a buffer was changed during the call, or else this is a bug in huff",
];

pub fn text(code: c_int) -> &'static CStr {
    usize::try_from(code).ok().and_then(|code| TEXTS.get(code)).unwrap_or(&c"unknown error code")
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::TooLarge { .. } => Self::NoRoom,
            Error::OutOfMemory => Self::NoMemory,
            Error::Base(_) => Self::NeedsBase,
            Error::Invalid { cause, .. } => match cause {
                Cause::Empty | Cause::NotHuff | Cause::OtherFormat(_) => Self::NotHuff,
                Cause::Truncated => Self::Truncated,
                Cause::TrailingBytes
                | Cause::HeaderChecksum
                | Cause::PayloadChecksum
                | Cause::Malformed(_) => Self::Damaged,
                // All else is data that passes its checksums, and that this release cannot read.
                _ => Self::TooNew,
            },
            _ => Self::Internal,
        }
    }
}

/// Runs `work` so that neither a panic nor a lack of memory can end the program.
pub fn guarded<T, E: From<Failure>>(work: impl FnOnce(&Claim) -> Result<T, E>) -> Result<T, E> {
    let claim = Claim::new().ok_or(Failure::NoMemory)?;
    panic::catch_unwind(AssertUnwindSafe(|| work(&claim))).unwrap_or(Err(Failure::Internal.into()))
}
