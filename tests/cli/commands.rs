//! `test`, `info`, `--range`, and the help in all its forms.

use crate::common::{BLOCK, data};
use crate::{Sandbox, packed, remedy};
use serde_json::{Value, json};

const COMMANDS: [&str; 10] = [
    "compress",
    "decompress",
    "cat",
    "test",
    "recover",
    "rebase",
    "info",
    "explain",
    "completions",
    "man",
];

#[test]
fn a_newer_kind_of_block_asks_for_a_newer_huff() {
    use crate::common::forge::{Block, frame};
    let sandbox = Sandbox::new();
    sandbox.write("b.huf", frame(&[Block { kind: 200, size: 1, payload: vec![0] }]));
    let message = "b.huf: unknown block kind 200: a newer huff is needed (at offset 5)";
    sandbox.refuses("huff test b.huf", 1, message);
}

#[test]
fn test_verifies_what_info_passes_over() {
    let sandbox = Sandbox::new();
    let mut damaged = sandbox.read("a.huf");
    damaged[100] ^= 1;
    sandbox.write("b.huf", damaged);
    assert_eq!(sandbox.ok("huff test a.huf a.huf; huff test --reference < a.huf"), "");
    sandbox.refuses(
        "huff test b.huf a.huf",
        1,
        &format!("b.huf: damaged: a block fails its checksum (at offset 5); {}", remedy(0)),
    );
    assert_eq!(sandbox.ok("huff info < b.huf"), sandbox.ok("cat a.huf | huff info"));
}

#[test]
fn info_gives_a_table_or_json() {
    let sandbox = Sandbox::new();
    sandbox.write("b.huf", packed(&[data::noise(BLOCK), vec![0; 1000]].concat()));
    sandbox.write("e\"\x1b.huf", packed(b""));
    let table = r#"original  compressed   ratio  blocks  splits                file
 1049576     1048620  99.91%       2  stored 1, segments 1  b.huf
       0          10       -       0  -                     e"\x1b.huf
"#;
    assert_eq!(sandbox.ok("huff info b.huf e*"), table);
    let (status, stdout, stderr) = sandbox.run("huff info --json b.huf a e*");
    assert_eq!((status, &stderr[..]), (Some(1), "huff: a: not a huff file (at offset 0)\n"));
    let splits = json!({
        "stored": {"blocks": 1, "original_size": BLOCK, "compressed_size": BLOCK + 15},
        "segments": {"blocks": 1, "original_size": 1000, "compressed_size": 19},
    });
    let mut found: Value = serde_json::from_slice(&stdout).unwrap();
    assert!((found[0]["ratio"].take().as_f64().unwrap() - 0.999_089).abs() < 1e-6);
    let expected = json!([
        {"file": "b.huf", "original_size": 1_049_576, "compressed_size": 1_048_620, "ratio": null,
         "frames": 1, "blocks": 2, "splits": splits},
        {"file": "e\"\x1b.huf", "original_size": 0, "compressed_size": 10, "ratio": null,
         "frames": 1, "blocks": 0, "splits": {}},
    ]);
    assert_eq!(found, expected);
}

#[test]
fn a_range_is_extracted_from_a_file_or_a_pipe() {
    let (sandbox, original) = (Sandbox::new(), data::mixed(3 * BLOCK));
    sandbox.write("b.huf", packed(&original));
    sandbox.write("b", &original);
    sandbox.ok("echo | cat - b.huf > later");
    let cases = [
        ("0:1", 0..1),
        ("1023K:2k", BLOCK - 1024..BLOCK + 1024),
        ("2M:1G", 2 * BLOCK..3 * BLOCK),
        ("5:", 5..3 * BLOCK),
        ("3M:0", 0..0),
        ("-1025K:", 2 * BLOCK - 1024..3 * BLOCK),
        ("-2M:5", BLOCK..BLOCK + 5),
        ("-1:9", 3 * BLOCK - 1..3 * BLOCK),
        ("-9G:", 0..3 * BLOCK),
        ("-9G:7", 0..7),
        ("-0:", 0..0),
    ];
    for (range, expected) in cases {
        for script in [
            "huff decompress --range @ b.huf -c",
            "cat b.huf | huff -dc --range @",
            "huff decompress -f --range @ b.huf part; cat part",
            "huff cat --range=@ b.huf",
            "huff cat --range=@ b",
            "cat b | huff cat --range=@",
            "{ head -c 1 > /dev/null; huff cat --range=@; } < later",
        ] {
            assert!(
                sandbox.bytes(&script.replace('@', range)) == original[expected.clone()],
                "{script} {range}"
            );
        }
    }
    let needs_name =
        "--range needs -c or an output name, so that a part is not taken for the whole";
    sandbox.refuses("huff decompress --range 0:1 b.huf", 2, needs_name);
    sandbox.refuses(
        "huff decompress --range 4M:1 b.huf out",
        1,
        "b.huf: the range starts past the end: the original has 3145728 bytes",
    );
    let past_the_end = "the range starts past the end: the file has 5000 bytes";
    sandbox.refuses("huff cat --range 5001: a", 1, &format!("a: {past_the_end}"));
    sandbox.refuses("cat a | huff cat --range 5001:", 1, &format!("stdin: {past_the_end}"));
    for arguments in
        ["0:1 --rm", "5", "1T:1", "1.5M:1", ":1", "99999999999G:1", "-1M", "--1:", "0:-1"]
    {
        assert_eq!(
            sandbox.run(&format!("huff decompress b.huf out --range {arguments}")).0,
            Some(2),
            "{arguments}"
        );
    }
}

#[test]
fn every_help_ends_with_examples() {
    for command in COMMANDS.into_iter().chain([""]) {
        let help = Sandbox::new().ok(&format!("huff {command} --help"));
        let (_, examples) = help.split_once("\nExamples:\n").unwrap();
        assert!(
            !examples.is_empty() && examples.lines().all(|line| line.contains("huff")),
            "{help}"
        );
    }
}

#[test]
fn every_help_starts_with_the_line_that_lists_its_command() {
    let overview = Sandbox::new().ok("huff --help");
    for command in COMMANDS {
        let help = Sandbox::new().ok(&format!("huff {command} --help"));
        let opening: Vec<_> = help.split_whitespace().take(4).collect();
        assert!(overview.contains(&format!("{command:12} {}", opening.join(" "))), "{help}");
    }
}

#[test]
fn the_manual_and_the_completions_cover_every_command() {
    let sandbox = Sandbox::new();
    let manual = sandbox.ok("huff man");
    let scripts =
        ["bash", "zsh", "fish"].map(|shell| sandbox.ok(&format!("huff completions {shell}")));
    for command in COMMANDS {
        assert!(manual.contains(&format!(".SH \"HUFF {}\"", command.to_uppercase())), "{command}");
        assert!(scripts.iter().all(|script| script.contains(command)), "{command}");
    }
}
