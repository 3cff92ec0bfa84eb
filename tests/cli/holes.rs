//! Long runs of zeros take no room in the files that huff makes.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed};
use std::os::unix::fs::MetadataExt;

#[test]
fn zeros_become_holes_only_in_a_new_file() {
    let zeros = |len| vec![0; len];
    let parts =
        [zeros(3 * BLOCK + 5), data::noise(9000), zeros(BLOCK / 2), vec![1], zeros(4 * BLOCK)];
    let (sandbox, image) = (Sandbox::new(), parts.concat());
    sandbox.write("image.huf", packed(&image));
    sandbox.write("written", &image);
    std::fs::File::create(sandbox.path("hollow")).unwrap().set_len(image.len() as u64).unwrap();
    let is_sparse = |name| sandbox.path(name).metadata().unwrap().blocks() * 512 < BLOCK as u64 / 4;
    // Some file systems have no holes, and some make their own.
    let (with_holes, without) = (is_sparse("hollow"), is_sparse("written"));
    let cases = [
        ("huff decompress image.huf out", with_holes),
        ("huff -d -T3 -o out < image.huf", with_holes),
        ("huff recover image.huf out", with_holes),
        ("huff decompress --no-sparse image.huf out", without),
        ("huff recover --no-sparse image.huf out", without),
        ("huff -dc image.huf > out", without),
        ("tr '\\0' x < written > out; huff -dc image.huf 1<> out", without),
    ];
    for (script, expected) in cases {
        sandbox.ok(&format!("rm -f out; {script}"));
        assert!(sandbox.read("out") == image, "{script}");
        assert_eq!(is_sparse("out"), expected, "{script}");
    }
    sandbox.ok("huff decompress --range 1001:6M image.huf part; huff decompress --rm image.huf");
    assert!(sandbox.read("part") == image[1001..][..6 * BLOCK] && sandbox.read("image") == image);
}
