//! `--dtype`, `--shape` and `--offset`. The library's tests try what the hints do.

use crate::Sandbox;
use crate::common::data;
use huff::Options;

#[test]
fn the_flags_give_the_bytes_that_the_options_do() {
    let (sandbox, original) =
        (Sandbox::new(), [data::prose(17), data::samples(60_000, 2, 3)].concat());
    sandbox.write("raw", &original);
    let mut expected = Vec::new();
    let options = Options::new().dtype("<i2".parse().unwrap()).shape(&[100, 100, 3]).offset(17);
    options.compress(&original, &mut expected);
    for shape in
        ["100,100,3", "100x100x3", "'(100, 100, 3)'", "'[100, 100, 3,]'", "' 100 × 100 × 3 '"]
    {
        let flags = format!("--dtype int16 --shape {shape} --offset 17");
        assert!(sandbox.bytes(&format!("huff compress -c {flags} raw")) == expected, "{shape}");
    }
    // `tar -I` passes the same flags both ways.
    let script = "huff --dtype '>f8' --shape 7 --offset 1K < raw | huff -d --dtype '>f8' --shape 7";
    assert!(sandbox.bytes(script) == original);
}

#[test]
fn a_value_that_cannot_be_read_is_wrong_usage() {
    let sandbox = Sandbox::new();
    let cases = [
        ("--dtype=float31", "write it as numpy does"),
        ("--shape=", "such as 512,512,3"),
        ("--shape=4,,3", "such as 512,512,3"),
        ("--shape=-1,3", "such as 512,512,3"),
        ("--shape=1.5", "such as 512,512,3"),
        ("--offset=-1", "is not a whole number"),
    ];
    for (flag, advice) in cases {
        let (status, _, said) = sandbox.run(&format!("huff compress -c {flag} a"));
        assert!(status == Some(2) && said.contains(advice), "{flag}: {said}");
    }
}

#[test]
fn the_completions_offer_the_usual_types() {
    assert!(Sandbox::new().ok("huff completions bash").contains("float16 bfloat16 float32"));
}
