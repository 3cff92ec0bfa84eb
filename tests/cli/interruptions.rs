//! What happens while huff is at work.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed, system, text};
use std::io::Write;
use std::os::unix::{fs::PermissionsExt, process::ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::{thread, time::Duration};

fn temporary(sandbox: &Sandbox) -> Option<PathBuf> {
    sandbox.names().split(' ').find(|name| name.starts_with(".huff")).map(|name| sandbox.path(name))
}

/// Starts `script`, and returns once huff has made its temporary file or has ended.
fn start(sandbox: &Sandbox, signal: i32, script: &str) -> Child {
    let mut shell = sandbox.shell(script);
    let mut child =
        system::spawn_open_to(signal, shell.stdin(Stdio::piped()).stderr(Stdio::piped()));
    while temporary(sandbox).is_none() && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Ends the input, and returns the exit status and stderr.
fn finish(child: Child) -> (Option<i32>, String) {
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[cfg(target_os = "linux")]
#[test]
fn every_signal_that_ends_a_process_removes_the_temporary_file() {
    use libc::*;
    let sandbox = Sandbox::new();
    for signal in [SIGVTALRM, SIGPROF, SIGIO, SIGPWR, SIGSYS, SIGTRAP, SIGRTMIN(), SIGRTMAX()] {
        let mut child = start(&sandbox, signal, "ulimit -c 0; exec huff compress -o b.huf");
        system::send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(sandbox.names(), "a a.huf", "{signal}");
    }
}

#[test]
fn a_signal_leaves_the_old_output_and_no_other_file() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // Before any thread has started, and with threads at work.
        for fed in [0, 5 * BLOCK] {
            let sandbox = Sandbox::new();
            let mut child = start(&sandbox, signal, "exec huff compress -f -o a.huf");
            let mut stdin = child.stdin.take().unwrap();
            stdin.write_all(&data::noise(fed)).unwrap();
            system::send(signal, &child);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!(
                (sandbox.names(), sandbox.read("a.huf")),
                ("a a.huf".into(), packed(&text()))
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs root and unshare, or strace"]
fn a_signal_ends_huff_as_process_1() {
    let sandbox = Sandbox::new();
    // Where namespaces are not allowed, a `raise` that does nothing has the same effect.
    let as_first = match sandbox.run("unshare -pf true").0 {
        Some(0) => "unshare -pf",
        _ => "strace -o /dev/null -e inject=tgkill:retval=0",
    };
    let mut child = start(&sandbox, libc::SIGTERM, &format!("exec {as_first} huff -o b.huf"));
    let _open = child.stdin.take();
    sandbox.ok(&format!("kill -TERM $(cat /proc/{0}/task/{0}/children)", child.id()));
    assert_eq!(finish(child), (Some(128 + libc::SIGTERM), String::new()));
    assert_eq!(sandbox.names(), "a a.huf");
}

#[test]
fn an_input_that_changes_meanwhile_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("big", data::noise(4 * BLOCK));
    let warning = "huff: big: warning: it changed while it was read\n";
    for (flags, change, message) in [
        ("", "echo more >> big", warning),
        ("", "touch -t 200001010000 big", warning),
        ("-q", "echo more >> big", ""),
        ("", "true", ""),
    ] {
        // huff cannot finish until the pipe is read.
        let script = format!("huff {flags} -c big | {{ head -c 1; {change}; cat; }} > /dev/null");
        assert_eq!(sandbox.run(&script).2, message, "{script}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, libc::SIGHUP, "trap '' HUP; exec huff compress -o b.huf");
    system::send(libc::SIGHUP, &child);
    assert_eq!((finish(child), sandbox.read("b.huf")), ((Some(0), String::new()), packed(b"")));
}

#[test]
fn an_unfinished_output_is_private_and_spares_a_file_that_appears() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, libc::SIGINT, "umask 0; exec huff compress -o b.huf");
    let mode = temporary(&sandbox).unwrap().metadata().unwrap().permissions().mode();
    sandbox.write("b.huf", "precious");
    assert_eq!(
        finish(child),
        (Some(1), "huff: b.huf: cannot create: it has appeared meanwhile\n".into())
    );
    assert_eq!((mode & 0o777, sandbox.names()), (0o600, "a a.huf b.huf".into()));
    assert_eq!(sandbox.read("b.huf"), b"precious");
}

#[test]
fn rm_spares_an_input_that_changed_meanwhile() {
    let kept = (Some(1), "huff: big: changed while it was read, so it is not removed\n".into());
    let original = data::prose(2 * BLOCK);
    for (change, outcome) in [
        ("echo more >> big", &kept),
        ("printf x 1<> big; touch -r time big", &kept),
        ("cp -p big new; mv new big", &kept),
        ("chmod 400 big; ln big link; rm link", &(Some(0), String::new())),
    ] {
        // An attempt counts if the change was made while the output was still unfinished.
        let attempt = |_| {
            let sandbox = Sandbox::new();
            sandbox.write("big", &original);
            sandbox.ok("touch -r big time");
            let mut child = start(&sandbox, libc::SIGINT, "exec huff compress --best -T1 --rm big");
            child.try_wait().unwrap().is_none().then(|| system::send(libc::SIGSTOP, &child))?;
            sandbox.run(change);
            let was_in_time = temporary(&sandbox).is_some();
            system::send(libc::SIGCONT, &child);
            Some((finish(child), sandbox.path("big").exists())).filter(|_| was_in_time)
        };
        let expected = (outcome.clone(), outcome == &kept);
        assert_eq!((0..20).find_map(attempt), Some(expected), "{change}");
    }
}

#[test]
fn a_failed_write_does_not_wait_for_an_idle_producer() {
    let sandbox = Sandbox::new();
    let mut child =
        start(&sandbox, libc::SIGINT, "ulimit -f 3000; exec huff compress -T3 -o b.huf");
    let mut stdin = child.stdin.take().unwrap();
    // The limit is 1.5 or 3 MB, as shells differ. huff may be gone before all this is written.
    _ = stdin.write_all(&data::noise(3 * BLOCK));
    let message = "huff: b.huf: cannot write: File too large (os error 27)\n";
    assert_eq!((finish(child), sandbox.names()), ((Some(1), message.into()), "a a.huf".into()));
}

#[test]
fn a_walk_does_not_follow_a_symlink_that_appears_meanwhile() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree/b outside; echo x > tree/b/x; echo k > outside/k");
    sandbox.write("tree/a", data::noise(4 * BLOCK));
    // huff has listed the tree once it writes, and cannot finish `a` until the pipe is read.
    let script = "{ huff -rc tree || echo $? > status; } | { head -c 1 > first
        mv tree/b gone; ln -s ../outside tree/b; cat > rest; }";
    assert_eq!(sandbox.run(script).2, "huff: tree/b: was replaced during the walk\n");
    assert_eq!(sandbox.read("status"), b"1\n");
}
