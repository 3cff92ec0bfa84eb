//! Work on one file costs no other file, and no descriptor.

use crate::Sandbox;

#[test]
fn an_output_replaces_no_earlier_output_or_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d e; echo first | huff > d/x.HUF; echo second | huff > d/x.huf");
    // A file system that ignores case has no such pair.
    if sandbox.ok("ls d").lines().count() == 2 {
        let message = "huff: d/x: was just written for another input, and cannot be replaced\n";
        assert_eq!(sandbox.run("huff -drf --rm d"), (Some(1), vec![], message.into()));
        assert_eq!(sandbox.ok("cat d/x; huff -dc d/x.huf"), "first\nsecond\n");
    }
    sandbox.ok("cp a.huf e/x.huf; echo other | huff > e/x.huf.huf");
    let message = "huff: e/x.huf: is one of the inputs, and cannot be an output\n";
    assert_eq!(sandbox.run("huff -drf e"), (Some(1), vec![], message.into()));
    assert_eq!(sandbox.read("e/x.huf"), sandbox.read("a.huf"));
}

#[test]
fn rm_warns_of_the_other_hard_links() {
    let sandbox = Sandbox::new();
    let warning = |name, links| {
        format!("huff: {name}: warning: it is removed, but its data stays under {links}\n")
    };
    let expected = warning("b", "2 other hard links") + &warning("c", "1 other hard link");
    assert_eq!(sandbox.run("ln a b; ln a c; huff -m --rm b c"), (Some(0), vec![], expected));
    sandbox.ok("ln a d; ln -s d e; huff -m --rm e; huff -mq --rm d");
    assert_eq!(sandbox.names(), "a a.huf b.huf c.huf d.huf e.huf");
}

#[test]
fn a_walk_does_not_take_a_stale_or_cut_output_for_done() {
    for change in ["echo more >> d/x", ": > d/x.huf"] {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir d; cp -p a d/x; huff -r d");
        assert_eq!(sandbox.run("huff -rv d").2, "d/x.huf: already done\n");
        sandbox.ok(&format!("{change}; touch -r a d/x d/x.huf"));
        sandbox.refuses("huff -r d", 1, "d/x.huf: already exists; use -f to replace it");
    }
}

#[test]
fn a_directory_is_not_silently_taken_for_a_command() {
    let sandbox = Sandbox::new();
    let (status, _, stderr) = sandbox.run("mkdir test src; huff -r test src");
    let message =
        "error: 'test' is both a command and a directory; put the command first, or write ./test\n";
    assert_eq!((status, &stderr[..]), (Some(2), message));
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_descriptor_is_used_only_as_it_was_given() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln -s /proc/self/fd/0 in; ln -s /proc/self/fd/7 out");
    sandbox.ok("huff compress --rm in -o b.huf < a; test -h in; test -f a");
    let bad = "Bad file descriptor (os error 9)";
    sandbox.refuses("huff compress a out 7< b.huf", 1, &format!("out: cannot write: {bad}"));
    sandbox.refuses("huff -c a >&-", 1, &format!("stdout: cannot open: {bad}"));
    assert_eq!(sandbox.ok("huff compress -v a c.huf 2>&-; cmp a.huf c.huf; echo same"), "same\n");
    sandbox.refuses("huff -f -o b.huf <&-", 1, &format!("stdin: cannot open: {bad}"));
    sandbox.refuses(
        "huff compress in < a",
        1,
        "in: gives no name for the output; name one with -o, or use -c",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn an_output_needs_no_absolute_path() {
    // 24 levels of 200 bytes are more than a path may have.
    let descend =
        format!("mkdir {0}; mv a {0}; cd -P {0} 2> /dev/null || true;", "d".repeat(200)).repeat(24);
    Sandbox::new().ok(&format!("{descend} huff compress a; huff -dc a.huf | cmp - a"));
}

#[test]
#[cfg(target_os = "linux")]
fn an_access_list_goes_with_the_mode() {
    let sandbox = Sandbox::new();
    // Its version, then: the owner may read and write, user 1234 may read, and the group may not.
    let entries = [(1u16, 6u16, !0u32), (2, 4, 1234), (4, 0, !0), (16, 4, !0), (32, 0, !0)];
    let entry = |(tag, rights, id): (u16, u16, u32)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    };
    let list = [vec![2, 0, 0, 0], entries.map(entry).concat()].concat();
    // Not every file system has such lists. Where there is none, the output must have none either.
    let was_set = crate::system::set_access_list(&sandbox.path("a"), &list);
    sandbox.ok("huff compress a b.huf");
    assert_eq!(crate::system::access_list(&sandbox.path("b.huf")), was_set.then_some(list));
}
