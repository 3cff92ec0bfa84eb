//! Builds huff from this checkout, and release 1.1 from its git history.

use anyhow::{Context, Result, ensure};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const RELEASE_COMMIT: &str = "1f19236";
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
    /// Release 1.1 behind the functions of `memory/export.rs`.
    pub release_library: PathBuf,
}

impl Builds {
    pub fn new() -> Result<Self> {
        let bench = Path::new(env!("CARGO_MANIFEST_DIR"));
        let (checkout, release) = (bench.join(".."), bench.join("target").join(RELEASE_COMMIT));
        eprintln!("Building huff and release 1.1");
        if !fs::read_to_string(release.join("export.rs")).is_ok_and(|old| old == EXPORT) {
            extract_release(&checkout, &release).with_context(|| {
                format!("cannot take release 1.1 (commit {RELEASE_COMMIT}) from the git history")
            })?;
        }
        let current = build(&checkout, &[])?;
        let release = build(&release, &["--example", "export"])?;
        Ok(Self {
            command: current.join("huff"),
            release_command: release.join("huff"),
            release_library: release.join(format!("examples/{DLL_PREFIX}export{DLL_SUFFIX}")),
        })
    }
}

fn extract_release(checkout: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    let archive = to.join("source.tar");
    run(Command::new("git")
        .args(["archive", RELEASE_COMMIT, "-o"])
        .arg(&archive)
        .current_dir(checkout))?;
    run(Command::new("tar").arg("-xf").arg(&archive).current_dir(to))?;
    let manifest = to.join("Cargo.toml");
    fs::write(&manifest, fs::read_to_string(&manifest)? + EXPORT_MANIFEST)?;
    Ok(fs::write(to.join("export.rs"), EXPORT)?)
}

/// Builds the command and any further targets, and returns the directory that holds them.
fn build(package: &Path, further: &[&str]) -> Result<PathBuf> {
    let flags = ["--release", "--locked", "--quiet", "--target-dir", "target", "--bin", "huff"];
    run(Command::new(env!("CARGO")).arg("build").args(flags).args(further).current_dir(package))?;
    Ok(package.join("target/release"))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
