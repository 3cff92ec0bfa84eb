//! The arguments `level`, `threads` and `base`.

use crate::{base::Base, error::Names, hints::Hints, interrupt};
use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyString};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A level's name, or one of gzip's numbers, which mean what they mean to the command.
#[derive(Default)]
pub struct Level(huff::Level);

impl FromPyObject<'_, '_> for Level {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        let level = match object.cast::<PyString>() {
            Ok(name) => huff::Level::from_name(&name.to_string_lossy()),
            Err(_) if object.is_instance_of::<PyBool>() => None,
            Err(_) => object.extract().ok().and_then(huff::Level::from_number),
        };
        level.map(Self).ok_or_else(|| {
            PyValueError::new_err(format!(
                "level must be 'huffman', 'fast', 'default', 'best' or 1 to 9, not {:?}",
                *object
            ))
        })
    }
}

/// The number that stands for `level` in HDF5, if it has one.
#[pyfunction]
pub fn level_number(level: Level) -> Option<u32> {
    level.0.number()
}

/// A number of threads or bytes.
pub struct Count(pub u64);

impl FromPyObject<'_, '_> for Count {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        let number: i128 = object.extract()?;
        if number < 0 {
            return Err(PyValueError::new_err(format!(
                "a count cannot be negative, as {number} is"
            )));
        }
        Ok(Self(number.try_into().unwrap_or(u64::MAX)))
    }
}

pub struct Settings {
    pub options: huff::Options,
    pub level: huff::Level,
    pub names: Names,
    /// Where the base lies, if it is in the caller's memory.
    pub base_addresses: Range<usize>,
}

impl Settings {
    /// The `name` of the compressed file picks its namesake in a base that is a folder.
    pub fn for_compressing(
        name: Option<PathBuf>,
        level: Level,
        threads: Option<Count>,
        base: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        Ok(Self::new(name, level, threads, base.map(Base::whole).transpose()?))
    }

    pub fn for_decompressing(
        threads: Option<Count>,
        base: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        Ok(Self::new(None, Level::default(), threads, base.map(Base::of).transpose()?))
    }

    pub fn new(
        name: Option<PathBuf>,
        level: Level,
        threads: Option<Count>,
        base: Option<Base>,
    ) -> Self {
        let threads = threads.map_or(0, |count| count.0.try_into().unwrap_or(usize::MAX));
        let mut options = huff::Options::new()
            .level(level.0)
            .threads(threads)
            .stop_when(|| interrupt::check().is_err());
        let (mut names, mut base_addresses) = (Names { file: name, ..Names::default() }, 0..0);
        if let Some(Base { content, path, addresses }) = base {
            let original = names.file.as_deref().map(original_name).unwrap_or_default();
            options = options.base(content.for_file(original));
            (names.base, names.has_base, base_addresses) = (path, true, addresses);
        }
        Self { options, level: level.0, names, base_addresses }
    }

    pub fn hinted(self, hints: Option<Hints>) -> Self {
        match hints {
            Some(hints) => Self { options: hints.add_to(self.options), ..self },
            None => self,
        }
    }

    /// Warns, as the command does, if the base gained nothing or next to nothing.
    pub fn warn_of_useless_base(&self, py: Python, sizes: huff::Sizes) -> PyResult<()> {
        let message = match sizes.against_base {
            _ if !self.names.has_base || sizes.original == 0 => return Ok(()),
            0 => c"the base did not help, and the output does not need it",
            _ if sizes.base_hardly_helped() => c"the base hardly helped, but the output needs it",
            _ => return Ok(()),
        };
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), message, 1)
    }
}

fn original_name(compressed: &Path) -> PathBuf {
    let has_suffix = compressed.extension().is_some_and(|it| it.eq_ignore_ascii_case("huf"));
    if has_suffix { compressed.with_extension("") } else { compressed.into() }
}
