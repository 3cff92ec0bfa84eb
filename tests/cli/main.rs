//! The real binary, run from a shell in a directory of its own.
//!
//! A test that needs root, or a program that not every machine has, is ignored and says why.
//! `.ci/run` installs those programs and runs them all.
#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;

mod access;
mod base;
mod cat;
mod commands;
mod completions;
mod descriptors;
mod durability;
mod exercises;
mod explain;
mod find_base;
mod flush;
mod folders;
mod frequencies;
mod habits;
mod hints;
mod holes;
mod interruptions;
mod limit;
mod neighbours;
mod output_dir;
mod rebase;
mod recover;
mod safety;
mod scale;
mod shapes;
mod surroundings;
mod system;
mod terminal;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

/// A temporary directory. It starts with the text `a`, and `a.huf` made from it.
struct Sandbox(tempfile::TempDir);

fn text() -> Vec<u8> {
    common::data::prose(5000)
}

fn packed(original: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    huff::compress(original, &mut packed);
    packed
}

/// What the error for a damaged file ends with.
fn remedy(original_offset: usize) -> String {
    format!("that is offset {original_offset} of the original; `huff recover` saves what is intact")
}

/// The size and checksum of each regular file under `directory`.
fn contents(directory: &Path) -> BTreeMap<PathBuf, (usize, u32)> {
    let mut all = BTreeMap::new();
    for entry in fs::read_dir(directory).unwrap().flatten() {
        let kind = entry.file_type().unwrap();
        if kind.is_dir() {
            all.extend(contents(&entry.path()));
        } else if kind.is_file() {
            let bytes = fs::read(entry.path()).unwrap();
            all.insert(entry.path(), (bytes.len(), common::forge::crc32c(&bytes)));
        }
    }
    all
}

impl Sandbox {
    fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("a", text());
        sandbox.write("a.huf", packed(&text()));
        sandbox
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the directory, hidden ones too, in order.
    fn names(&self) -> String {
        let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
        let mut names: Vec<_> = fs::read_dir(&self.0).unwrap().flatten().map(name).collect();
        names.sort();
        names.join(" ")
    }

    /// A shell that runs `script` here, with the binary under test as `huff`.
    fn shell(&self, script: &str) -> Command {
        let directory = Path::new(env!("CARGO_BIN_EXE_huff")).parent().unwrap().to_owned();
        let path = env::var_os("PATH").unwrap();
        let path = env::join_paths([directory].into_iter().chain(env::split_paths(&path)));
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(&self.0).env("PATH", path.unwrap());
        shell.env_remove("HUFF_KERNEL").env_remove("NO_COLOR").stdin(Stdio::null());
        shell
    }

    /// The exit status, stdout and stderr of `script`.
    fn run(&self, script: &str) -> (Option<i32>, Vec<u8>, String) {
        let Output { status, stdout, stderr } = self.shell(script).output().unwrap();
        (status.code(), stdout, String::from_utf8(stderr).unwrap())
    }

    /// Checks that `script` succeeds in silence, and returns its stdout.
    #[track_caller]
    fn bytes(&self, script: &str) -> Vec<u8> {
        let (status, stdout, stderr) = self.run(script);
        assert_eq!((status, &stderr[..]), (Some(0), ""), "{script}");
        stdout
    }

    #[track_caller]
    fn ok(&self, script: &str) -> String {
        String::from_utf8(self.bytes(script)).unwrap()
    }

    /// Checks that `script` exits with `status`, says just `message`, and changes no file.
    #[track_caller]
    fn refuses(&self, script: &str, status: i32, message: &str) {
        let state = || (self.names(), contents(self.0.path()));
        let before = state();
        let (found, _, stderr) = self.run(script);
        assert_eq!((found, stderr), (Some(status), format!("huff: {message}\n")), "{script}");
        assert_eq!(state(), before, "{script}");
    }
}
