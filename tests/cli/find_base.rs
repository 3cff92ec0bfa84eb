//! `--find-base`, and the names that it goes by.

use crate::common::data;
use crate::folders::{CHAIN, with_run};

#[test]
fn every_command_finds_the_base_of_each_file() {
    let sandbox = with_run();
    sandbox.ok(
        "for c in c1 c2 c3; do mkdir $c/deep; cp $c/tokens $c/deep/state; done; cp -r c? plain",
    );
    sandbox.ok(CHAIN);
    for script in [
        "huff test -r --find-base . && huff test -r --find-base \"$PWD/c3\"",
        "cd c3; huff test -r --find-base . && huff test --find-base tokens.huf",
        "huff -dc --find-base c3/deep/state.huf | cmp - plain/c3/tokens",
        "huff recover --find-base c3/0.safetensors.huf - | cmp - plain/c3/0.safetensors",
        "huff -dc --find-base < a.huf | cmp - a",
        "huff decompress -r --rm --find-base c3 c1 c2; for c in c1 c2 c3; do diff -r $c plain/$c; done",
    ] {
        sandbox.ok(script);
    }
}

#[test]
fn a_link_that_is_gone_is_named() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    sandbox.ok("rm -r c1 c3/0.safetensors.huf c2/?.safetensors.huf");
    let gone = "its base c1 is gone, or is not beside it";
    let said = format!("huff: c2/tokens.huf: warning: its checksums hold, but {gone}\n");
    assert_eq!(sandbox.run("huff test -r c2"), (Some(0), vec![], said));
    sandbox.refuses(
        "huff test -r --find-base c2",
        1,
        &format!("c2/tokens.huf: {gone}; name it with --base"),
    );
    let deeper = "c2/tokens.huf: the base needs its own base c1, which is not beside it";
    sandbox.refuses(
        "huff test -r --find-base c3",
        1,
        &format!("c3/tokens.huf: its base c2: {deeper}"),
    );
}

#[test]
fn a_name_leads_only_to_a_sibling() {
    let sandbox = with_run();
    sandbox.ok("cp c1/tokens old; mkdir -p x/y; huff compress --base old old x/y/new.huf; ln -s ../../old x/y");
    let message = "new.huf: its base old is gone, or is not beside it; name it with --base";
    sandbox.refuses("cd x/y; huff test --find-base new.huf", 1, message);
}

#[test]
fn a_damaged_start_does_not_hide_the_name() {
    let (sandbox, noise) = (with_run(), data::noise(3 << 20));
    sandbox.write("old", &noise);
    let mut packed = sandbox.bytes("cp old new; huff -c --base old new");
    packed[..30].fill(0);
    sandbox.write("new.huf", packed);
    let (status, stdout, _) = sandbox.run("huff recover --find-base new.huf -");
    assert!(status == Some(1) && stdout.ends_with(&noise[1 << 20..]));
}

#[test]
fn a_pipe_records_its_base_and_is_not_read_for_one_that_cannot_be_opened() {
    let sandbox = with_run();
    sandbox.ok("huff < c1/tokens > mon.huf; cat c1/tokens a | huff --base mon.huf > tue.huf");
    sandbox.ok("cat a c1/tokens | tee wed | huff --base tue.huf > wed.huf");
    sandbox.ok("huff -dc --find-base wed.huf | cmp - wed; rm mon.huf");
    let message = "wed.huf: cannot open the base: tue.huf: the base needs its own base mon, which is not beside it";
    sandbox.refuses("huff --base wed.huf < /dev/null", 1, message);
}
