//! What huff does where a person is watching.

use crate::{Sandbox, system};
use std::io::Read;
use std::thread;

/// Runs `script` at a terminal, and returns its exit status and all that the screen got.
fn watch(sandbox: &Sandbox, script: &str) -> (Option<i32>, String) {
    let (mut screen, side) = system::terminal();
    let copy = || side.try_clone().unwrap();
    let mut child = sandbox
        .shell(script)
        .env("TERM", "xterm")
        .stdin(copy())
        .stdout(copy())
        .stderr(copy())
        .spawn()
        .unwrap();
    let reader = thread::spawn(move || {
        let mut shown = Vec::new();
        // Linux reports the end as an error.
        _ = screen.read_to_end(&mut shown);
        shown
    });
    let status = child.wait().unwrap();
    drop(side);
    (status.code(), String::from_utf8_lossy(&reader.join().unwrap()).replace("\r\n", "\n"))
}

#[test]
fn one_closing_line_unless_quiet() {
    let sandbox = Sandbox::new();
    sandbox.write("z", [0; 2048]);
    let closing = |script| watch(&sandbox, script).1.rsplit('\r').next().unwrap().to_owned();
    assert_eq!(closing("huff compress z"), "z.huf: 2.00 KiB -> 29 B (1.42%)\n");
    assert_eq!(closing("huff decompress z.huf y"), "y: 29 B -> 2.00 KiB (1.42%)\n");
    assert_eq!(watch(&sandbox, "huff compress -qf z"), (Some(0), String::new()));
}

#[test]
fn compressed_bytes_go_to_a_terminal_only_by_force() {
    let sandbox = Sandbox::new();
    let refusal =
        "huff: stdout: is a terminal; redirect it, or use -f to write compressed data to it\n";
    assert_eq!(watch(&sandbox, "huff compress -c a"), (Some(1), refusal.into()));
    let (status, shown) = watch(&sandbox, "huff compress -qfc a");
    assert!(status == Some(0) && shown.starts_with("\u{fffd}HUF"));
    let refusal = "huff: stdin: is a terminal, which holds no compressed data; name a file\n";
    assert_eq!(watch(&sandbox, "huff -d"), (Some(1), refusal.into()));
}

/// The terminal is a device node that the test owns.
#[test]
fn a_device_is_written_into_and_left_as_it_was() {
    let sandbox = Sandbox::new();
    let script = r#"device=$(tty); mode() { ls -l "$device" | cut -c -10; }; before=$(mode)
        echo hello | huff -q > h.huf; huff decompress -qf --rm h.huf "$device"
        test -e h.huf; test "$(mode)" = "$before""#;
    assert_eq!(watch(&sandbox, script), (Some(0), "hello\n".into()));
}

#[test]
fn bare_huff_prints_help() {
    let (status, shown) = watch(&Sandbox::new(), "NO_COLOR=1 huff");
    assert!(
        status == Some(0) && shown.contains("Usage: huff <COMMAND>") && !shown.contains('\x1b')
    );
}

#[test]
fn long_work_shows_its_rate() {
    // The clock starts once huff has made its temporary file.
    let script = "{ cat a; until test -e .huff*; do sleep 0.01; done
        sleep 0.7; cat a; sleep 0.3; cat a; } | huff --best -o b.huf";
    let (status, shown) = watch(&Sandbox::new(), script);
    let (progress, closing) = shown.rsplit_once('\r').unwrap();
    assert!(
        status == Some(0)
            && progress.contains("B/s")
            && closing.starts_with("b.huf: 14.65 KiB -> "),
        "{shown:?}"
    );
}
