//! `huff rebase`.

use crate::folders::{CHAIN, with_run};
use serde_json::Value;

const IS_C3: &str = "huff decompress -r --rm --find-base c3; diff -r c3 plain/c3";

#[test]
fn a_link_comes_to_stand_alone_and_later_ones_keep_working() {
    for base in ["--base c1", "--find-base"] {
        let sandbox = with_run();
        sandbox.ok(CHAIN);
        let look = "stat -c '%a %Y' c2/tokens.huf; ls -A c2";
        let before =
            sandbox.ok(&format!("chmod 640 c2/tokens.huf; touch -t 200101010000 c2/*; {look}"));
        sandbox.ok(&format!("huff rebase -r {base} c2; rm -r c1; {IS_C3}"));
        assert_eq!(sandbox.ok(look), before);
    }
}

#[test]
fn a_link_is_taken_out_of_the_middle_by_a_run_that_is_repeated() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    sandbox.ok("huff rebase --base c2 --onto c1 c3/tokens.huf");
    let inode = sandbox.ok("ls -i c3/tokens.huf");
    sandbox.ok("for run in 1 2; do huff rebase -r --base c2 --onto c1 c3; done; rm -r c2");
    assert_eq!(sandbox.ok("ls -i c3/tokens.huf"), inode);
    let info: Value = serde_json::from_str(&sandbox.ok("huff info --json c3/0*")).unwrap();
    assert_eq!(info[0]["base_name"], "c1");
    sandbox.ok(IS_C3);
}

#[test]
fn a_whole_run_is_rebased_at_once() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    sandbox.ok(&format!(
        "mkdir run; mv c? run; huff rebase -r --huffman --find-base run; mv run/c3 .; {IS_C3}"
    ));
}

#[test]
fn a_file_that_fails_stays_as_it_was() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    sandbox.ok("cp -r c2 kept; cp a other");
    let cases = [
        (
            "--base c1 --onto c3 c2/tokens.huf",
            "c2/tokens.huf: is a part of the base c3 or of its chain, so it is left as it is",
        ),
        (
            "--base c1/0.safetensors.huf c2/tokens.huf",
            "c2/tokens.huf: --base c1/0.safetensors.huf: the base has no file tokens",
        ),
        (
            "--onto a a.huf",
            "a.huf: is a part of the base a.huf or of its chain, so it is left as it is",
        ),
        (
            "--base c1/tokens c2/tokens.huf",
            "c1/tokens: cannot open the base: there is no such file, but there is c1/tokens.huf, which serves as well",
        ),
        ("--base c1 c2", "c2: is a directory; -r walks it"),
        ("--base c1 -", "-: is no file that can be replaced"),
        ("other", "other: not a huff file (at offset 0)"),
    ];
    for (arguments, message) in cases {
        sandbox.refuses(&format!("huff rebase {arguments}"), 1, message);
    }
    assert_eq!(sandbox.run("trap '' XFSZ; ulimit -f 1; huff rebase -r --base c1 c2").0, Some(1));
    sandbox.ok("diff -r c2 kept");
}

#[test]
fn a_base_that_later_links_would_not_find_gets_a_warning() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    let said = "huff: c2/tokens.huf: warning: plain/c1 is not beside it, so later links of a chain will not find that\n";
    let script = "mv c1 old; huff rebase --base old c2/tokens.huf; huff rebase --onto plain/c1 c2/tokens.huf";
    assert_eq!(sandbox.run(script), (Some(0), vec![], said.into()));
}

#[test]
fn a_symlink_is_followed_and_a_hard_link_is_told_of() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    sandbox.ok("ln -s c3/tokens.huf latest.huf; ln c3/tokens.huf twin.huf");
    let said = "huff: latest.huf: warning: its old form stays under 1 other hard link\n";
    assert_eq!(sandbox.run("huff rebase --base c2 latest.huf"), (Some(0), vec![], said.into()));
    sandbox.ok("test -L latest.huf; huff test c3/tokens.huf");
}

/// The next command would remove the old base.
#[test]
fn a_walk_fails_if_any_file_still_needs_the_old_base() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    for slip in ["--base c2", "--base .", "--base c1 --onto c2", "--base c1 --onto c3"] {
        assert_eq!(sandbox.run(&format!("huff rebase -qr {slip} c2")).0, Some(1), "{slip}");
    }
    sandbox.ok("mv c2/tokens.huf .; huff rebase -r --base c1 c2");
    for (script, name) in
        [("ln -s ../tokens.huf c2", "c2/tokens.huf"), ("cp tokens.huf c2/x", "c2/x")]
    {
        sandbox.ok(script);
        let message = format!(
            "{name}: still needs its base, as -r takes only regular .huf files; name it itself"
        );
        sandbox.refuses("huff rebase -r --base c1 c2", 1, &message);
        sandbox.ok(&format!("rm {name}"));
    }
    assert_eq!(sandbox.run("ln -s ../unmounted/x.huf c2; huff rebase -r --base c1 c2").0, Some(1));
}
