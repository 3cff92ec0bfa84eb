//! Operands and flags, as users of gzip, zstd and lz4 type them.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed, text};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

#[test]
fn outputs_are_named_or_derived_and_inputs_are_kept() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp a in.txt; huff compress in.txt; huff compress -k in.txt out.huf");
    sandbox.ok("huff decompress out.huf; huff decompress out.huf back; huff decompress -o o a.huf");
    assert_eq!(sandbox.names(), "a a.huf back in.txt in.txt.huf o out out.huf");
    assert_eq!(sandbox.read("in.txt.huf"), packed(&text()));
    assert_eq!(["out", "back", "o"].map(|name| sandbox.read(name)), [text(), text(), text()]);
}

#[test]
fn every_way_to_say_stdin_and_stdout() {
    let sandbox = Sandbox::new();
    for arguments in [
        "compress < a",
        "compress - < a",
        "compress - - < a",
        "compress a -",
        "compress -c a",
        "< a",
        "-c a",
        "compress a -o -",
    ] {
        assert_eq!(sandbox.bytes(&format!("huff {arguments}")), packed(&text()), "{arguments}");
    }
    for arguments in [
        "decompress < a.huf",
        "decompress a.huf -",
        "decompress --reference -c a.huf",
        "-d < a.huf",
        "-dc a.huf",
    ] {
        assert_eq!(sandbox.bytes(&format!("huff {arguments}")), text(), "{arguments}");
    }
    assert_eq!(sandbox.ok("huff < /dev/null | huff -d"), "");
    assert_eq!(sandbox.names(), "a a.huf");
}

#[test]
fn pipes_threads_and_kernels_give_the_same_bytes() {
    let (sandbox, original) = (Sandbox::new(), data::mixed(3 * BLOCK + 77));
    sandbox.write("big", &original);
    for (kernel, threads) in huff::Kernel::available().zip([0, 1, 3]) {
        let huff = format!("HUFF_KERNEL={} huff -T{threads}", kernel.name());
        assert!(
            sandbox.bytes(&format!("dd if=big bs=777 2> /dev/null | {huff}")) == packed(&original)
        );
        assert!(sandbox.bytes(&format!("{huff} -c big | {huff} -d")) == original);
        assert!(
            sandbox.ok(&format!("{huff} --version")).ends_with(&format!("(kernel: {kernel:?})\n"))
        );
    }
}

#[test]
fn a_kernel_that_cannot_run_is_an_error() {
    let lacking = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    let names: Vec<_> = huff::Kernel::available().map(huff::Kernel::name).collect();
    for (name, cause) in
        [(lacking, "this CPU cannot run that kernel"), ("mmx", "there is no such kernel")]
    {
        let message = format!("HUFF_KERNEL={name}: {cause} (available: {})", names.join(", "));
        Sandbox::new().refuses(&format!("HUFF_KERNEL={name} huff compress a b"), 1, &message);
    }
}

#[test]
fn the_level_that_looks_for_nothing_refuses_a_base() {
    let (status, _, message) = Sandbox::new().run("huff compress -H --base a -c a");
    assert_eq!(status, Some(2));
    assert!(message.contains("'--huffman' cannot be used with '--base <BASE>'"), "{message}");
}

#[test]
fn the_last_level_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("a", [data::prose(50_000), data::bf16(100_000)].concat());
    let with = |flags: &str| sandbox.bytes(&format!("huff compress -c {flags} a"));
    let (huffman, fast, best) = (with("--huffman"), with("--fast"), with("--best"));
    assert!(best.len() < fast.len() && fast.len() < huffman.len());
    assert_eq!(["-H", "-9 -H", "--fast --huffman"].map(with), [&huffman; 3].map(Vec::clone));
    assert_eq!(["-1", "--best -2", "-H --fast"].map(with), [&fast; 3].map(Vec::clone));
    assert_eq!(["-3", "-6", "-9 -4", "-H -5"].map(with), ["", "", "", ""].map(with));
    assert_eq!(
        ["-7", "-9", "-1 --best", "--fast -8", "-9 -9"].map(with),
        [&best; 5].map(Vec::clone)
    );
}

#[test]
fn several_inputs_and_one_bad_among_them() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo bee > b; echo sea > c");
    assert_eq!(sandbox.ok("huff compress -c b c | huff -d"), "bee\nsea\n");
    let hint = "expected IN and OUT, but got 3 operands; to compress each of them, add -m";
    sandbox.refuses("huff compress a b c", 2, hint);
    let (status, _, stderr) = sandbox.run("huff compress -m b missing c");
    let message = "huff: missing: cannot open: No such file or directory (os error 2)\n";
    assert_eq!((status, &stderr[..]), (Some(1), message));
    assert_eq!(sandbox.ok("huff decompress -c b.huf c.huf"), "bee\nsea\n");
}

#[test]
fn a_walk_skips_symlinks_and_what_is_done() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/e; echo x > d/x; echo y > d/e/y; ln -s ../a d/link; ln -s .. d/up");
    sandbox.refuses("huff compress d", 1, "d: is a directory; -r walks it");
    let files = "find d -type f | sort | xargs";
    let both = "d/e/y d/e/y.huf d/x d/x.huf\n";
    let said = "huff: d: skipped 2 symlinks\n".repeat(2);
    let twice = sandbox.run(&format!("huff compress -r d; huff compress -r d; {files}"));
    assert_eq!(twice, (Some(0), both.into(), said));
    sandbox.ok("huff decompress -r d; huff test -r d; rm d/x d/e/y");
    assert_eq!(
        sandbox.ok(&format!("huff decompress -r --rm d; {files}; cat d/x")),
        "d/e/y d/x\nx\n"
    );
}

#[test]
fn tar_can_use_it() {
    for program in ["huff", "huff --best"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "tar --use-compress-program '{program}' -cf t.tar.huf a; huff test t.tar.huf"
        ));
        sandbox.ok(&format!("rm a; tar --use-compress-program '{program}' -xf t.tar.huf"));
        assert_eq!(sandbox.read("a"), text());
    }
}

#[test]
fn wrong_usage_gets_a_hint_and_status_2() {
    let sandbox = Sandbox::new();
    let no_grep = |rest| format!("there is no command 'grep'; did you mean `huff cat {rest}`?");
    let cases = [
        ("a", "a command is needed; did you mean `huff compress a`?"),
        ("a.huf", "a command is needed; did you mean `huff decompress a.huf`?"),
        (
            "-9 --rm 'my file'",
            "a command is needed; did you mean `huff compress -9 --rm 'my file'`?",
        ),
        ("a a.huf", "a command is needed; did you mean `huff compress -m a a.huf`?"),
        ("uncompress a.huf", "there is no command 'uncompress'; did you mean `huff decompress`?"),
        ("grep -c 'a b' a.huf a", &no_grep("a.huf a | grep -c 'a b'")),
        ("grep a a.huf", &no_grep("a.huf | grep a")),
        ("grep -r x .", &no_grep("FILE | grep")),
        ("tail -20 b.huf", "there is no command 'tail'; did you mean `huff cat b.huf | tail -20`?"),
        ("-tv a.huf", "there is no flag -t; did you mean `huff test`?"),
        ("-22 -c a", "there is no level -22; the highest is -9, or --best"),
        ("compres a", "there is no command 'compres'; did you mean `huff compress`?"),
        ("compress a a.huf -o b", "-o takes one input, but a.huf is a second; -c joins several"),
        ("--reference < a", "--range and --reference are for decompressing: add -d"),
    ];
    for (arguments, message) in cases {
        sandbox.refuses(&format!("huff {arguments}"), 2, message);
    }
    for arguments in ["compress --bogus a", "compress -T x a", "compress -c -o b a"] {
        assert_eq!(sandbox.run(&format!("huff {arguments}")).0, Some(2), "{arguments}");
    }
}

#[test]
fn a_closed_pipe_ends_huff_silently() {
    let sandbox = Sandbox::new();
    sandbox.write("big.huf", packed(&vec![b'x'; 20 * BLOCK]));
    assert_eq!(sandbox.ok("huff -dc big.huf | head -c 3"), "xxx");
}

#[test]
fn verbose_prints_a_line_for_each_file() {
    let sandbox = Sandbox::new();
    sandbox.write("z", [0; 2048]);
    for script in ["huff compress -v z", "huff -v compress -f z", "huff compress -qfv z"] {
        assert_eq!(sandbox.run(script).2, "z.huf: 2.00 KiB -> 29 B (1.42%)\n");
    }
}

#[test]
fn any_name_works() {
    let sandbox = Sandbox::new();
    let longest = "n".repeat(251);
    let mut names = vec![&b"-x"[..], b"two\nlines", b"compress", b".hidden", longest.as_bytes()];
    // Apple's file system takes only UTF-8.
    names.extend(cfg!(target_os = "linux").then_some(&b"caf\xe9"[..]));
    for name in names.into_iter().map(OsStr::from_bytes) {
        sandbox.write(name, text());
        let script =
            r#"huff compress --rm -- "$0"; test ! -e "./$0"; huff decompress --rm -- "$0.huf""#;
        assert!(sandbox.shell(script).arg(name).status().unwrap().success(), "{name:?}");
        assert_eq!(sandbox.read(name), text());
    }
}

#[test]
fn names_stay_text_in_messages() {
    let message = r"x\x1b[2J\n\xff: cannot open: No such file or directory (os error 2)";
    Sandbox::new().refuses(r#"huff compress "$(printf 'x\033[2J\n\377')""#, 1, message);
    let (_, _, stderr) = Sandbox::new().run(r#"huff compress "$(printf -- '--\033[2J')""#);
    assert!(stderr.contains(r"--\x1b[2J") && !stderr.contains('\x1b'), "{stderr}");
}
