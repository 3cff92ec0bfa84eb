//! What a measurement gives.

use std::path::Path;

/// One coder's or program's figures on one file.
#[derive(Clone)]
pub struct Figures {
    pub name: String,
    /// Per cent of the input.
    pub size: f64,
    /// Compressing and decompressing, in MB of the original a second.
    pub speeds: [f64; 2],
}

impl Figures {
    pub fn new(name: &str, original: u64, compressed: u64, seconds: [f64; 2]) -> Self {
        Self {
            name: name.to_owned(),
            size: 100.0 * compressed as f64 / original as f64,
            speeds: seconds.map(|seconds| original as f64 / seconds / 1e6),
        }
    }
}

pub fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().escape_debug().collect()
}
