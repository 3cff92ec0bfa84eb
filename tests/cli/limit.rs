//! `--limit`.

use crate::{Sandbox, text};

#[test]
fn a_larger_original_is_refused_and_leaves_no_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("cat a.huf a.huf > b.huf; echo old > out");
    let message = "b.huf: the output is larger than the limit of 9999 bytes";
    for command in
        ["decompress --rm b.huf", "-df b.huf -o out", "test b.huf", "recover -f b.huf out"]
    {
        sandbox.refuses(&format!("huff {command} --limit 9999"), 1, message);
    }
    let script = "huff test --limit 10000 b.huf; huff recover --limit 10K b.huf -";
    assert_eq!(sandbox.bytes(script), text().repeat(2));
    assert_eq!(sandbox.bytes("huff -dc --limit 5000 a.huf a.huf"), text().repeat(2));
    sandbox.refuses("huff --limit 1G < a", 2, "--limit is for decompressing: add -d");
}
