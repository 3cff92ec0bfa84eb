//! The library's errors as Python's exceptions.

use huff::{BaseError, Cause, Error};
use pyo3::exceptions::{PyException, PyMemoryError, PyOSError};
use pyo3::prelude::*;
use std::io;
use std::path::{Path, PathBuf};

pyo3::create_exception!(
    huff_codec,
    HuffError,
    PyException,
    "The data is not what it should be: damaged, cut short, too large, or without its base."
);

/// The files that an error may be about, where they have names.
#[derive(Clone, Default)]
pub struct Names {
    pub file: Option<PathBuf>,
    pub base: Option<PathBuf>,
    /// Also true of a base that has no path.
    pub has_base: bool,
}

impl Names {
    /// The exception for `error`. It is worded as the command words it, less the advice on what to
    /// run next.
    pub fn blame(&self, error: Error) -> PyErr {
        use Cause::{HeaderChecksum, Malformed, PayloadChecksum, TrailingBytes, Truncated};
        let message = match error {
            Error::Read(error) | Error::Write(error) => {
                return os_error(error, self.file.as_deref());
            }
            Error::Base(BaseError::Read(error)) => return os_error(error, self.base.as_deref()),
            Error::OutOfMemory => return PyMemoryError::new_err(error.to_string()),
            Error::Base(BaseError::Missing { .. }) if self.has_base => {
                let name = self.base.as_ref().map(|base| format!("base={}: ", base.display()));
                let cause = "the base needs its own base, and does not say where that is";
                format!("{}{cause}; decompress it first", name.unwrap_or_default())
            }
            Error::Base(BaseError::Missing { name: Some(_), .. }) if self.file.is_some() => {
                format!("{error}; give it with base=, or let find_base=True look beside the file")
            }
            Error::Base(BaseError::Missing { .. } | BaseError::NotFound { .. }) => {
                format!("{error}; give it with base=")
            }
            // The data names no file, and the folder has none that could be meant.
            Error::Base(BaseError::Absent { ref name, .. }) if name.is_empty() => {
                let error = io::Error::new(io::ErrorKind::IsADirectory, error.to_string());
                return os_error(error, self.base.as_deref());
            }
            Error::Base(_) => match &self.base {
                Some(base) => format!("base={}: {error}", base.display()),
                None => error.to_string(),
            },
            Error::Invalid {
                cause: Truncated | TrailingBytes | HeaderChecksum | PayloadChecksum | Malformed(_),
                original_offset,
                ..
            } => format!("{error}; that is offset {original_offset} of the original"),
            _ => error.to_string(),
        };
        HuffError::new_err(match &self.file {
            Some(name) => format!("{}: {message}", name.display()),
            None => message,
        })
    }
}

/// The library's own error back from the `io::Error` that an adapter has put it in.
pub fn unwrap_io(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
}

/// The exception that Python's own files would raise, or the one that a file object did raise.
pub fn os_error(error: io::Error, path: Option<&Path>) -> PyErr {
    let Some((code, path)) = error.raw_os_error().zip(path) else {
        return match path {
            Some(path) if !error.get_ref().is_some_and(|inner| inner.is::<PyErr>()) => {
                io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
            }
            _ => error.into(),
        };
    };
    let text = error.to_string().replace(&format!(" (os error {code})"), "");
    let path = path.as_os_str().to_owned();
    // From the code, `OSError` picks its subclass. On Windows that is the fourth argument.
    PyOSError::new_err((code, text, path, cfg!(windows).then_some(code)))
}
