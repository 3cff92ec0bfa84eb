//! `--base` with folders, compressed bases and chains. The library's tests try the matching.

use crate::Sandbox;
use crate::common::data;
use crate::common::models::{Tensor, cast, layers, safetensors, tuned};
use serde_json::{Value, json};

const DIFFERENT: &str = "the base is different from the one this was compressed against";

fn write_shards(sandbox: &Sandbox, folder: &str, model: &[Tensor], each: usize) {
    std::fs::create_dir_all(sandbox.path(folder)).unwrap();
    for (number, shard) in model.chunks(each).enumerate() {
        sandbox.write(format!("{folder}/{number}.safetensors"), safetensors(shard));
    }
}

/// Has the checkpoints `c1` to `c3`, which are cut at different tensors, and a copy in `plain`.
pub fn with_run() -> Sandbox {
    let (sandbox, mut model) = (Sandbox::new(), cast(&layers(6, "F32", [50, 100], 1), "F32"));
    for (folder, each) in [("c1", 2), ("c2", 3), ("c3", 6)] {
        write_shards(&sandbox, folder, &model, each);
        sandbox.write(format!("{folder}/tokens"), data::noise(5000));
        sandbox.write(format!("{folder}/{folder}.log"), folder);
        model = cast(&tuned(&model, 50), "BF16");
    }
    sandbox.ok("mkdir plain; cp -r c1 c2 c3 plain");
    sandbox
}

pub const CHAIN: &str = "huff -r --rm --base c2 c3; huff -r --rm --base c1 c2; huff -r --rm c1";

#[test]
fn a_chain_opens_after_it_was_moved_in_whatever_order_it_was_made() {
    let onwards = "huff -r --rm c1; huff -r --rm --base c1 c2; huff -r --rm --base c2/ c3";
    for script in [CHAIN, onwards] {
        let sandbox = with_run();
        sandbox.ok(script);
        assert!(sandbox.bytes("cat c2/* c3/*").len() < 9000);
        sandbox.ok("mkdir far; mv c1 c2 c3 far; huff test -r --base far/c2 far/c3");
        sandbox.ok("huff test -r --base plain/c2 far/c3; cd far/c2; huff test -r --base . ../c3");
        sandbox.ok("cd far; huff decompress -r --rm --base c2 c3; diff -r c3 ../plain/c3");
    }
}

#[test]
fn single_files_make_a_chain_too() {
    let sandbox = with_run();
    sandbox.ok("cp c2/0.safetensors 1; cp 1 2; cp 1 3; echo more >> 2; echo other >> 3; cp 3 kept");
    sandbox.ok("huff -m --rm 1; huff --base 1.huf -o 2.huf < 2; huff -m --rm --base 2 3; rm 2");
    sandbox.ok("huff decompress --base 2.huf 3.huf; cmp 3 kept; mv 1.huf other.huf");
    let message = "3.huf: --base 2.huf: the base needs its own base 1, which is not beside it";
    sandbox.refuses("huff test --base 2.huf 3.huf", 1, message);
}

#[test]
fn a_missing_or_changed_shard_is_named() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    sandbox.ok("cp a c1/added; cp a.huf c2; huff test -r --base c2 c3; rm c1/2.safetensors.huf");
    let (test, lead) = ("huff test -r --base c2 c3", "c3/0.safetensors.huf: --base c2");
    sandbox.refuses(test, 1, &format!("{lead}: c1: the base has no file 2.safetensors"));
    sandbox.ok("cp plain/c1/1.safetensors c1/2.safetensors");
    sandbox.refuses(test, 1, &format!("{lead}: c1/2.safetensors: {DIFFERENT}"));
}

#[test]
fn info_and_test_need_no_base() {
    let sandbox = with_run();
    sandbox.ok(CHAIN);
    let size = sandbox.read("plain/c2/0.safetensors").len();
    let needs = format!(
        "c3/0.safetensors.huf needs its base, a folder named c2, with these files:\n  \
         0.safetensors ({size} bytes)\n  1.safetensors ({size} bytes)\n"
    );
    assert!(sandbox.ok("huff info -r c1 c3").contains(&needs));
    let info: Value = serde_json::from_str(&sandbox.ok("huff info -r --json c3")).unwrap();
    let files = json!([{ "name": "tokens", "size": 5000 }]);
    assert_eq!((&info[2]["base_name"], &info[2]["base_files"]), (&json!("c2"), &files));

    let warning = |name| {
        format!(
            "huff: c3/{name}.huf: warning: its checksums hold, but its base c2 was not checked; --find-base does that\n"
        )
    };
    let said = warning("0.safetensors") + &warning("tokens");
    assert_eq!(sandbox.run("huff test -r c1 c3"), (Some(0), vec![], said));
    let missing = "the base is missing: this was compressed against the folder c2; name it with --base, \
         or let --find-base look beside the file";
    sandbox.refuses("huff test c3/tokens.huf", 1, &format!("c3/tokens.huf: {missing}"));
    assert_eq!(sandbox.run("huff test -r --limit 9K c3").0, Some(1));
    sandbox.ok("huff -r --base c2 plain/c3; head -c 40 c3/tokens.huf >> plain/c3/tokens.huf");
    assert_eq!(sandbox.run("huff test -r plain").0, Some(1));
}

#[test]
fn nothing_that_the_outputs_need_is_removed_or_replaced() {
    let sandbox = with_run();
    sandbox.ok("huff -r --rm --base c1 c2");
    let said = "huff: c1: skipped 5 files of the base\nhuff: c2: skipped 4 .huf files\n";
    assert_eq!(sandbox.run("huff -r --rm --base c2 c1 c2 c3"), (Some(0), vec![], said.into()));
    sandbox.ok("diff -r c1 plain/c1; huff test -r --base c2 c3");
    for output in ["c1/tokens", "c2/tokens.huf"] {
        let message = format!("{output}: is the base, and cannot be an output");
        sandbox.refuses(&format!("huff -f --base c2 a -o {output}"), 1, &message);
    }
    let message = "c1/tokens: is a part of the base c2, and cannot be compressed against itself";
    sandbox.refuses("huff compress --rm --base c2 c1/tokens", 1, message);
    let kept = "huff: c2/c2.log.huf: warning: it is the base, so it is not removed\n";
    assert_eq!(sandbox.run("huff -d --rm --base c2 c2/c2.log.huf"), (Some(0), vec![], kept.into()));
}

#[test]
fn a_file_that_the_base_only_links_to_is_compressed_and_kept() {
    let sandbox = with_run();
    sandbox.ok("ln -sf ../c2/tokens c1/tokens");
    let kept = "huff: c2/tokens: warning: it is the base, so it is not removed\n";
    assert_eq!(sandbox.run("huff -r --rm --base c1 c2"), (Some(0), vec![], kept.into()));
    sandbox.ok("huff -dc --base c1 c2/tokens.huf | cmp - plain/c2/tokens");
}

#[test]
fn a_folder_that_does_not_help_gets_one_warning() {
    let sandbox = with_run();
    let said = "huff: c2: warning: the base empty did not help, and is not needed to decompress\n";
    assert_eq!(sandbox.run("mkdir empty; huff -r --base empty c2"), (Some(0), vec![], said.into()));
}

#[test]
fn hundreds_of_shards_need_few_descriptors() {
    let (sandbox, model) = (Sandbox::new(), layers(300, "BF16", [10, 100], 1));
    write_shards(&sandbox, "c1", &model, 1);
    write_shards(&sandbox, "c2", &model, 1);
    write_shards(&sandbox, "c3", &model, 300);
    sandbox.ok(&format!(
        "cp -r c3 plain; ulimit -n 64; {CHAIN}; huff -dr --rm --base c2 c3; diff -r c3 plain"
    ));
}

#[test]
fn a_repeated_run_skips_only_what_opens_with_its_base() {
    let sandbox = with_run();
    sandbox.ok("rm c3/tokens; huff -r --base c2 c3; huff -r --base c2 c3");
    let message = "c3/0.safetensors.huf: already exists; use -f to replace it";
    sandbox.refuses("huff -r c3", 1, message);
    sandbox.ok("cp c1/0.safetensors c2");
    sandbox.refuses("huff -r --base c2 c3", 1, message);
}

#[test]
fn a_namesake_in_another_folder_is_missing_and_no_loop() {
    let sandbox = with_run();
    sandbox.ok("for n in 1 2 3; do mkdir $n $n/f; cp c2/0.safetensors $n/m; cp $n/m $n/f; done");
    sandbox
        .ok("for x in m f; do huff -r --rm --base 2/$x 3/$x; huff -r --rm --base 1/$x 2/$x; done");
    let absent = |name| format!("the base needs its own base {name}, which is not beside it");
    let message = format!("3/m.huf: --base 2/m.huf: {}", absent("m"));
    sandbox.refuses("huff test --base 2/m.huf 3/m.huf", 1, &message);
    let message = format!("3/f/m.huf: --base 2/f: 2/f/m.huf: {}", absent("f"));
    sandbox.refuses("huff test -r --base 2/f 3/f", 1, &message);
}

#[test]
fn a_base_that_does_not_name_its_own_is_blamed() {
    let sandbox = with_run();
    sandbox.ok("cp c2/0.safetensors 1; mv 1 'no\\name'; cp no* 1; huff --base no* < 1 > 2.huf");
    let message = "2.huf: cannot open the base: the base needs its own base, and does not say where \
                   that is; decompress 2.huf first, or rebase it";
    sandbox.refuses("huff compress --base 2.huf 1", 1, message);
}

#[test]
fn two_files_that_need_each_other_get_a_warning() {
    let sandbox = with_run();
    sandbox.ok("cp c2/0.safetensors 1; cp 1 2; huff compress --base 1 2");
    let said = "huff: 1.huf: warning: it needs 2, and 2.huf needs 1, so keep 2\n";
    assert_eq!(sandbox.run("huff compress --base 2 1"), (Some(0), vec![], said.into()));
}
