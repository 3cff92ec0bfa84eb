//! `huff cat` and `huffcat`.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed, remedy, text};
use std::io::{Read, Write};
use std::process::Stdio;

#[test]
fn compressed_and_plain_files_are_printed_in_order() {
    let (sandbox, long) = (Sandbox::new(), data::mixed(2 * BLOCK + 5));
    sandbox.write("long", &long);
    sandbox.ok("cp a.huf unnamed; : > empty; huff -m long; ln -s \"$(command -v huff)\" huffcat");
    let expected = [&text()[..], &long, &text(), &text(), &long].concat();
    for script in [
        "huff cat a.huf long unnamed empty a long.huf",
        "./huffcat a.huf - unnamed a long.huf < long",
        "cat long.huf | ./huffcat -T1 a long a a.huf -",
        "cat long | huff cat a.huf - a a long",
    ] {
        assert!(sandbox.bytes(script) == expected, "{script}");
    }
    assert_eq!(sandbox.ok("./huffcat --version"), sandbox.ok("huff --version"));
    assert_eq!(sandbox.ok("./huffcat --help"), sandbox.ok("huff cat --help"));
}

#[test]
fn plain_files_that_resemble_compressed_ones_pass() {
    let sandbox = Sandbox::new();
    sandbox.ok("tar -cf a.tar a.huf");
    let archive = sandbox.read("a.tar");
    let plain: [&[u8]; 7] =
        [b"x", b"SHUFFLE", b"BZh is a word", b"PK", b"\x89PNG\r\n\x1a\n", &[0; 999], &archive];
    for content in plain {
        sandbox.write("b", content);
        assert_eq!(sandbox.bytes("huff cat b; cat b | huff cat"), content.repeat(2));
    }
}

#[test]
fn a_damaged_start_is_never_passed_through() {
    let sandbox = Sandbox::new();
    for whole in [packed(&text()), packed(b"")] {
        let changed = |at: usize| [&whole[..at], &[whole[at] ^ 0x20], &whole[at + 1..]].concat();
        let wiped = |len: usize| [&vec![0; len], &whole[len..]].concat();
        let lost = |len: usize| whole[len..].to_vec();
        let cut = |len: usize| whole[..len].to_vec();
        let late = |len: usize| [&vec![b'\n'; len], &whole[..]].concat();
        let injuries: [&dyn Fn(usize) -> Vec<u8>; 5] = [&changed, &wiped, &lost, &cut, &late];
        let damaged = injuries.iter().flat_map(|injure| (1..=5).map(injure));
        for content in damaged.chain([changed(0), changed(9)]) {
            sandbox.write("b", &content);
            for script in ["huff cat b", "cat b | huff cat"] {
                let (status, stdout, _) = sandbox.run(script);
                assert_eq!((status, stdout.len()), (Some(1), 0), "{script}: {content:.9?}");
            }
        }
    }
    let recover = "`huff recover` saves what is intact";
    sandbox.ok("tail -c +2 a.huf > b; tail -c +99 a.huf > b.HUF; : > empty.huf");
    sandbox.refuses("huff cat b", 1, &format!("b: damaged: its first bytes are wrong; {recover}"));
    let message =
        format!("b.HUF: not a huff file (at offset 0); if its start is damaged, {recover}");
    sandbox.refuses("huff cat b.HUF", 1, &message);
    sandbox.refuses(
        "huff cat empty.huf",
        1,
        "empty.huf: not a huff file: it is empty (at offset 0)",
    );
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sandbox = Sandbox::new();
    sandbox.ok("head -c 99 a.huf > b.huf; mkdir d");
    let (status, stdout, stderr) = sandbox.run("huff cat b.huf a d a.huf");
    let cut = "b.huf: truncated: the data stops before its end mark (at offset 99)";
    assert_eq!(stderr, format!("huff: {cut}; {}\nhuff: d: is a directory\n", remedy(0)));
    assert!((status, stdout) == (Some(1), text().repeat(2)));
    sandbox.refuses("huff cat a >> a", 1, "stdout: is the input itself, and cannot be the output");
}

#[test]
fn other_formats_get_the_name_of_their_tool() {
    let sandbox = Sandbox::new();
    let cases: [(&[u8], _, _); 7] = [
        (b"\x1f\x8b\x08\0", "gzip", "gzip -dc"),
        (b"\x28\xb5\x2f\xfd\x24", "zstd", "zstd -dc"),
        (b"\x50\x2a\x4d\x18\x04", "zstd", "zstd -dc"),
        (b"\xfd7zXZ\0", "xz", "xz -dc"),
        (b"BZh91AY", "bzip2", "bzip2 -dc"),
        (b"\x04\x22\x4d\x18\x64", "lz4", "lz4 -dc"),
        (b"PK\x03\x04", "zip", "unzip -p"),
    ];
    for (content, format, tool) in cases {
        sandbox.write("b", content);
        sandbox.refuses("huff cat b", 1, &format!("b: is in {format} format; `{tool}` reads that"));
    }
}

#[test]
fn a_base_and_a_limit_apply_to_the_compressed_files() {
    let (sandbox, old) = (Sandbox::new(), data::noise(50_000));
    let new = [&old[..], b"more"].concat();
    sandbox.write("old", &old);
    sandbox.write("new", &new);
    sandbox.ok("huff compress --base old new");
    for flags in ["--base old", "--find-base"] {
        let printed = sandbox.bytes(&format!("huff cat {flags} a new.huf a.huf"));
        assert!(printed == [&text()[..], &new, &text()].concat(), "{flags}");
    }
    assert_eq!(sandbox.ok("huff cat --find-base --range -4: new.huf"), "more");
    let message = "a.huf: the output is larger than the limit of 9 bytes";
    sandbox.refuses("huff cat --limit 9 a a.huf", 1, message);
}

#[test]
fn the_end_of_a_file_needs_only_its_last_group() {
    let (sandbox, original) = (Sandbox::new(), data::prose(10 * BLOCK));
    let mut damaged = packed(&original);
    damaged[100] ^= 1;
    sandbox.write("b.huf", damaged);
    assert!(sandbox.bytes("huff cat --range=-1M: b.huf") == original[9 * BLOCK..]);
    assert_eq!(sandbox.run("huff cat --range=-3M: b.huf").0, Some(1));
}

#[test]
#[cfg(target_os = "linux")]
fn the_end_of_a_system_file_is_found_whatever_size_it_states() {
    let sandbox = Sandbox::new();
    for path in ["/proc/version", "/sys/devices/system/cpu/online"] {
        let expected = sandbox.ok(&format!("tail -c 2 {path}"));
        assert_eq!(sandbox.ok(&format!("huff cat --range=-2: {path}")), expected);
        assert_eq!(sandbox.run(&format!("huff cat --range=999: {path}")).0, Some(1));
    }
}

#[test]
fn a_slow_pipe_is_passed_on_as_it_arrives() {
    let (sandbox, line) = (Sandbox::new(), b"a line of more than twenty bytes\n");
    for portion in [line.to_vec(), packed(line)] {
        let mut shell = sandbox.shell("exec huff cat");
        let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for _ in 0..2 {
            let mut printed = vec![0; line.len()];
            stdin.write_all(&portion).unwrap();
            stdout.read_exact(&mut printed).unwrap();
            assert_eq!(printed, line);
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}
