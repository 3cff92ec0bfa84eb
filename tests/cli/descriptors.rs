//! Stdin and stdout that are closed, do not block, cannot seek, or are an input.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed};
use std::io::{Read, Write};
use std::os::{fd::OwnedFd, unix::net::UnixStream};
use std::{thread, time::Duration};

const PRINTERS: [&str; 9] = [
    "-c a",
    "-dc a.huf",
    "recover a.huf -",
    "info a.huf",
    "info --json a.huf",
    "explain a",
    "man",
    "completions zsh",
    "--help",
];
/// Time for huff to run into a descriptor that is not ready. It passes if it comes later, too.
const HEAD_START: Duration = Duration::from_millis(300);

/// Runs all cases side by side, so that they share their waiting.
fn at_once<T: Send>(cases: impl IntoIterator<Item = T>, check: impl Fn(T) + Sync) {
    thread::scope(|scope| cases.into_iter().for_each(|case| _ = scope.spawn(|| check(case))));
}

#[test]
fn a_closed_descriptor_is_an_error_for_every_command() {
    let (sandbox, closed) = (Sandbox::new(), "cannot open: Bad file descriptor (os error 9)");
    for arguments in PRINTERS {
        sandbox.refuses(&format!("huff {arguments} >&-"), 1, &format!("stdout: {closed}"));
    }
    for arguments in ["", "-d", "test", "recover - b", "info", "explain", "explain --freq -"] {
        sandbox.refuses(&format!("huff {arguments} <&-"), 1, &format!("stdin: {closed}"));
    }
}

#[test]
fn no_report_is_written_into_its_input() {
    let (sandbox, message) =
        (Sandbox::new(), "stdout: is the input itself, and cannot be the output");
    for arguments in
        ["info a.huf", "info a a.huf", "info < a.huf", "explain a.huf", "recover a.huf -"]
    {
        sandbox.refuses(&format!("huff {arguments} >> a.huf"), 1, message);
    }
}

#[test]
fn a_full_stdout_that_does_not_block_is_waited_for() {
    let sandbox = Sandbox::new();
    at_once(PRINTERS.map(|arguments| format!("huff {arguments}")), |script| {
        let (mut ours, mut theirs) = UnixStream::pair().unwrap();
        theirs.set_nonblocking(true).unwrap();
        let filling: usize = std::iter::from_fn(|| theirs.write(&[0; 4096]).ok()).sum();
        let mut child = sandbox.shell(&script).stdout(OwnedFd::from(theirs)).spawn().unwrap();
        thread::sleep(HEAD_START);
        let mut found = Vec::new();
        ours.read_to_end(&mut found).unwrap();
        assert!(child.wait().unwrap().success(), "{script}");
        assert!(found[filling..] == sandbox.bytes(&script), "{script}");
    });
}

#[test]
fn an_empty_stdin_that_does_not_block_is_waited_for() {
    let commands =
        ["huff", "huff -d", "huff test", "huff recover - -", "huff info", "huff explain"];
    at_once(commands, |command| {
        let sandbox = Sandbox::new();
        let (mut ours, theirs) = UnixStream::pair().unwrap();
        theirs.set_nonblocking(true).unwrap();
        let script = format!("{command} > out");
        let mut child = sandbox.shell(&script).stdin(OwnedFd::from(theirs)).spawn().unwrap();
        thread::sleep(HEAD_START);
        ours.write_all(&sandbox.read("a.huf")).unwrap();
        drop(ours);
        assert!(child.wait().unwrap().success(), "{command}");
        assert!(
            sandbox.read("out") == sandbox.bytes(&format!("cat a.huf | {command}")),
            "{command}"
        );
    });
}

#[test]
#[ignore = "needs strace"]
fn blocks_are_hopped_over_by_seeking_only_in_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("b.huf", packed(&data::noise(3 * BLOCK)));
    for arguments in ["info", "-dc --range 2M:9"] {
        let traced = format!("strace -fy -o trace -e trace=lseek huff {arguments}");
        let outcome = |script: String| {
            let output = sandbox.bytes(&script);
            (output, sandbox.run("grep -e b.huf -e pipe: trace").0 == Some(0))
        };
        let (output, has_sought) = outcome(format!("{traced} < b.huf"));
        assert!(has_sought);
        assert_eq!(outcome(format!("cat b.huf | {traced}")), (output, false));
    }
}
