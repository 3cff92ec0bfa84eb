//! `--output-dir`.

use crate::Sandbox;

fn with_tree() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p d/e; echo one > d/x; echo two > d/e/x");
    sandbox
}

fn files(sandbox: &Sandbox, directory: &str) -> String {
    sandbox.ok(&format!("find {directory} -type f | sort | xargs"))
}

#[test]
fn the_tree_is_mirrored_both_ways() {
    let sandbox = with_tree();
    sandbox.ok("chmod 700 d/e; huff compress -r --output-dir new/out d a");
    assert_eq!(files(&sandbox, "new"), "new/out/a.huf new/out/d/e/x.huf new/out/d/x.huf\n");
    assert_eq!(sandbox.ok("ls -ld new/out/d/e | cut -c -10"), "drwx------\n");
    sandbox
        .ok("huff -r --output-dir new/out d; cd new/out; huff -dr --rm --output-dir ../../back .");
    sandbox.ok("diff -r d back/d; cmp a back/a");
    assert_eq!(files(&sandbox, "new").trim(), "");
}

#[test]
fn no_path_leads_out_of_the_directory() {
    let sandbox = with_tree();
    sandbox.ok(r#"cd d/e; huff -m --output-dir ../../out ../x ../../a "$PWD/x"; cd ../..; test -f "out$PWD/d/e/x.huf""#);
    sandbox.ok("test -f out/x.huf; test -f out/a.huf");
    assert_eq!(files(&sandbox, "d"), "d/e/x d/x\n");
}

#[test]
fn two_inputs_never_share_an_output() {
    for flags in ["", "-f", "-f --rm"] {
        let sandbox = with_tree();
        let (status, _, stderr) =
            sandbox.run(&format!("cd d/e; huff {flags} --output-dir out x ../x"));
        let message =
            "huff: out/x.huf: was just written for another input, and cannot be replaced\n";
        assert_eq!((status, &stderr[..]), (Some(1), message));
        assert_eq!(sandbox.ok("huff -dc d/e/out/x.huf; cat d/x"), "two\none\n");
    }
}

#[test]
fn a_directory_inside_the_tree_is_not_walked() {
    let sandbox = with_tree();
    sandbox.ok("mkdir d/out; echo other > d/out/y; ln -s d/out link");
    sandbox.ok("huff -r --output-dir d/out d; huff -r --output-dir link d");
    assert_eq!(files(&sandbox, "d/out"), "d/out/d/e/x.huf d/out/d/x.huf d/out/y\n");
}

#[test]
fn what_cannot_be_mirrored_is_refused() {
    let sandbox = with_tree();
    sandbox.refuses(
        "huff --output-dir out < a",
        2,
        "--output-dir needs named inputs, and stdin has no name",
    );
    sandbox.refuses(
        "huff --output-dir a d/x",
        1,
        "a: cannot make the directory: File exists (os error 17)",
    );
    for flags in ["-c", "-o b", "-d --range 0:1"] {
        assert_eq!(
            sandbox.run(&format!("huff {flags} --output-dir out a.huf")).0,
            Some(2),
            "{flags}"
        );
    }
}
