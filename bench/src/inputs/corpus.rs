//! Finds the files of the corpus.

use super::recorded::Recorded;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};

pub const PROSE: &str = "silesia/dickens";
pub const BF16_WEIGHTS: &str = "weights/minilm-bf16.safetensors";
pub const F32_WEIGHTS: &str = "weights/minilm-f32.safetensors";

pub struct Corpus {
    root: PathBuf,
    arrays_table: PathBuf,
}

impl Corpus {
    pub fn new(root: PathBuf, arrays_table: Option<PathBuf>) -> Self {
        Self { arrays_table: arrays_table.unwrap_or_else(|| root.join("arrays.tsv")), root }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// The files of a folder, in the order of their names.
    pub fn folder(&self, name: &str) -> Result<Vec<PathBuf>> {
        let folder = self.root.join(name);
        let entries = fs::read_dir(&folder).with_context(|| folder.display().to_string())?;
        let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        files.retain(|path| path.is_file());
        ensure!(!files.is_empty(), "{}: it holds no files", folder.display());
        files.sort();
        Ok(files)
    }

    pub fn recorded(&self) -> Result<Recorded> {
        let path = &self.arrays_table;
        let text = fs::read_to_string(path)
            .with_context(|| format!("{} (--arrays-table names another)", path.display()))?;
        Ok(Recorded::parse(&text))
    }

    pub fn recorded_for_records(&self) -> Result<Recorded> {
        Ok(Recorded::parse(&String::from_utf8(read(&self.file("records.tsv"))?)?))
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| path.display().to_string())
}

pub fn short_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.trim_end_matches(".safetensors").escape_debug().collect()
}
