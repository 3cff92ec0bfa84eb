//! `--base`.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed, text};
use serde_json::Value;

const SIZE: usize = 2 * BLOCK + 5000;

/// Has `old`, the similar `new`, and `t.huf` made from the two. Also returns the content of `new`.
fn with_pair() -> (Sandbox, Vec<u8>) {
    let (sandbox, mut bytes) = (Sandbox::new(), data::noise(SIZE));
    sandbox.write("old", &bytes);
    bytes.iter_mut().step_by(997).for_each(|byte| *byte ^= 1);
    sandbox.write("new", &bytes);
    sandbox.ok("huff compress --base old new t.huf");
    (sandbox, bytes)
}

#[test]
fn every_command_takes_a_base() {
    let (sandbox, new) = with_pair();
    assert!(sandbox.read("t.huf").len() < SIZE / 20);
    assert!(sandbox.bytes("huff -c -T3 --base old new") == sandbox.read("t.huf"));
    for script in [
        "huff decompress --base old t.huf back; cat back",
        "cat t.huf | huff -d --base old",
        "cat new | huff --flush 0.001 -q --base old | huff -d --base old",
        "huff test --base old t.huf a.huf; huff recover --base old t.huf -",
        "cp new c; huff -m --rm --base old c; test ! -e c; huff -d --rm --base old c.huf; cat c",
    ] {
        assert!(sandbox.bytes(script) == new, "{script}");
    }
    assert!(sandbox.bytes("huff -dc --base old --range 1500K:9 t.huf") == new[1500 << 10..][..9]);
}

#[test]
fn recover_goes_on_after_a_damaged_difference() {
    let (sandbox, mut expected) = with_pair();
    let mut damaged = sandbox.read("t.huf");
    damaged[100] ^= 1;
    sandbox.write("t.huf", damaged);
    expected[..BLOCK].fill(0);
    let (status, stdout, _) = sandbox.run("huff recover --base old t.huf -");
    assert!(status == Some(1) && stdout == expected);
}

#[test]
fn info_gives_the_size_of_a_base_that_is_needed() {
    let (sandbox, _) = with_pair();
    let table = sandbox.ok("huff info t.huf a.huf");
    assert!(
        table.ends_with(&format!(
            " a.huf\nt.huf needs its base, a file of {SIZE} bytes named old\n"
        )),
        "{table}"
    );
    let info: Value =
        serde_json::from_str(&sandbox.ok("cat t.huf | huff info --json - a.huf")).unwrap();
    assert_eq!((&info[0]["base_size"], info[1].get("base_size")), (&SIZE.into(), None));
}

#[test]
fn a_missing_shorter_or_different_base_is_called_that() {
    let (sandbox, _) = with_pair();
    let than = "the one this was compressed against";
    let cases = [
        (
            "",
            format!(
                "t.huf: the base is missing: this was compressed against a file of {SIZE} bytes named old; name it with --base, or let --find-base look beside the file"
            ),
        ),
        (
            "--base a",
            format!("t.huf: --base a: the base is shorter than {than}: 5000 bytes, not {SIZE}"),
        ),
        ("--base new", format!("t.huf: --base new: the base is different from {than}")),
        (
            "--base none",
            "none: cannot open the base: No such file or directory (os error 2)".into(),
        ),
    ];
    for (flag, message) in cases {
        for command in ["decompress --rm t.huf", "test t.huf", "recover t.huf out"] {
            sandbox.refuses(&format!("huff {command} {flag}"), 1, &message);
        }
    }
    sandbox.ok("mkfifo fifo");
    for (base, name) in [("-", "stdin"), ("fifo", "fifo")] {
        let message =
            format!("{name}: cannot be the base, which must be a file, a folder or a disk");
        sandbox.refuses(&format!("huff compress --base {base} new"), 1, &message);
    }
}

#[test]
fn a_base_that_does_not_help_gets_a_warning() {
    let (sandbox, _) = with_pair();
    let warning =
        "huff: stdout: warning: the base old did not help, and is not needed to decompress\n";
    assert_eq!(sandbox.run("huff -c --base old a"), (Some(0), packed(&text()), warning.into()));
    sandbox.bytes("huff -qc --base old a; huff --base old < /dev/null");
}

#[test]
fn the_base_is_never_an_output_and_never_removed() {
    let (sandbox, _) = with_pair();
    sandbox.ok("ln -s old link; mkdir d; ln old d/old; cp new d");
    for (arguments, name) in [
        ("compress -f new -o old", "old"),
        ("decompress -f t.huf link", "link"),
        ("recover -f t.huf d/old", "d/old"),
        ("-c new >> old", "stdout"),
    ] {
        let message = format!("{name}: is the base, and cannot be an output");
        sandbox.refuses(&format!("huff {arguments} --base old"), 1, &message);
    }
    let warning = "huff: old: warning: it is the base, so it is not removed\n";
    assert_eq!(
        sandbox.run("huff compress --rm --base link old"),
        (Some(0), vec![], warning.into())
    );
    assert_eq!(sandbox.ok("huff -r --rm --base old d; cmp old d/old; ls d"), "new.huf\nold\n");
}

#[test]
fn a_base_that_changes_meanwhile_costs_neither_the_input_nor_the_old_output() {
    for change in ["rm old; cp a old", "printf x | dd of=old conv=notrunc 2> /dev/null"] {
        let (sandbox, new) = with_pair();
        // huff has opened the base once it opens the pipe, and cannot go on until that is closed.
        let script = format!(
            "cp a new.huf; mkfifo fifo; {{ {change}; }} > fifo & huff -mf --rm --base old fifo new"
        );
        let said = "huff: new: --base old: the base changed while it was in use\n";
        assert_eq!(sandbox.run(&script), (Some(1), vec![], said.into()));
        assert!(sandbox.read("new") == new && sandbox.read("new.huf") == text());
    }
}

#[test]
fn a_new_link_or_mode_is_no_change_of_the_base() {
    for touch in ["ln old backup", "chmod 400 old", "ln old backup; rm backup"] {
        let (sandbox, new) = with_pair();
        sandbox.ok(&format!(
            "mkfifo fifo; {{ {touch}; cat new; }} > fifo & huff -qm --rm --base old fifo new"
        ));
        assert!(!sandbox.path("new").exists());
        assert!(sandbox.bytes("huff -dc --base old fifo.huf new.huf") == new.repeat(2));
    }
}

#[test]
fn holes_and_flushes_bring_no_warning() {
    let (sandbox, mut image) = (Sandbox::new(), data::noise(40_000));
    image.resize(8 * BLOCK, 0);
    sandbox.write("old", &image);
    image[777] ^= 1;
    sandbox.write("new", &image);
    sandbox.bytes("huff -c --base old new; cat new | huff --flush 9 --base old");
}

#[test]
fn recover_loses_only_the_blocks_whose_base_is_damaged_or_cut_off() {
    let (sandbox, new) = with_pair();
    let (old, packed_old) = (sandbox.read("old"), packed(&sandbox.read("old")));
    let flipped = |mut bytes: Vec<u8>| {
        bytes[BLOCK + 999] ^= 1;
        bytes
    };
    let cases = [
        (flipped(old.clone()), 2 * BLOCK),
        (flipped(packed_old.clone()), 2 * BLOCK),
        (old[..BLOCK + 9].to_vec(), SIZE),
        (packed_old[..BLOCK + 99].to_vec(), SIZE),
    ];
    for (base, end) in cases {
        sandbox.write("old", base);
        let (status, stdout, said) = sandbox.run("huff recover --base old t.huf -");
        assert!(
            status == Some(1)
                && stdout == [&new[..BLOCK], &vec![0; end - BLOCK], &new[end..]].concat()
        );
        assert!(said.contains(", as the base is damaged or different there;"), "{said}");
    }
}
