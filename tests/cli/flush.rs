//! `--flush`.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed};
use std::io::{Read, Write};
use std::{process::Stdio, thread, time::Duration};

#[test]
fn what_has_waited_is_a_whole_file_while_the_pipe_is_still_open() {
    let sandbox = Sandbox::new();
    let mut shell = sandbox.shell("exec huff --flush 0.05");
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    for line in [&b"first line\n"[..], b"second line\n"] {
        child.stdin.as_mut().unwrap().write_all(line).unwrap();
        let mut frame = vec![0; packed(line).len()];
        child.stdout.as_mut().unwrap().read_exact(&mut frame).unwrap();
        assert_eq!(frame, packed(line));
    }
    // An idle pipe adds nothing.
    thread::sleep(Duration::from_millis(200));
    let rest = child.wait_with_output().unwrap();
    assert!(rest.status.success() && rest.stdout.is_empty());
}

#[test]
fn decompressing_passes_on_each_block_as_it_arrives() {
    let (sandbox, original) = (Sandbox::new(), data::prose(2 * BLOCK + 9));
    let mut shell = sandbox.shell("exec huff -d --flush 1000");
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    for piece in original.chunks(BLOCK).chain([&b"last line\n"[..]]) {
        child.stdin.as_mut().unwrap().write_all(&packed(piece)).unwrap();
        let mut back = vec![0; piece.len()];
        child.stdout.as_mut().unwrap().read_exact(&mut back).unwrap();
        assert!(back == piece);
    }
    assert!(child.wait_with_output().unwrap().status.success());
}

#[test]
fn a_steady_trickle_does_not_put_the_flush_off() {
    // The producer never pauses for as long as the period, and ends only once there is output.
    let script = ": > log.huf; until test -s log.huf; do echo line; sleep 0.02; done |
        huff --flush 0.3 >> log.huf; huff -dc log.huf | uniq";
    assert_eq!(Sandbox::new().ok(script), "line\n");
}

#[test]
fn files_empty_input_and_fast_pipes_come_through() {
    let (sandbox, original) = (Sandbox::new(), data::mixed(5 * BLOCK));
    sandbox.write("big", &original);
    assert!(sandbox.bytes("cat big | huff --flush 0.001 | huff -d --flush 1") == original);
    assert!(sandbox.bytes("huff compress --flush 0.001 big; cat big.huf") == packed(&original));
    assert_eq!(sandbox.bytes("true | huff --flush 1"), packed(b""));
}

#[test]
fn a_flush_that_cannot_work_is_refused() {
    let sandbox = Sandbox::new();
    let message = "b.huf: would appear only once it is complete, which defeats --flush; write to stdout, and redirect that";
    sandbox.refuses("true | huff --flush 1 -o b.huf", 1, message);
    for value in ["0", "-1", "1s", "nan", "inf", "1e30", "''"] {
        assert_eq!(sandbox.run(&format!("huff --flush={value}")).0, Some(2), "{value}");
    }
}
