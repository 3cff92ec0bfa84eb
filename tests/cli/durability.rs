//! No input goes before its output is safe on disk.
#![cfg(target_os = "linux")]

use crate::{Sandbox, packed, text};
use std::os::unix::process::CommandExt;

/// The syncs, renames and removals of `command` that succeeded, in order. Each is a verb and the
/// last part of a path, or `new` for a temporary file.
fn steps(sandbox: &Sandbox, command: &str) -> Vec<String> {
    let calls = "fsync,fdatasync,syncfs,/^rename,/^unlink";
    sandbox.ok(&format!("strace -fy -o trace -e trace={calls} {command}"));
    let step = |line: &str| {
        let (call, arguments) = line.split_once(' ')?.1.trim().split_once('(')?;
        let (verb, end) = match call {
            "syncfs" => return Some("sync all".to_owned()),
            "fsync" | "fdatasync" => ("sync", '>'),
            _ => (if call.starts_with("rename") { "rename" } else { "remove" }, '"'),
        };
        let name = arguments.rsplit_once(end)?.0.rsplit(['/', '"']).next()?;
        Some(format!("{verb} {}", if name.starts_with(".huff") { "new" } else { name }))
    };
    let trace = String::from_utf8(sandbox.read("trace")).unwrap();
    trace.lines().filter(|line| line.ends_with("= 0")).filter_map(step).collect()
}

fn with_files(count: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d");
    (0..count).for_each(|number| sandbox.write(format!("d/{number}"), number.to_string()));
    sandbox
}

#[test]
#[ignore = "needs strace"]
fn the_data_is_synced_then_named_then_its_directory_synced_and_the_input_removed() {
    let sandbox = with_files(1);
    assert_eq!(steps(&sandbox, "huff compress d/0"), ["rename 0.huf"]);
    assert_eq!(steps(&sandbox, "huff compress -f d/0"), ["sync new", "rename 0.huf"]);
    assert_eq!(
        steps(&sandbox, "huff compress -f --rm d/0"),
        ["sync new", "rename 0.huf", "sync d", "remove 0"]
    );
    assert_eq!(
        steps(&sandbox, "huff decompress --rm d/0.huf"),
        ["sync new", "rename 0", "sync d", "remove 0.huf"]
    );
    // The directories that huff makes must be on disk too.
    assert_eq!(
        steps(&sandbox, "huff -r --rm --output-dir d/e/f a"),
        ["sync new", "rename a.huf", "sync f", "sync d", "sync e", "remove a"]
    );
}

#[test]
#[ignore = "needs strace, and a local file system"]
fn many_files_share_their_syncs_in_the_same_order() {
    let sandbox = with_files(100);
    let steps = steps(&sandbox, "huff -r --rm d");
    let place = |step: String| steps.iter().position(|found| *found == step).unwrap();
    for number in 0..100 {
        let (renamed, removed) =
            (place(format!("rename {number}.huf")), place(format!("remove {number}")));
        // A sync of an earlier batch would have that batch's removals after it.
        let batch = steps[..renamed].iter().rev().take_while(|step| !step.starts_with("remove"));
        assert!(batch.into_iter().any(|step| step == "sync all" || step == "sync new"));
        assert!(steps[renamed..removed].contains(&"sync d".into()), "{steps:?}");
    }
    assert!(steps.iter().filter(|step| step.starts_with("sync")).count() < 50, "{steps:?}");
}

#[test]
fn more_files_than_may_be_open_are_all_replaced() {
    let sandbox = with_files(150);
    sandbox.ok("cp -R d before; ulimit -n 24; huff -r --rm d; test ! -e d/7; huff -dr --rm d");
    sandbox.ok("diff -r before d");
}

#[test]
#[ignore = "needs strace"]
fn a_sync_that_is_not_offered_is_passed_over_and_one_that_fails_keeps_the_input() {
    let failing = |how: &str| format!("strace -o /dev/null -e inject=fsync,syncfs:error={how}");
    for error in ["EINVAL", "EOPNOTSUPP"] {
        let sandbox = with_files(20);
        sandbox.ok(&format!("{} huff -rf --rm a d", failing(error)));
        assert_eq!(sandbox.names(), "a.huf d");
        assert_eq!(sandbox.ok("ls d | grep -c huf; ls -A d | grep -c ."), "20\n20\n");
    }
    let (sandbox, cause) = (with_files(20), "Input/output error (os error 5)");
    for flags in ["-f", "-f --rm"] {
        let script = format!("{} huff compress {flags} a", failing("EIO"));
        sandbox.refuses(&script, 1, &format!("a.huf: cannot write: {cause}"));
    }
    let (status, _, stderr) = sandbox.run(&format!("{} huff -r --rm d", failing("EIO")));
    assert_eq!((status, stderr.matches(cause).count()), (Some(1), 20));
    assert_eq!(sandbox.ok("ls -A d | grep -c .; cat d/19"), "20\n19");

    let (status, _, stderr) = sandbox.run(&format!("{} huff -o b --rm a", failing("EIO:when=2")));
    assert_eq!(
        (status, stderr),
        (Some(1), format!("huff: b: cannot sync its directory: {cause}\n"))
    );
    assert_eq!(sandbox.read("a"), text());
}

#[test]
fn rm_works_into_a_directory_that_may_not_be_read() {
    let sandbox = Sandbox::new();
    sandbox.ok(r#"cp "$(command -v huff)" .; chmod 777 . huff a; mkdir -m 333 box"#);
    let mut shell = sandbox.shell("./huff compress --rm a box/a.huf");
    // Root may read every directory.
    if sandbox.ok("id -u") == "0\n" {
        shell.uid(65534).gid(65534);
    }
    assert!(shell.status().unwrap().success());
    sandbox.ok("chmod 700 box; test ! -e a");
    assert_eq!(sandbox.read("box/a.huf"), packed(&text()));
}
