//! The parts of a file's name: its folder, and the `.huf` at its end.

use super::input::STANDARD;
use std::path::{Path, PathBuf};

const EXTENSION: &str = "huf";

pub fn is_huf_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

pub fn with_extension(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{EXTENSION}"));
    name.into()
}

/// `None` if there is no `.huf` to take off.
pub fn without_extension(path: &Path) -> Option<PathBuf> {
    let stem = path.file_stem().filter(|_| is_huf_name(path))?;
    // The `.` keeps `-.huf` from going to stdout.
    let directory =
        path.parent().filter(|parent| stem != STANDARD || !parent.as_os_str().is_empty());
    Some(directory.unwrap_or(Path::new(".")).join(stem))
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
