//! Nothing that the user typed costs a file.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed, remedy, text};
use std::fs::{self, File};
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::time::{Duration, SystemTime};

#[test]
fn an_input_that_is_cut_short_meanwhile_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("big", crate::common::data::noise(8 << 20));
    // huff cannot read on while nobody takes its first blocks from the pipe.
    let script =
        "{ huff -T1 -c big || echo $? > status; } | { head -c 1 > start; : > big; cat > rest; }";
    let said = "huff: big: cannot read: it was cut short while it was read\n";
    assert_eq!(sandbox.run(script), (Some(0), vec![], said.into()));
    assert_eq!(sandbox.read("status"), b"1\n");
    assert_eq!(sandbox.run("cat start rest | huff test").0, Some(1));
}

#[test]
fn a_walk_skips_what_the_python_package_left_unfinished() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; cp a d/.huff-0123456789abcdef; cp a d/.huff-01abcd; huff -qr --rm d");
    assert_eq!(sandbox.ok("LC_ALL=C ls -A d"), ".huff-0123456789abcdef\n.huff-01abcd.huf\n");
}

#[test]
fn a_walk_says_what_it_skips() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; cp a.huf d; cp a.huf d/b.huf; cp a d/.huff01abcd; cp a d/.huffington");
    sandbox.ok("ln -s ../a d/link");
    let said = "huff: d/.huff01abcd: warning: it is an unfinished output of huff, so it is skipped\n\
                huff: d: skipped 2 .huf files\nhuff: d: skipped 1 symlink\n";
    assert_eq!(sandbox.run("huff -r --rm d"), (Some(0), vec![], said.into()));
    assert_eq!(
        sandbox.ok("huff -qr d; LC_ALL=C ls -A d"),
        ".huff01abcd\n.huffington.huf\na.huf\nb.huf\nlink\n"
    );
}

#[test]
fn an_existing_output_needs_force() {
    let sandbox = Sandbox::new();
    sandbox.refuses("huff compress a", 1, "a.huf: already exists; use -f to replace it");
    sandbox.refuses("huff decompress a.huf", 1, "a: already exists; use -f to replace it");
    sandbox.ok("ln -s nowhere link");
    sandbox.refuses("huff compress a -o link", 1, "link: already exists; use -f to replace it");
    sandbox.ok("echo old > a; huff decompress -f a.huf");
    assert_eq!(sandbox.read("a"), text());
}

#[test]
fn a_failure_leaves_the_old_output_and_no_other_file() {
    let (sandbox, whole) = (Sandbox::new(), packed(&data::noise(2 * BLOCK)));
    sandbox.write("cut.huf", &whole[..BLOCK + 100]);
    sandbox.write("big", data::noise(BLOCK));
    let truncated = "cut.huf: truncated: the data stops before its end mark (at offset 1048676)";
    let truncated = &format!("{truncated}; {}", remedy(BLOCK))[..];
    let too_large = "a.huf: cannot write: File too large (os error 27)";
    let cases = [
        ("huff decompress -f --rm cut.huf a", truncated),
        ("huff decompress cut.huf", truncated),
        ("huff decompress -f big a", "big: not a huff file (at offset 0)"),
        ("huff decompress -f -o a", "stdin: not a huff file: it is empty (at offset 0)"),
        ("huff compress -f -o a.huf 0>> a", "stdin: cannot read: Bad file descriptor (os error 9)"),
        ("ulimit -f 1; huff compress -f --rm big a.huf", too_large),
        (
            "huff compress a none/out",
            "none/out: cannot create: No such file or directory (os error 2)",
        ),
    ];
    for (script, message) in cases {
        sandbox.refuses(script, 1, message);
    }
    // Blocks of 512 and of 1,024 bytes: under one of the limits only the end mark does not fit.
    sandbox.write("tight", data::noise(4096 - 20));
    for limit in [4, 8] {
        let (status, ..) =
            sandbox.run(&format!("ulimit -f {limit}; huff compress tight t{limit}.huf"));
        assert_eq!(status == Some(0), sandbox.run(&format!("huff test t{limit}.huf")).0 == Some(0));
    }
    assert!(!sandbox.path("t4.huf").exists());
}

#[test]
fn only_checked_bytes_reach_stdout() {
    let (sandbox, original) = (Sandbox::new(), data::noise(3 * BLOCK));
    let mut damaged = packed(&original);
    damaged[2 * BLOCK + 1000] ^= 1;
    sandbox.write("damaged.huf", damaged);
    let (status, stdout, stderr) = sandbox.run("huff -dc damaged.huf");
    let message = "huff: damaged.huf: damaged: a block fails its checksum (at offset 2097187)";
    assert_eq!((status, stderr), (Some(1), format!("{message}; {}\n", remedy(2 * BLOCK))));
    assert!(stdout == original[..2 * BLOCK]);
}

#[test]
fn another_format_is_named_whatever_the_file_is_called() {
    let sandbox = Sandbox::new();
    sandbox.write("b.gz", b"\x1f\x8b\x08\0\0\0\0\0");
    sandbox.refuses(
        "huff decompress b.gz",
        1,
        "b.gz: not a huff file: it is in gzip format (at offset 0)",
    );
    sandbox.ok("cp a.huf b");
    sandbox.refuses(
        "huff decompress b",
        1,
        "b: has no .huf to take off its name; name the output, or use -c",
    );
}

#[test]
fn the_output_is_never_the_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln a hard.huf; ln -s a soft.huf");
    let cases = [
        ("compress -f a a", "a"),
        ("compress -f a -o ./a", "./a"),
        ("compress -f a hard.huf", "hard.huf"),
        ("compress -f a soft.huf", "soft.huf"),
        ("compress -f soft.huf -o a", "a"),
        ("compress -f -o a < a", "a"),
        ("compress -fc a >> a", "stdout"),
        ("compress -f a /dev/stdout >> a", "/dev/stdout"),
        ("-d < a.huf 1<> a.huf", "stdout"),
    ];
    for (arguments, name) in cases {
        let message = format!("{name}: is the input itself, and cannot be the output");
        sandbox.refuses(&format!("huff {arguments}"), 1, &message);
    }
    let before = sandbox.read("a.huf");
    let (status, _, stderr) = sandbox.run("echo new > a; huff compress -fm a a.huf");
    assert_eq!(
        (status, &stderr[..]),
        (Some(1), "huff: a.huf: is one of the inputs, and cannot be an output\n")
    );
    assert_eq!(sandbox.read("a.huf"), before);
}

#[test]
fn a_glob_with_two_matches_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo one > 1.txt; echo two > 2.txt; cp a.huf b.huf; cp a.huf old");
    sandbox.ok("cp a.huf 1.hf; cp a.huf 2.hf");
    let cases = [
        ("compress", "*.txt", "2.txt"),
        ("compress", "*.huf", "b.huf"),
        ("decompress", "*.huf", "b.huf"),
        ("decompress", "*.hf", "2.hf"),
    ];
    for (verb, glob, second) in cases {
        let message = format!(
            "{second}: already exists, and looks like a second input; use -m to {verb} both, or -f with -o to replace it"
        );
        sandbox.refuses(&format!("huff {verb} -f {glob}"), 1, &message);
    }
    sandbox.ok(
        "huff compress -f 1.txt old; huff compress -f 1.txt b.huf; huff compress -f 1.txt -o 2.txt",
    );
    assert_eq!(sandbox.ok("huff -dc old b.huf 2.txt"), "one\none\none\n");
}

#[test]
fn fifos_and_descriptors_are_written_into() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo -m 622 fifo; cat fifo > got & huff compress -f --rm a fifo; wait");
    let fifo = fs::metadata(sandbox.path("fifo")).unwrap();
    assert!(fifo.file_type().is_fifo() && fifo.permissions().mode() & 0o777 == 0o622);
    sandbox.ok("huff compress --rm a /dev/fd/3 3> three; huff compress --rm -c a > stdout");
    assert_eq!(
        ["got", "three", "stdout"].map(|name| sandbox.read(name)),
        [(); 3].map(|()| packed(&text()))
    );
    assert_eq!(sandbox.read("a"), text());
    sandbox.ok("echo start > log; huff decompress a.huf /dev/fd/1 >> log; mkdir d");
    assert_eq!(sandbox.read("log"), [&b"start\n"[..], &text()].concat());
    sandbox.refuses("huff compress -f a d", 1, "d: is a directory; name a file in it");
}

#[test]
fn fifos_and_symlinks_are_read() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo fifo; cat a > fifo & huff compress --rm fifo; wait; ln -s a link; huff compress link");
    assert_eq!(
        [sandbox.read("fifo.huf"), sandbox.read("link.huf")],
        [packed(&text()), packed(&text())]
    );
    assert_eq!(sandbox.names(), "a a.huf fifo fifo.huf link link.huf");
}

#[test]
#[cfg(target_os = "linux")]
fn a_stated_size_is_not_trusted_and_a_full_device_is_an_error() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok("huff -c /proc/version | huff -d"),
        fs::read_to_string("/proc/version").unwrap()
    );
    for arguments in
        ["-c a", "-dc a.huf", "info a.huf", "explain a", "man", "completions zsh", "--help"]
    {
        let message = "stdout: cannot write: No space left on device (os error 28)";
        sandbox.refuses(&format!("huff {arguments} > /dev/full"), 1, message);
    }
}

#[test]
fn rm_removes_the_input_and_the_last_of_rm_and_keep_counts() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff compress --rm -k a kept.huf; huff compress -k --rm a b.huf");
    assert_eq!(sandbox.names(), "a.huf b.huf kept.huf");
}

#[test]
fn permissions_and_the_exact_time_are_copied() {
    let sandbox = Sandbox::new();
    let state = |name: &str| {
        let metadata = fs::metadata(sandbox.path(name)).unwrap();
        (metadata.permissions().mode() & 0o7777, metadata.modified().unwrap())
    };
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_789);
    File::open(sandbox.path("a")).unwrap().set_modified(time).unwrap();
    for mode in [0o600, 0o444, 0o751] {
        sandbox.ok(&format!(
            "chmod {mode:o} a; umask 077; huff compress -f a; huff decompress -f a.huf b"
        ));
        assert_eq!([state("a.huf"), state("b")], [(mode, state("a").1); 2]);
    }
    sandbox.ok("umask 027; huff compress -o piped < a");
    assert_eq!(state("piped").0, 0o640);
}
