//! The gate for a change to the encoder: which sizes have moved, against another build.

use crate::figures::mean;
use crate::report::table;
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The flags of the levels that every release knows, with their headings.
const LEVELS: [(&str, &[&str]); 3] =
    [("--fast", &["--fast"]), ("default", &[]), ("--best", &["--best"])];

/// What the two builds made of one file at one level.
#[derive(Clone, Copy)]
struct Outcome {
    ours: usize,
    theirs: usize,
    is_identical: bool,
}

impl Outcome {
    fn ratio(self) -> f64 {
        self.ours as f64 / self.theirs as f64
    }
}

/// Lists the files under `folders` whose output differs between the commands `ours` and `theirs`.
/// Fails if a folder's mean has grown at any level.
pub fn run(folders: &[PathBuf], ours: &Path, theirs: &Path) -> Result<()> {
    table::heading("Sizes that moved", "Bytes, and this checkout's over the other build's.");
    table::start(&["file", "level"], &["other build", "this checkout", "ratio"]);
    let mut means = Vec::new();
    for folder in folders {
        let mut outcomes = LEVELS.map(|_| Vec::new());
        for file in files_under(folder)? {
            for ((level, flags), outcomes) in LEVELS.iter().zip(&mut outcomes) {
                let outcome = compare(&file, flags, ours, theirs)?;
                if !outcome.is_identical {
                    let sizes = [outcome.theirs, outcome.ours].map(|size| size.to_string());
                    let cells = sizes.into_iter().chain([table::fixed(Some(outcome.ratio()), 4)]);
                    table::row(&[&file.display().to_string(), level], cells);
                }
                outcomes.push(outcome);
            }
        }
        ensure!(!outcomes[0].is_empty(), "{}: it holds no files", folder.display());
        means.push(outcomes.map(|all| mean(&all, |outcome| Some(outcome.ratio()))));
    }
    table::end();
    table::start(&["geometric mean"], &LEVELS.map(|(heading, _)| heading));
    for (folder, means) in folders.iter().zip(&means) {
        table::row(&[&folder.display().to_string()], means.map(|mean| table::fixed(mean, 4)));
    }
    let has_grown = means.as_flattened().iter().any(|&mean| mean > Some(1.0));
    ensure!(!has_grown, "a folder's mean size has grown");
    Ok(())
}

/// Also checks that this checkout reads what both have written.
fn compare(file: &Path, flags: &[&str], ours: &Path, theirs: &Path) -> Result<Outcome> {
    let (own, other) = (filter(ours, flags, file)?, filter(theirs, flags, file)?);
    let (original, saved) = (fs::read(file)?, tempfile::NamedTempFile::new()?);
    for packed in [&own, &other] {
        fs::write(&saved, packed)?;
        let back = filter(ours, &["-d"], saved.path())?;
        ensure!(back == original, "{}: it does not come back", file.display());
    }
    Ok(Outcome { ours: own.len(), theirs: other.len(), is_identical: own == other })
}

/// What `program` writes when it reads `input`.
fn filter(program: &Path, flags: &[&str], input: &Path) -> Result<Vec<u8>> {
    let stdin = File::open(input).with_context(|| input.display().to_string())?;
    let output = Command::new(program).args(flags).stdin(stdin).output();
    let output = output.with_context(|| format!("cannot start {}", program.display()))?;
    let error = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{}: {}", input.display(), error.trim());
    Ok(output.stdout)
}

/// In the order of their names.
fn files_under(path: &Path) -> Result<Vec<PathBuf>> {
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| Ok(entry?.into_path())).collect::<Result<Vec<_>>>()?;
    Ok(paths.into_iter().filter(|path| path.is_file()).collect())
}
