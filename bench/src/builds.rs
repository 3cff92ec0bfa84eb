//! Builds huff from this checkout, and other versions from its git history.

use anyhow::{Context, Result, ensure};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const CHECKOUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
const RELEASE_COMMIT: &str = "e745d49";
const EXPORT: &str = include_str!("memory/export.rs");
const EXPORT_MANIFEST: &str = r#"
[[example]]
name = "export"
path = "export.rs"
crate-type = ["cdylib"]

[workspace]
"#;

pub struct Builds {
    pub command: PathBuf,
    pub release_command: PathBuf,
    /// Release 1.2 behind the functions of `memory/export.rs`.
    pub release_library: PathBuf,
}

impl Builds {
    pub fn new() -> Result<Self> {
        eprintln!("Building huff and release 1.2");
        let release = extracted(RELEASE_COMMIT)?;
        if !fs::read_to_string(release.join("export.rs")).is_ok_and(|old| old == EXPORT) {
            let manifest = git(&["show", &format!("{RELEASE_COMMIT}:Cargo.toml")])?;
            fs::write(release.join("Cargo.toml"), manifest + EXPORT_MANIFEST)?;
            fs::write(release.join("export.rs"), EXPORT)?;
        }
        let release = build(&release, &["--example", "export"])?;
        Ok(Self {
            command: current()?,
            release_command: release.join("huff"),
            release_library: release.join(format!("examples/{DLL_PREFIX}export{DLL_SUFFIX}")),
        })
    }
}

/// The command of this checkout.
pub fn current() -> Result<PathBuf> {
    Ok(build(Path::new(CHECKOUT), &[])?.join("huff"))
}

/// The command at the path `name`, or else that of the commit `name`.
pub fn other(name: &str) -> Result<PathBuf> {
    if Path::new(name).is_file() {
        return Ok(fs::canonicalize(name)?);
    }
    Ok(build(&extracted(name)?, &[])?.join("huff"))
}

/// A folder with the source of `commit`, which is kept for later runs.
fn extracted(commit: &str) -> Result<PathBuf> {
    let id = git(&["rev-parse", "--verify", "--quiet", &format!("{commit}^{{commit}}")])
        .with_context(|| format!("{commit}: there is no such file, and no such commit"))?;
    let folder = Path::new(CHECKOUT).join("bench/target").join(id.trim());
    if !folder.exists() {
        let unfinished = folder.with_extension("part");
        fs::create_dir_all(&unfinished)?;
        let archive = unfinished.join("source.tar");
        git(&["archive", id.trim(), "-o", &archive.to_string_lossy()])?;
        run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&unfinished))?;
        fs::rename(unfinished, &folder)?;
    }
    Ok(folder)
}

fn git(arguments: &[&str]) -> Result<String> {
    run(Command::new("git").args(arguments).current_dir(CHECKOUT))
}

/// Builds the command and any further targets, and returns the directory that holds them.
fn build(package: &Path, further: &[&str]) -> Result<PathBuf> {
    let flags = ["--release", "--locked", "--quiet", "--target-dir", "target", "--bin", "huff"];
    run(Command::new(env!("CARGO")).arg("build").args(flags).args(further).current_dir(package))?;
    Ok(package.join("target/release"))
}

/// Returns what the command printed.
fn run(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}
